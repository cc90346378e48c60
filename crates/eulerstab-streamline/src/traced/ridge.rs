//! The lines of steepest ascent and descent from the saddles, which cross every streamline.

use eulerstab_euler::{Equilibrium, Flow, StagnationKind};
use eulerstab_space::Complex64;
use eulerstab_torus::{Field, Torus};

use super::path::bisect;
use super::velocity::Velocity;
use crate::cell::{dot, wavevector};
use crate::{Error, Obstacle};

const MOST_STEPS: usize = 2_000_000;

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
        // The Hessian takes z to az + b conj z, and is greatest along the square root of b.
        let shift = 1e-5 / flow.wavenumber;
        let change = |side: Complex64| {
            flow.gradient(saddle + shift * side) - flow.gradient(saddle - shift * side)
        };
        let rising = (change(Complex64::ONE) + Complex64::I * change(Complex64::I)).sqrt();
        let ridge = |quarter: i32| {
            let heading = Complex64::I.powi(quarter) * rising / rising.norm();
            Self::follow(flow, saddle, heading, quarter % 2 == 0, most)
        };
        (0..4).map(ridge).collect()
    }

    fn follow(
        flow: &Velocity,
        saddle: Complex64,
        mut heading: Complex64,
        rises: bool,
        most: f64,
    ) -> Result<Self, Obstacle> {
        let (sign, unit) = (if rises { 1.0 } else { -1.0 }, flow.wavenumber.recip());
        let mut corners = vec![(flow.level(saddle), saddle)];
        let mut length = 1e-2 * unit;
        for _ in 0..MOST_STEPS {
            let (level, from) = corners[corners.len() - 1];
            if length < 1e-9 * unit || (level - corners[0].0).abs() > most {
                if !rises {
                    corners.reverse();
                }
                return Ok(Self { corners, saddle: usize::from(!rises) });
            }
            let to = from + length * heading;
            let slope = sign * flow.gradient(to);
            // A step over which the gradient hardly turns cannot have left its slope.
            if sign * (flow.level(to) - level) > 0.0 && dot(slope, heading) > 0.8 * slope.norm() {
                corners.push((flow.level(to), to));
                (heading, length) = (slope / slope.norm(), (1.5 * length).min(0.05 * unit));
            } else {
                length /= 2.0;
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
