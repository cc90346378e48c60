use eulerstab_space::Vector;

use crate::Error;

/// An equation dx/dt = f(x) with a way to step it: what an [`Evolution`](crate::Evolution) drives.
///
/// The result of a step must depend on its arguments alone, or a restored run would differ.
pub trait Stepper {
    /// The states of the equation.
    type Vector: Vector;

    /// Advances x by the time `step`, which may be negative, to fourth order or better.
    ///
    /// # Errors
    /// If the equation cannot be evaluated.
    fn advance(&mut self, step: f64, x: &mut Self::Vector) -> Result<(), Error>;

    /// y ← f(x).
    ///
    /// # Errors
    /// If the equation cannot be evaluated.
    fn rate(&mut self, x: &Self::Vector, y: &mut Self::Vector) -> Result<(), Error>;

    /// The longest stable step near x, which may be infinite.
    fn stable_step(&mut self, x: &Self::Vector) -> f64;

    /// Whether steps may be negative.
    fn is_reversible(&self) -> bool;
}

impl<T: Stepper + ?Sized> Stepper for Box<T> {
    type Vector = T::Vector;

    fn advance(&mut self, step: f64, x: &mut T::Vector) -> Result<(), Error> {
        (**self).advance(step, x)
    }
    fn rate(&mut self, x: &T::Vector, y: &mut T::Vector) -> Result<(), Error> {
        (**self).rate(x, y)
    }
    fn stable_step(&mut self, x: &T::Vector) -> f64 {
        (**self).stable_step(x)
    }
    fn is_reversible(&self) -> bool {
        (**self).is_reversible()
    }
}
