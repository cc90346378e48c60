//! What the options `axial` and `coriolis` do to a flow.

use super::Setup;
use super::prelude::*;
use crate::euler::{self, Axial};

impl Setup {
    /// The `flow` with three-dimensional perturbations, if they were asked for.
    pub(super) fn with_axial(&self, mut flow: Flow) -> Result<Flow> {
        if let Some(wavenumber) = self.axial {
            let reason = "`axial` perturbs a flow of Euler's equations, but `beta`, `deformation_radius` \
                          and `drag` describe a thin layer; for rotation in three dimensions use `coriolis`";
            Error::refuse_if(!flow.is_euler(), reason)?;
            flow = flow.with_equation(Axial::new(wavenumber, self.coriolis)?)?;
        }
        let reason = "a uniform rotation does not act in two dimensions, so `coriolis` needs `axial`; \
                      for a thin layer use `beta` or `deformation_radius`";
        Error::refuse_if(self.axial.is_none() && self.coriolis != 0.0, reason)?;
        let is_spread = flow.axial().is_some() && self.ranks.size() > 1;
        if is_spread { Err(euler::Error::NotDistributed("axial").into()) } else { Ok(flow) }
    }
}
