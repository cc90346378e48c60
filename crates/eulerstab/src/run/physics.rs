//! Which equation the options of a [`Setup`] choose.

use super::Setup;
use super::prelude::*;
use crate::euler::QuasiGeostrophic;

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
}
