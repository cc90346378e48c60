//! Shooting across the flow: a mismatch that is analytic for Im c > 0, and zero at the eigenvalues.

use eulerstab_space::Complex64;

use super::dual::Dual;
use super::step::{State, Step, Taylor};
use crate::Error;
use crate::base::{Base, Join, Piece, TERMS};
use crate::physics::Physics;
use crate::polynomial::{bounds, composed, shift};

/// A step goes this share of the way to the nearest complex zero of U − c, at most.
const STRIDE: f64 = 0.42;
/// The most steps that the wavenumber alone may call for.
const MOST_STEPS: f64 = 20_000.0;

/// Pieces under this share of the profile and of the wave are crossed like a join. At the tip of a
/// cusp their slopes would drown φ′ in rounding.
const THIN: f64 = 1e-10;

/// A part of a piece.
struct Stretch {
    /// The join at its lower end, if there is one.
    join: Option<Join>,
    ends: [f64; 2],
    /// The coefficients of U and of Q − β about the lower end, with the stretch as the unit; none
    /// where φ″ = κ²φ.
    series: Option<[Vec<f64>; 2]>,
    /// The uniform velocity whose κ holds on the stretch, or tells how fast φ grows there. In that
    /// case it lies below the real axis by the spread of U, which keeps κ as smooth as φ.
    uniform: Option<Complex64>,
}

/// Rayleigh's equation at one wavenumber.
pub(super) struct Shooting<'a> {
    pub(super) base: &'a Base,
    pub(super) wavenumber: f64,
    pub(super) physics: Physics,
    stretches: Vec<Stretch>,
}

impl<'a> Shooting<'a> {
    /// For Im c over `floor`. Where |Q|/`floor` is small beside k² no mode can live, and φ decays.
    /// After `decay` e-foldings of that, Q is left out.
    pub(super) fn new(
        base: &'a Base,
        physics: Physics,
        wavenumber: f64,
        floor: f64,
        decay: f64,
    ) -> Result<Self, Error> {
        let (beta, least) = (physics.beta, floor * wavenumber * wavenumber / 4.0);
        let mut active: Vec<[f64; 2]> = Vec::new();
        for (piece, join) in base.pieces.iter().zip(&base.joins) {
            active.extend(join.is_sharp().then_some([join.at; 2]));
            let is_active = piece.grid().any(|at| piece.gradient(at).abs() > least);
            active.extend(is_active.then_some([piece.low, piece.high]));
        }
        let [start, end] = base.ends();
        if beta != 0.0 {
            // Rossby waves carry a mode anywhere, and decay slowly.
            let [low, high] = bounds(active.iter().flatten().copied().chain(base.core));
            active = vec![[low - 4.0 * decay / wavenumber, high + 4.0 * decay / wavenumber]];
        } else if base.domain.is_periodic() {
            let copies = [start - end, 0.0, end - start].into_iter();
            active = copies
                .flat_map(|by| active.iter().map(move |part| part.map(|at| at + by)))
                .collect();
        }
        let mut kept: Vec<[f64; 2]> = Vec::new();
        for [low, high] in active {
            let part = [low - decay / wavenumber, high + decay / wavenumber];
            match kept.last_mut() {
                Some(last) if last[1] >= part[0] => last[1] = part[1],
                _ => kept.push(part),
            }
        }

        let mut shooting = Self { base, wavenumber, physics, stretches: Vec::new() };
        let (thin, mut skipped) =
            (THIN * (base.core[1] - base.core[0]).min(wavenumber.recip()), None::<Join>);
        for (piece, join) in base.pieces.iter().zip(&base.joins) {
            let join = skipped.take().map_or(*join, |first| Join {
                values: [first.values[0], join.values[1]],
                slopes: [first.slopes[0], join.slopes[1]],
                is_corner: true,
                ..*join
            });
            if piece.half() < thin && start < piece.low && piece.high < end {
                skipped = Some(join);
                continue;
            }
            let inside =
                kept.iter().flatten().copied().filter(|&at| piece.low < at && at < piece.high);
            let cuts: Vec<_> = [piece.low].into_iter().chain(inside).chain([piece.high]).collect();
            for ends in cuts.windows(2).map(|pair| [pair[0], pair[1]]) {
                let is_kept = kept.iter().any(|part| part[0] <= ends[0] && ends[1] <= part[1]);
                shooting.push(piece, (ends[0] == piece.low).then_some(join), ends, is_kept);
            }
        }
        let stepped = shooting.stretches.iter().filter(|stretch| stretch.series.is_some());
        let length: f64 = stepped.map(|stretch| stretch.ends[1] - stretch.ends[0]).sum();
        let rate = wavenumber + 10.0 * (beta.abs() / base.range()).sqrt();
        if rate * length > 3.0 * MOST_STEPS { Err(Error::TooFine) } else { Ok(shooting) }
    }

    fn push(&mut self, piece: &Piece, join: Option<Join>, ends: [f64; 2], is_kept: bool) {
        let beta = self.physics.beta;
        let is_free =
            !is_kept || (piece.gradient.is_empty() && (beta == 0.0 || piece.values.len() == 1));
        let local = |series: &[f64]| {
            composed(series, piece.local(ends[0]), (ends[1] - ends[0]) / (piece.half()))
        };
        let mut gradient = local(&piece.gradient);
        gradient.resize(gradient.len().max(1), 0.0);
        gradient[0] -= beta;
        let series = (!is_free).then(|| [local(&piece.values), gradient]);
        let [least, most] = bounds(piece.grid().map(|at| piece.value(at)));
        let middle = Complex64::new(least.midpoint(most), least - most);
        let is_near = |limit: &f64| (middle - limit).l1_norm() < 0.01 * self.base.range();
        // A tail that is left out has the velocity of its end, so that it reflects no Rossby wave.
        let end = self.base.limits[usize::from(ends[0] > self.base.core[0])].filter(|_| !is_kept);
        let uniform = match is_free {
            true => Some(end.unwrap_or(middle.re).into()),
            false => self.base.limits.iter().flatten().any(is_near).then_some(middle),
        };
        self.stretches.push(Stretch { join, ends, series, uniform });
    }

    /// κ = √(k² − β/(U − c)), whose real part is positive.
    pub(super) fn rate(&self, velocity: Option<impl Into<Complex64>>, c: Complex64) -> Dual {
        match velocity.filter(|_| self.physics.beta != 0.0) {
            None => Dual::constant(self.wavenumber),
            Some(velocity) => {
                let rossby = Dual::relative(velocity, c).inv() * self.physics.beta;
                (Dual::constant(self.wavenumber.powi(2)) - rossby).sqrt()
            }
        }
    }

    /// The ranges of speeds near which a κ is zero or infinite.
    pub(super) fn branch_points(&self) -> impl Iterator<Item = [f64; 2]> {
        let uniform = self.stretches.iter().filter_map(|stretch| stretch.uniform);
        let lag = self.physics.beta / self.wavenumber.powi(2);
        let points = uniform
            .filter(move |_| lag != 0.0)
            .flat_map(move |velocity| [velocity, velocity - lag]);
        points.map(|point| [point.re + point.im / 2.0, point.re - point.im / 2.0])
    }

    /// Hands each step, with its lower end, to `visit`.
    pub(super) fn walk(&self, c: Complex64, precision: f64, mut visit: impl FnMut(f64, &Step)) {
        for stretch in &self.stretches {
            let [low, high] = stretch.ends;
            if let Some(join) = &stretch.join
                && (join.is_sharp() || stretch.series.is_some())
            {
                visit(low, &Step::Join(join, c));
            }
            let rate = self.rate(stretch.uniform, c);
            let Some(series) = &stretch.series else {
                visit(low, &Step::Free { rate, length: high - low });
                continue;
            };
            // U − c is carried along, so its rounding error shrinks with it toward a critical layer.
            let ([mut velocity, mut gradient], width) = (series.clone(), high - low);
            velocity[0] -= c.re;
            let (mut left, mut stride) = (1.0, 1.0_f64);
            while left > 0.0 {
                let relative = Complex64::new(velocity[0], -c.im);
                let distance = relative.norm_sqr().sqrt();
                stride =
                    self.stride([&velocity, &gradient], distance, width, (2.0 * stride).min(left));
                let (length, inverse) = (stride * width, Dual::relative(0.0, -relative).inv());
                let wavenumber = self.wavenumber * length;
                let least = 0.1 * precision * distance;
                let mut scaled = [[0.0; TERMS]; 2];
                let [first, second] = &mut scaled;
                let taylor = Taylor {
                    velocity: rescaled(first, &velocity[1..], stride, stride, least),
                    gradient: rescaled(
                        second,
                        &gradient,
                        length * length,
                        stride,
                        least * wavenumber.min(1.0),
                    ),
                    length,
                    wavenumber,
                    inverse,
                    precision,
                };
                visit(high - left * width, &Step::Taylor(taylor, rate));
                left -= stride;
                if left > 0.0 {
                    shift(&mut velocity, stride);
                    shift(&mut gradient, stride);
                }
            }
        }
    }

    /// The longest share of a stretch, up to `most`, over which the series converges fast.
    fn stride(
        &self,
        [velocity, gradient]: [&[f64]; 2],
        distance: f64,
        width: f64,
        most: f64,
    ) -> f64 {
        let majorant =
            |series: &[f64], x: f64| series.iter().rev().fold(0.0, |sum, a| sum * x + a.abs());
        let slope = velocity.get(1).map_or(0.0, |slope| slope.abs());
        let mut stride =
            most.min(0.97 * STRIDE * distance / slope).min(2.9 / (self.wavenumber * width));
        loop {
            let (radius, square) = (stride / STRIDE, (stride * width).powi(2));
            let curvature = self.wavenumber.powi(2) + majorant(gradient, stride) / distance;
            if radius * majorant(&velocity[1..], radius) > distance || curvature * square > 9.0 {
                stride *= 0.8;
            } else {
                return stride;
            }
        }
    }

    /// The state that meets the condition at the lower end, and the form that is zero at the upper.
    pub(super) fn conditions(&self, c: Complex64) -> [State; 2] {
        let [zero, one] = [0.0, 1.0].map(Dual::constant);
        let [low, high] = self.base.limits.map(|limit| limit.map(|_| self.rate(limit, c)));
        [low.map_or([zero, one], |rate| [one, rate]), high.map_or([one, zero], |rate| [rate, one])]
    }

    pub(super) fn mismatch(&self, c: Complex64, precision: f64) -> Dual {
        if !self.base.domain.is_periodic() {
            let [mut state, form] = self.conditions(c);
            self.walk(c, precision, |_, step| state = step.apply(state));
            return form[0] * state[0] + form[1] * state[1];
        }
        let [zero, mut damping] = [0.0, 1.0].map(Dual::constant);
        let mut columns = [[damping, zero], [zero, damping]];
        self.walk(c, precision, |_, step| {
            columns = columns.map(|state| step.apply(state));
            damping = damping * step.damping();
        });
        // As det T = 1, tr T − 2 cos θ = −det(T − z)/z for z = exp(iθ). The second form keeps its
        // digits at a double eigenvalue, and the first where T is large.
        let ([[a, lower], [upper, d]], phase) = (columns, self.physics.bloch);
        let z = damping * Dual::constant(Complex64::cis(phase));
        if (a - z).value.norm() + (d - z).value.norm() < z.value.norm() {
            (upper * lower - (a - z) * (d - z)) * z.inv()
        } else {
            a + d - damping * (2.0 * phase.cos())
        }
    }
}

/// The coefficients times `factor`·`ratio`ⁿ, without a tail of those under `least`.
fn rescaled<'a>(
    buffer: &'a mut [f64; TERMS],
    coefficients: &[f64],
    mut factor: f64,
    ratio: f64,
    least: f64,
) -> &'a [f64] {
    let mut count = 0;
    for (n, (scaled, a)) in buffer.iter_mut().zip(coefficients).enumerate() {
        (*scaled, factor) = (a * factor, factor * ratio);
        count = if scaled.abs() > least { n + 1 } else { count };
    }
    &buffer[..count]
}
