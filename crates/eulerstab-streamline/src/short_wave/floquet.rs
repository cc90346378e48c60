//! The growth of a short wave on one closed orbit.
//!
//! The horizontal part of a periodic k is in proportion to ∇ψ. Two components of the amplitude are
//! free: with s = (k × a)·ẑ, and p in proportion to a·ẑ |k|²/|∇ψ|², they obey
//!
//! dp/dt = (2Ω + f) s/r,   ds/dt = −(ω + f) p r cos²θ/(cos²θ + r sin²θ).
//!
//! Ω is the rate at which the velocity turns, r its square as a share of the mean, and θ the inclination.

use std::f64::consts::PI;

use eulerstab_operator::Error;
use eulerstab_search::maximum;

use crate::traced::Jet;

/// Resonances beyond this many half turns of the amplitude in one period are too weak to lead.
const MOST_HALF_TURNS: f64 = 24.0;
const MOST_STEPS: usize = 1 << 14;
/// The error of a rate, as a share of the velocity gradient. A smaller rate is zero.
const ACCURACY: f64 = 1e-7;

/// A periodic motion, with the size of its velocity gradient.
pub(super) struct Orbit<F> {
    pub(super) period: f64,
    pub(super) gradient: f64,
    pub(super) jet: F,
}

impl<F: Fn(f64) -> Jet> Orbit<F> {
    /// The largest Floquet exponent and its inclination, if any wave grows.
    pub(super) fn fastest(&self, coriolis: f64) -> Result<Option<(f64, f64)>, Error> {
        let allowed = ACCURACY * self.gradient;
        let mut steps = (32.0 + 4.0 * self.period * self.gradient).min(MOST_STEPS as f64) as usize;
        let mut before = f64::NAN;
        loop {
            let (cosine, rate) = Monodromy::new(self, coriolis, steps).peak()?;
            // The error falls sixteenfold as the steps double.
            if (rate.max(0.0) - before).abs() <= 15.0 * allowed || steps >= MOST_STEPS {
                return Ok((rate > allowed).then(|| (rate, cosine.acos())));
            }
            (before, steps) = (rate.max(0.0), 2 * steps);
        }
    }
}

/// What the equations need at one time.
#[derive(Clone, Copy)]
struct Node {
    /// 2Ω + f.
    turning: f64,
    /// ω + f.
    vorticity: f64,
    /// r.
    square: f64,
}

impl Node {
    /// The factors of s and of p.
    fn factors(&self, cosine: f64) -> [f64; 2] {
        let upright = cosine * cosine;
        let share = self.square * upright / (upright + self.square * (1.0 - upright));
        [self.turning / self.square, -self.vorticity * share]
    }
}

/// The map over one period, by Magnus' method of fourth order.
struct Monodromy {
    period: f64,
    /// The two Gauss nodes of each step.
    steps: Vec<[Node; 2]>,
}

impl Monodromy {
    fn new(orbit: &Orbit<impl Fn(f64) -> Jet>, coriolis: f64, count: usize) -> Self {
        let node = |time: f64| {
            let [velocity, along_x, along_y] = (orbit.jet)(orbit.period * time / count as f64);
            let acceleration = velocity.re * along_x + velocity.im * along_y;
            Node {
                turning: 2.0 * (acceleration / velocity).im + coriolis,
                vorticity: along_x.im - along_y.re + coriolis,
                square: velocity.norm_sqr(),
            }
        };
        let gauss = [-1.0, 1.0].map(|side| 0.5 + side / 12_f64.sqrt());
        let mut steps =
            Vec::from_iter((0..count).map(|step| gauss.map(|at| node(step as f64 + at))));
        let mean = steps.iter().flatten().map(|node| node.square).sum::<f64>() / (2 * count) as f64;
        steps.iter_mut().flatten().for_each(|node| node.square /= mean);
        Self { period: orbit.period, steps }
    }

    fn step(&self) -> f64 {
        self.period / self.steps.len() as f64
    }

    /// About the half turns that the amplitude makes, which grow with cos θ.
    fn half_turns(&self, cosine: f64) -> f64 {
        let frequency =
            |nodes: &[Node; 2]| (-nodes[0].factors(cosine).iter().product::<f64>()).max(0.0).sqrt();
        self.steps.iter().map(frequency).sum::<f64>() * self.step() / PI
    }

    /// The Floquet exponent, or where that is zero a negative number that rises toward each band of
    /// instability. A search so finds a band however narrow it is.
    fn height(&self, cosine: f64) -> f64 {
        let (step, mut columns, mut exponent) = (self.step(), [[1.0, 0.0], [0.0, 1.0]], 0.0);
        for nodes in &self.steps {
            let [[b1, c1], [b2, c2]] =
                nodes.map(|node| node.factors(cosine).map(|factor| factor * step));
            // The exponential of [[a, b], [c, −a]].
            let (a, b, c) = ((b2 * c1 - b1 * c2) / 48_f64.sqrt(), b1.midpoint(b2), c1.midpoint(c2));
            let (square, root) = (a * a + b * c, (a * a + b * c).abs().sqrt().max(1e-100));
            let (odd, even) =
                if square > 0.0 { (root.sinh(), root.cosh()) } else { root.sin_cos() };
            let odd = odd / root;
            columns = columns
                .map(|[p, s]| [even * p + odd * (a * p + b * s), even * s + odd * (c * p - a * s)]);
            if columns.iter().flatten().any(|entry| entry.abs() > 1e100) {
                columns = columns.map(|column| column.map(|entry| 1e-50 * entry));
                exponent += 1e50_f64.ln();
            }
        }
        // This form of (trace/2)² − 1 keeps its digits where the map is nearly ±1.
        let [[a, c], [b, d]] = columns;
        let discriminant = (a - d).powi(2) / 4.0 + b * c;
        (if discriminant > 0.0 { discriminant.sqrt().asinh() + exponent } else { discriminant })
            / self.period
    }

    /// cos θ and the height at the highest peak.
    fn peak(&self) -> Result<(f64, f64), Error> {
        let (mut cosines, mut turns) = (vec![0.0], 0.0);
        while let Some(&last) =
            cosines.last().filter(|&&last| last < 1.0 && turns < MOST_HALF_TURNS)
        {
            let strides =
                std::iter::successors(Some(0.0625), |stride| Some(stride / 2.0)).take(1100);
            let ahead = strides.map(|stride| f64::min(last + stride, 1.0));
            let next = ahead.map(|at| (at, self.half_turns(at))).find(|next| next.1 <= turns + 0.2);
            let Some(next) = next.filter(|next| next.0 > last) else { break };
            cosines.push(next.0);
            turns = next.1;
        }
        let mut points = Vec::from_iter(cosines.into_iter().map(|at| (at, self.height(at))));
        let mut tops = vec![(1.0, self.height(1.0))];
        points.extend(points.last().copied());
        for three in points.windows(3) {
            let [before, top, after] = [0, 1, 2].map(|index| three[index]);
            if top.1 > before.1 && top.1 >= after.1 {
                let (ends, precision) = ([before.0, after.0], 1e-7 * (after.0 - before.0));
                tops.extend([top, maximum(&|at| Ok(self.height(at)), ends, precision)?]);
            }
        }
        Ok(tops
            .into_iter()
            .fold((1.0, f64::MIN), |best, top| if top.1 > best.1 { top } else { best }))
    }
}
