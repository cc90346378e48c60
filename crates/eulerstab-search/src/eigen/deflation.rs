//! Projecting out the eigenvectors already found, so that an iteration ends on another.

use eulerstab_operator::{Error, LinearOperator, orthogonalise};
use eulerstab_space::{InnerProductSpace, Scalar};

/// The vectors of a space that are orthogonal to some orthonormal ones.
pub(super) struct Complement<'a, S: InnerProductSpace> {
    pub(super) whole: &'a S,
    pub(super) removed: &'a [S::Vector],
}

impl<S: InnerProductSpace> Complement<'_, S> {
    /// The unit vector along the part of `x` that lies here, unless that is too small to start an iteration.
    pub(super) fn start(&self, mut x: S::Vector) -> Option<S::Vector> {
        (orthogonalise(self, self.removed, &mut x, &mut vec![], &mut vec![]) > 1e-3).then_some(x)
    }

    fn project(&self, x: &mut S::Vector) {
        let mut components = vec![S::Scalar::from_real(0.0); self.removed.len()];
        // Twice, because a shift near a removed eigenvalue makes the first pass cancel.
        for _ in 0..if self.removed.is_empty() { 0 } else { 2 } {
            self.whole.inner_many(self.removed, x, &mut components);
            components.iter_mut().for_each(|component| *component = -*component);
            self.whole.add_combination(&components, self.removed, x);
        }
    }
}

impl<S: InnerProductSpace> InnerProductSpace for Complement<'_, S> {
    type Scalar = S::Scalar;
    type Vector = S::Vector;

    fn dimension(&self) -> usize {
        self.whole.dimension() - self.removed.len()
    }
    fn zero(&self) -> S::Vector {
        self.whole.zero()
    }
    fn random(&self, seed: u64) -> S::Vector {
        let mut vector = self.whole.random(seed);
        self.project(&mut vector);
        vector
    }
    fn inner(&self, x: &S::Vector, y: &S::Vector) -> S::Scalar {
        self.whole.inner(x, y)
    }
    fn inner_many(&self, basis: &[S::Vector], x: &S::Vector, products: &mut [S::Scalar]) {
        self.whole.inner_many(basis, x, products);
    }
    fn add_combination(&self, coefficients: &[S::Scalar], basis: &[S::Vector], x: &mut S::Vector) {
        self.whole.add_combination(coefficients, basis, x);
    }
}

/// An operator followed by the projection on a [`Complement`] of one of its invariant subspaces.
pub(super) struct Deflated<'a, S: InnerProductSpace> {
    pub(super) operator: &'a mut dyn LinearOperator<Vector = S::Vector>,
    pub(super) complement: &'a Complement<'a, S>,
}

impl<S: InnerProductSpace> LinearOperator for Deflated<'_, S> {
    type Vector = S::Vector;

    fn apply(&mut self, x: &S::Vector, y: &mut S::Vector) -> Result<(), Error> {
        self.operator.apply(x, y).map(|()| self.complement.project(y))
    }
}
