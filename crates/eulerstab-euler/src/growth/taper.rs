//! A propagator that filters its input, so that an optimiser cannot use the frozen modes.

use eulerstab_operator::{Adjoint, Error, LinearOperator};
use eulerstab_space::Vector;
use eulerstab_torus::Field;
use eulerstab_torus::slab::{Rows, Slab};

use crate::Problem;

/// A vector whose entries can be scaled one by one.
pub(super) trait Taper {
    /// Multiplies each entry by its factor. With no factors nothing changes.
    fn taper(&mut self, factors: &[f64]);
}

impl Taper for Vec<f64> {
    fn taper(&mut self, factors: &[f64]) {
        self.iter_mut().zip(factors).for_each(|(x, factor)| *x *= factor);
    }
}

impl Taper for Field {
    fn taper(&mut self, factors: &[f64]) {
        taper_rows(self, factors);
    }
}

impl Taper for Slab {
    fn taper(&mut self, factors: &[f64]) {
        taper_rows(self, factors);
    }
}

fn taper_rows(field: &mut impl Rows, factors: &[f64]) {
    field.as_mut_slice().iter_mut().zip(factors).for_each(|(x, factor)| *x *= factor);
}

impl Problem {
    /// The filter's factor for each coefficient that `field` stores.
    pub(super) fn filter_factors(&self, field: &impl Rows) -> Vec<f64> {
        let modes = field.held_modes().map(|(mode, _)| mode.map(f64::from));
        modes.map(|mode| self.filter().factor(mode, self.modes())).collect()
    }
}

/// SF, for a propagator S and the diagonal F of `factors`.
pub(super) struct Tapered<P: LinearOperator> {
    pub(super) propagator: P,
    pub(super) factors: Vec<f64>,
    pub(super) work: P::Vector,
}

impl<P: LinearOperator<Vector: Taper>> LinearOperator for Tapered<P> {
    type Vector = P::Vector;

    fn apply(&mut self, x: &P::Vector, y: &mut P::Vector) -> Result<(), Error> {
        self.work.copy_from(x);
        self.work.taper(&self.factors);
        self.propagator.apply(&self.work, y)
    }
}

impl<P: Adjoint<Vector: Taper>> Adjoint for Tapered<P> {
    fn apply_adjoint(&mut self, x: &P::Vector, y: &mut P::Vector) -> Result<(), Error> {
        self.propagator.apply_adjoint(x, y)?;
        y.taper(&self.factors);
        Ok(())
    }
}
