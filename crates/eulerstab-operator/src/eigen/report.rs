use eulerstab_space::Complex64;

use crate::Stop;

/// An eigenvalue λ with its eigenvector v.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenpair<V> {
    /// λ.
    pub value: Complex64,
    /// v, or its real part if there is an `imaginary_part`. A right eigenvector has norm 1.
    pub vector: V,
    /// Im v, where the space is real and v is not.
    pub imaginary_part: Option<V>,
    /// ‖Av − λv‖/‖v‖, computed by applying the operator to v.
    pub residual: f64,
}

impl<V> Eigenpair<V> {
    /// A pair that is known already. Its residual is taken to be 0.
    pub fn new(value: Complex64, vector: V) -> Self {
        Self { value, vector, imaginary_part: None, residual: 0.0 }
    }
}

/// The outcome of an eigenvalue solver.
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct EigenReport<V> {
    /// The eigenpairs, most wanted first; the best approximations if the solver did not converge.
    pub pairs: Vec<Eigenpair<V>>,
    /// Operator applications in all.
    pub applications: usize,
    /// Why the iteration ended.
    pub stop: Stop,
}

impl<V> EigenReport<V> {
    /// Whether every pair meets the tolerance.
    pub fn converged(&self) -> bool {
        self.stop == Stop::Converged
    }
}

/// What an observer of [`KrylovSchur`](crate::KrylovSchur) sees after each step.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EigenProgress {
    /// Operator applications so far.
    pub applications: usize,
    /// The eigenvalues that have converged and are locked.
    pub locked: Vec<Complex64>,
    /// The best approximation that is not locked, with the recurrence's estimate of its residual.
    pub leading: Option<(Complex64, f64)>,
}
