//! Choosing a truncation, where the user has not.

use eulerstab_torus::Truncation;

use crate::flow::least_truncation;
use crate::sector::{Coupling, Lattice};
use crate::{Flow, Problem};

impl Flow {
    /// Two modes that generate all of the flow's, unless those are parallel.
    #[doc(hidden)]
    pub fn generators(&self) -> Option<[[i32; 2]; 2]> {
        Lattice::generated_by(self.coefficients().iter().map(|term| term.0)).generators()
    }
}

impl Problem {
    /// The flow with its modes beyond K too.
    #[doc(hidden)]
    pub fn whole_flow(&self) -> &Flow {
        &self.whole_flow
    }

    /// The flow's typical wavenumber, rms ∇ω / rms ω.
    #[doc(hidden)]
    pub fn typical_wavenumber(&self) -> f64 {
        Coupling::without_structure(self).typical_wavenumber()
    }

    /// A truncation that follows the flow and the box in each direction, at about the cost of the
    /// square one with K = `modes`.
    ///
    /// It is that square unless the flow has over twice as many modes in one direction as in the other.
    /// Each size holds the flow. One that barely reaches the flow's typical wavenumber, as along a long
    /// box, is raised to twice that.
    pub fn fitted_truncation(&self, modes: usize) -> Truncation {
        let flow = &self.whole_flow;
        let Ok(whole) = self.with_modes(flow.modes().max(1)) else { return modes.into() };
        let (coupling, least) =
            (Coupling::without_structure(&whole), least_truncation(flow.vorticity(), false));
        let aspect = least.0[0] as f64 / least.0[1] as f64;
        let is_shear =
            [0, 1].iter().any(|&axis| flow.coefficients().iter().all(|term| term.0[axis] == 0));
        let stretch = if is_shear || (0.5..=2.0).contains(&aspect) { 1.0 } else { aspect.sqrt() };
        let sizes = [0, 1].map(|axis| {
            let size = modes as f64 * [stretch, stretch.recip()][axis];
            let bandwidth = coupling.bandwidths()[axis];
            let size = if size < 1.25 * bandwidth { 2.0 * bandwidth } else { size };
            (size.round() as usize).max(least.0[axis])
        });
        let fitted = Truncation(sizes);
        if fitted.is_square() { fitted.largest().max(self.least_modes()).into() } else { fitted }
    }
}
