//! The lines of steepest ascent and descent from the saddles, which cross every streamline.

use eulerstab_euler::{Equilibrium, Flow, StagnationKind};
use eulerstab_search::bisect;
use eulerstab_space::Complex64;
use eulerstab_torus::{Field, Torus};

use super::velocity::Velocity;
use crate::cell::{dot, wavevector};
use crate::{Error, Obstacle};

const MOST_STEPS: usize = 100_000;

/// A polygon from a saddle, along which ψ only rises or only falls.
pub(super) struct Ridge {
    /// (ψ, point) by rising ψ.
    corners: Vec<(f64, Complex64)>,
    /// Which end is the saddle.
    pub(super) saddle: usize,
}

/// The saddles of one cell.
pub(super) fn saddles(flow: &Flow, velocity: &Velocity) -> Result<Vec<Complex64>, Error> {
    // Straightening the cell into a box keeps the stagnation points and their kinds.
    let cell = velocity.cell;
    let [l1, l2] = cell.sides.map(Complex64::norm);
    let terms = flow.coefficients().iter();
    let terms = terms.map(|&(mode, psi)| (cell.mode(wavevector(flow.torus(), mode)), psi));
    let psi = Field::from_modes(Torus::new(l1, l2).map_err(eulerstab_euler::Error::from)?, terms);
    let [rise1, rise2] = cell.sides.map(|side| velocity.mean_level(side));
    let straight =
        Flow::from_stream_function(psi)?.with_mean_velocity([-rise2 / l2, rise1 / l1])?;

    let mut saddles = Vec::new();
    for found in straight.with_precision(flow.precision()).inspect().stagnation {
        let point = cell.point([found.position[0] / l1, found.position[1] / l2]);
        match found.kind {
            StagnationKind::Saddle => saddles.push(point),
            StagnationKind::Centre => {}
            _ => {
                let [l1, l2] = flow.torus().size();
                return Err(Obstacle::Degenerate([
                    point.re.rem_euclid(l1),
                    point.im.rem_euclid(l2),
                ])
                .into());
            }
        }
    }
    Ok(saddles)
}

impl Ridge {
    /// The four that leave a saddle. Each ends at a stagnation point, or after rising by `most`.
    pub(super) fn all_from(
        flow: &Velocity,
        saddle: Complex64,
        most: f64,
    ) -> Result<Vec<Self>, Obstacle> {
        let ridge = |quarter: usize| {
            let (axis, curvature) = flow.curvatures(saddle)[quarter % 2];
            Self::follow(
                flow,
                saddle,
                Some(if quarter < 2 { axis } else { -axis }),
                curvature,
                most,
            )
        };
        (0..4).map(ridge).collect()
    }

    /// One that rises by over `most` from the origin, in a flow that is nowhere at rest.
    pub(super) fn from_origin(flow: &Velocity, most: f64) -> Result<Self, Obstacle> {
        Self::follow(flow, Complex64::ZERO, None, flow.wavenumber * flow.mean.norm(), most)
    }

    /// From a saddle, where the gradient shows no way, the first step takes a `heading`.
    fn follow(
        flow: &Velocity,
        start: Complex64,
        heading: Option<Complex64>,
        curvature: f64,
        most: f64,
    ) -> Result<Self, Obstacle> {
        let (sign, unit) = (curvature.signum(), flow.wavenumber.recip());
        let mut corners = vec![(flow.level(start), start)];
        let mut duration = curvature.abs().recip();
        for _ in 0..MOST_STEPS {
            let (level, from) = corners[corners.len() - 1];
            let (step, gain) = if let Some(heading) = heading.filter(|_| corners.len() == 1) {
                let length = 0.02 * unit * duration * curvature.abs();
                (length * heading, curvature.abs() * length * length / 2.0)
            } else {
                ascent(flow, from, sign, duration)
            };
            if gain < 1e-2 * flow.resolution || (level - corners[0].0).abs() > most {
                corners.sort_by(|a, b| a.0.total_cmp(&b.0));
                return Ok(Self { corners, saddle: usize::from(sign < 0.0) });
            }
            // A step that gains what the parabola promises cannot have left its slope.
            let reached = flow.level(from + step);
            if step.norm() <= 0.1 * unit && (sign * (reached - level) / gain - 1.0).abs() <= 0.2 {
                corners.push((reached, from + step));
                duration *= 2.0;
            } else {
                duration /= 2.0;
            }
        }
        Err(Obstacle::Lost)
    }

    /// The least and the greatest ψ.
    pub(super) fn levels(&self) -> [f64; 2] {
        [0, self.corners.len() - 1].map(|end| self.corners[end].0)
    }

    /// Where ψ has a value between those.
    pub(super) fn point(&self, flow: &Velocity, level: f64) -> Complex64 {
        let above = self.corners.partition_point(|corner| corner.0 < level);
        let above = above.min(self.corners.len() - 1);
        let (from, to) = (self.corners[above.saturating_sub(1)].1, self.corners[above].1);
        from + (to - from) * bisect([0.0, 1.0], |t| flow.level(from + (to - from) * t) >= level)
    }
}

/// A step of the flow along the gradient of `sign`·ψ, and what it gains to second order. It is
/// implicit across a crest, where it would otherwise zigzag.
fn ascent(flow: &Velocity, from: Complex64, sign: f64, duration: f64) -> (Complex64, f64) {
    let gradient = sign * flow.gradient(from);
    let along = |(axis, curvature): (Complex64, f64)| {
        let (slope, curvature) = (dot(gradient, axis), sign * curvature);
        let length = slope / (duration.recip() + (-curvature).max(0.0));
        (length * axis, length * (slope + curvature * length / 2.0))
    };
    let [first, second] = flow.curvatures(from).map(along);
    (first.0 + second.0, first.1 + second.1)
}
