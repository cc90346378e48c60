use std::error::Error;
use std::ops::Range;

use eulerstab_operator::{Adjoint, LinearOperator, ShiftedSolve};
use eulerstab_space::{Gram, InnerProductSpace, Scalar, Vector};

use crate::runner::{Case, combination, mismatch, relative};
use crate::{Laws, Violation};

/// Ax. The output starts out random, which exposes an operator that does not overwrite it.
pub(crate) fn image<S: InnerProductSpace>(
    space: &S,
    mut operator: impl LinearOperator<Vector = S::Vector>,
    x: &S::Vector,
) -> Result<S::Vector, eulerstab_operator::Error> {
    let mut y = space.random(3000);
    operator.apply(x, &mut y).map(|()| y)
}

impl Laws {
    /// That an operator is linear, and overwrites its output.
    ///
    /// # Errors
    /// The law, if it fails.
    pub fn linearity<S: InnerProductSpace>(
        &self,
        space: &S,
        mut operator: impl LinearOperator<Vector = S::Vector>,
    ) -> Result<(), Violation> {
        self.check("A(ax + by) = aAx + bAy", space, |[x, y, _], a, b| {
            let whole = image(space, &mut operator, &combination(space, (a, &x), (b, &y)))?;
            let (ax, ay) = (image(space, &mut operator, &x)?, image(space, &mut operator, &y)?);
            let parts = combination(space, (a, &ax), (b, &ay));
            Ok(mismatch(space, &whole, &parts, space.norm(&ax) + space.norm(&ay)))
        })
    }

    /// That `apply_adjoint` gives the adjoint, tested in the inner product of `space`.
    ///
    /// # Errors
    /// The law, if it fails.
    pub fn adjoint<S: Gram>(
        &self,
        space: &S,
        mut operator: impl Adjoint<Vector = S::Vector>,
    ) -> Result<(), Violation> {
        self.check("⟨Ax, y⟩ = ⟨x, A*y⟩", space, |[x, y, _], _, _| {
            let forward = image(space, &mut operator, &x)?;
            let backward = image(space, (&mut operator).adjoint_in(space), &y)?;
            let error = space.inner(&forward, &y) - space.inner(&x, &backward);
            let scale =
                space.norm(&forward) * space.norm(&y) + space.norm(&x) * space.norm(&backward);
            Ok(relative(error.modulus(), scale))
        })
    }

    /// That the shifted inverse solves its system, for a `shift` that is no eigenvalue.
    ///
    /// # Errors
    /// The law, if it fails.
    pub fn shifted_solve<S: InnerProductSpace>(
        &self,
        space: &S,
        operator: &mut impl ShiftedSolve<Vector = S::Vector>,
        shift: S::Scalar,
    ) -> Result<(), Violation> {
        self.check("(A − σ)(A − σ)⁻¹x = x", space, |[x, ..], _, _| {
            let solution = image(space, operator.shift_invert(shift)?, &x)?;
            let mut back = image(space, &mut *operator, &solution)?;
            let scale = space.norm(&back) + space.norm(&x);
            back.add_scaled(-shift, &solution);
            Ok(mismatch(space, &back, &x, scale))
        })
    }

    /// That the operators S(t) = `propagator(t)` form a semigroup, for s and t among `times`.
    ///
    /// # Errors
    /// The first law that fails.
    pub fn semigroup<
        S: InnerProductSpace,
        P: LinearOperator<Vector = S::Vector>,
        E: Error + 'static,
    >(
        &self,
        space: &S,
        times: Range<f64>,
        mut propagator: impl FnMut(f64) -> Result<P, E>,
    ) -> Result<(), Violation> {
        self.check("S(0)x = x", space, |[x, ..], _, _| {
            Ok(mismatch(space, &image(space, propagator(0.0)?, &x)?, &x, space.norm(&x)))
        })?;
        let inputs = ([times.clone(), times], Case::<S::Scalar>::strategy());
        self.check_on(
            "S(s)S(t)x = S(s + t)x",
            inputs,
            self.tolerance_for::<S::Scalar>(),
            |([s, t], case)| {
                let [x, ..] = case.vectors(space);
                let in_turn = image(space, propagator(s)?, &image(space, propagator(t)?, &x)?)?;
                let at_once = image(space, propagator(s + t)?, &x)?;
                Ok(mismatch(space, &in_turn, &at_once, space.norm(&x) + space.norm(&at_once)))
            },
        )
    }
}
