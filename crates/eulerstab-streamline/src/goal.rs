use eulerstab_euler::{Count, Flow, QuasiGeostrophic};
use eulerstab_space::Complex64;

/// What is asked of the eigenvalues of a flow. Until they are reported, they are those with no drag.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub(crate) layer: QuasiGeostrophic,
    /// The bound on an error, relative to |λ|.
    pub(crate) tolerance: f64,
    /// The flow's rms vorticity.
    pub(crate) rate: f64,
    /// The real part of the line along which they are counted.
    pub(crate) line: f64,
    /// By how much the streamlines miss the area of the cell, as a share of it.
    pub(crate) missing: f64,
    uncertainty: f64,
}

impl Goal {
    pub(crate) fn new(flow: &Flow, tolerance: f64) -> Self {
        let rate = flow.rms_vorticity();
        Self {
            layer: flow.layer().unwrap_or_default(),
            tolerance,
            rate,
            line: Self::line(flow),
            missing: 0.0,
            uncertainty: flow.uncertainty(),
        }
    }

    pub(crate) fn line(flow: &Flow) -> f64 {
        0.01 * flow.rms_vorticity()
    }

    /// The error that the flow's own defects and the missing area leave at any K.
    pub(crate) fn floor(&self) -> f64 {
        self.uncertainty + self.rate * self.missing
    }

    /// The error to which the truncation is refined.
    pub(crate) fn allowed(&self, value: Complex64) -> f64 {
        (self.tolerance * (value - self.layer.drag()).norm() - self.floor()).max(0.3 * self.floor())
    }

    /// The growth rate above which the count holds, to two digits, if refinement `moved` no growth
    /// rate further than this. One that a model has left of the line is taken to be off by no more.
    /// Those that no model holds grow no faster than `unseen`.
    pub(crate) fn counted_above(&self, moved: f64, unseen: f64) -> f64 {
        let above = unseen.max(self.line + self.line.max(1.5 * moved + self.floor()));
        // Beyond that a drag leaves in doubt only the sign of a growth rate that is within its error.
        let doubt = (self.tolerance * self.rate + self.floor()).min(above);
        Count::rounded_up((above - self.layer.drag()).max(doubt), 1e-6)
    }
}
