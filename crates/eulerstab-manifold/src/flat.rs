use eulerstab_space::{InnerProductSpace, Scalar};

use crate::manifold::inherit_from_space;
use crate::{Error, Manifold};

/// A whole inner-product space: optimisation without a constraint.
#[derive(Clone, Copy, Debug)]
pub struct Flat<S> {
    space: S,
}

impl<S> Flat<S> {
    /// `space` as a manifold.
    pub fn new(space: S) -> Self {
        Self { space }
    }
}

impl<S: InnerProductSpace> Manifold for Flat<S> {
    inherit_from_space!();

    fn project(&self, _: &S::Vector, _: &mut S::Vector) {}
    fn place(&self, _: &mut S::Vector) -> Result<(), Error> {
        Ok(())
    }
    fn transport(&self, _: &S::Vector, _: &S::Vector, _: f64, _: &S::Vector, _: &mut S::Vector) {}
}
