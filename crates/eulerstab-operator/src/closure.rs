use std::marker::PhantomData;

use eulerstab_space::Vector;

use crate::{Adjoint, Error, LinearOperator};

/// An operator given by a closure, from [`from_fn`].
pub struct FromFn<V, F, G = ()> {
    apply: F,
    apply_adjoint: G,
    vector: PhantomData<fn(&V)>,
}

/// The operator whose action is `apply(x, y)`, which must overwrite y with Ax.
///
/// ```
/// use eulerstab_operator::{LinearOperator, from_fn};
///
/// let mut rotation = from_fn(|x: &Vec<f64>, y| *y = vec![-x[1], x[0]]);
/// let mut y = vec![0.0; 2];
/// rotation.apply(&vec![1.0, 0.0], &mut y)?;
/// assert_eq!(y, [0.0, 1.0]);
/// # Ok::<(), eulerstab_operator::Error>(())
/// ```
pub fn from_fn<V: Vector, F: FnMut(&V, &mut V)>(apply: F) -> FromFn<V, F> {
    FromFn { apply, apply_adjoint: (), vector: PhantomData }
}

impl<V, F> FromFn<V, F> {
    /// Adds the closure that overwrites y with A†x.
    pub fn with_adjoint<G: FnMut(&V, &mut V)>(self, apply_adjoint: G) -> FromFn<V, F, G> {
        FromFn { apply: self.apply, apply_adjoint, vector: PhantomData }
    }
}

impl<V: Vector, F: FnMut(&V, &mut V), G> LinearOperator for FromFn<V, F, G> {
    type Vector = V;

    fn apply(&mut self, x: &V, y: &mut V) -> Result<(), Error> {
        (self.apply)(x, y);
        Ok(())
    }
}

impl<V: Vector, F: FnMut(&V, &mut V), G: FnMut(&V, &mut V)> Adjoint for FromFn<V, F, G> {
    fn apply_adjoint(&mut self, x: &V, y: &mut V) -> Result<(), Error> {
        (self.apply_adjoint)(x, y);
        Ok(())
    }
}
