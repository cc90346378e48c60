//! Which equation the options of a [`Setup`] choose.

use super::prelude::*;
use super::{Setup, Source};
use crate::euler::{self, Axial, QuasiGeostrophic};

impl Setup {
    /// The layer of fluid, which by default obeys Euler's equation.
    pub(super) fn layer(&self) -> Result<QuasiGeostrophic> {
        let radius = self.deformation_radius.unwrap_or(f64::INFINITY);
        Ok(QuasiGeostrophic::new(self.beta, radius, self.drag)?)
    }

    /// The `flow` under the equation that was asked for. If none was, it keeps its own.
    pub(super) fn with_physics(&self, flow: Flow) -> Result<Flow> {
        let layer = self.layer()?;
        if layer == QuasiGeostrophic::default() || flow.layer() == Some(layer) {
            return Ok(flow);
        }
        let reason =
            "this `Flow` has its own equation; leave out `beta`, `deformation_radius` and `drag`";
        Error::refuse_if(!flow.is_euler(), reason)?;
        Ok(flow.with_equation(layer)?)
    }

    /// The wavenumber along z that was asked for, or else that of a flow's own equation.
    pub(super) fn axial_wavenumber(&self) -> Option<f64> {
        let Source::Typed(flow) = &self.source else { return self.axial };
        self.axial.or(flow.value.axial().map(|axial| axial.wavenumber()))
    }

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
