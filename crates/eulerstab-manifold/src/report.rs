/// Why an optimisation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptimiserStop {
    /// The stopping rule was met.
    Converged,
    /// The point is stationary as far as rounding can tell, although the rule asks for more.
    PrecisionLimit,
    /// No step along the gradient improves the objective, yet the gradient is not small. The
    /// gradient may be wrong, or the objective not finite nearby.
    Stalled,
    /// The cap on iterations was reached.
    IterationLimit,
    /// The observer asked to stop.
    Interrupted,
}

/// The state of an optimisation, as its observer sees it.
#[derive(Debug)]
#[non_exhaustive]
pub struct OptimiserProgress<'a, V> {
    /// The iterations so far: 0 at the start.
    pub iteration: usize,
    /// The iterate, which to rounding is the best so far.
    pub point: &'a V,
    /// The objective there.
    pub value: f64,
    /// The norm of the Riemannian gradient there.
    pub gradient_norm: f64,
}

/// The outcome of an optimisation.
#[derive(Clone, Debug)]
#[must_use = "the optimisation may not have converged"]
#[non_exhaustive]
pub struct OptimiserReport<V> {
    /// The last iterate.
    pub point: V,
    /// The objective there.
    pub value: f64,
    /// The norm of the Riemannian gradient there.
    pub gradient_norm: f64,
    /// The iterations taken.
    pub iterations: usize,
    /// The evaluations without a gradient. An exact arc search counts as one.
    pub value_evaluations: usize,
    /// The evaluations with a gradient.
    pub gradient_evaluations: usize,
    /// Why it ended.
    pub stop: OptimiserStop,
}

impl<V> OptimiserReport<V> {
    /// Whether the point is stationary, to the tolerance or else to rounding.
    pub fn converged(&self) -> bool {
        matches!(self.stop, OptimiserStop::Converged | OptimiserStop::PrecisionLimit)
    }
}
