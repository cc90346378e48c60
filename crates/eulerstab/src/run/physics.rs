//! Which equation the options of a [`Setup`] choose.

use super::Setup;
use super::prelude::*;
use crate::euler::QuasiGeostrophic;

impl Setup {
    /// The `flow` under the equation that was asked for. If none was, it keeps its own.
    pub(super) fn with_physics(&self, flow: Flow) -> Result<Flow> {
        let radius = self.deformation_radius.unwrap_or(f64::INFINITY);
        let layer = QuasiGeostrophic::new(self.beta, radius, self.drag)?;
        if layer == QuasiGeostrophic::default() {
            return Ok(flow);
        }
        Ok(flow.with_equation(layer)?)
    }
}
