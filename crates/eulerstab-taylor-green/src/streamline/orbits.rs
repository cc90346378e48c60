//! The streamlines in closed form.

use std::f64::consts::PI;

use eulerstab_space::Complex64;
use eulerstab_streamline::{Family, Obstacle, Streamline, Streamlines};

use super::elliptic::Modulus;
use crate::TaylorGreen;

/// The streamline cos x cos y = h of the cell about the origin: sin y = κ sn t and sin x = κ cd t,
/// with κ² = 1 − h². It begins where t is `start` of the quarter period.
pub(super) fn central(level: f64, start: impl FnOnce(f64) -> f64) -> Streamline {
    let level = level.clamp(1e-100, 1.0);
    let (modulus, kappa) = (Modulus::from_complement(level), (1.0 - level * level).sqrt());
    let quarter = modulus.quarter_period();
    let start = start(quarter);
    Streamline::new(4.0 * quarter, -2.0, move |time| {
        let [sn, cn, dn] = modulus.functions(start + time);
        Complex64::new((kappa * cn).atan2(level), (kappa * sn).atan2(dn))
    })
}

/// The cell about the origin, and its neighbour about (π, 0), which turns the other way.
impl Streamlines for TaylorGreen {
    fn families(&self) -> Vec<Family> {
        vec![Family::new([-1.0, 0.0], [false, true]), Family::new([0.0, 1.0], [true, false])]
    }

    fn streamline(&self, family: usize, level: f64) -> Result<Streamline, Obstacle> {
        let own = central(level.abs(), |_| 0.0);
        let (period, slope) = (own.period(), own.slope());
        Ok(match family {
            0 => own,
            _ => Streamline::new(period, slope, move |time| own.position(time).conj() + PI),
        })
    }
}
