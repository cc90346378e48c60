//! The largest response to harmonic forcing, with one block factorised at a time.

use eulerstab_operator::{
    Adjoint, EigenOptions, Error, KrylovSchur, LinearOperator, Selection, ShiftedSolve, Stop,
};
use eulerstab_space::{Complex64, Gram, InnerProductSpace, Vector, Weighted};

use crate::operator::BlockOperator;

/// The largest ‖(z − L)⁻¹‖ among the blocks tried so far.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ResolventPeak {
    /// That norm.
    pub norm: f64,
    /// Whether Lanczos' method always met its tolerance. If not, `norm` is a lower bound.
    pub converged: bool,
    /// The relative residual of ‖R‖² as an eigenvalue of R*R. The error is about its square.
    tolerance: f64,
    /// The steps after which a block that is clearly behind may be dropped.
    least_steps: usize,
}

impl ResolventPeak {
    /// The start of a search to rounding.
    pub const ACCURATE: Self =
        Self { norm: 0.0, converged: true, tolerance: 1e-7, least_steps: 20 };
    /// The start of a search to about three digits.
    pub const ROUGH: Self = Self { tolerance: 1e-3, least_steps: 6, ..Self::ACCURATE };

    /// Raises the peak if this block responds more at z = `point`, in the norm of `space`, and then
    /// returns the forcing of norm 1 and the response.
    ///
    /// # Errors
    /// [`Error::Singular`] if the point is an eigenvalue, or if a solver fails.
    pub fn include(
        &mut self,
        block: &BlockOperator,
        space: &Weighted<Vec<Complex64>>,
        point: Complex64,
    ) -> Result<Option<[Vec<Complex64>; 2]>, Error> {
        let mut inverse = block.shift_invert(point)?;
        let gram = (&mut inverse).normal_in(space);
        let options = EigenOptions::default().selection(Selection::LargestReal).find_repeats(false);
        let options = options.tolerance(self.tolerance).max_applications(3000);
        let mut solver =
            KrylovSchur::lanczos(space, gram, options)?.start_from(&space.white_noise(0))?;
        let mut estimate = None;
        let stop = loop {
            if let Some(stop) = solver.step()? {
                break stop;
            }
            // The solver does not renew its estimate at every step, and an old one says nothing.
            let progress = solver.progress();
            let is_fresh = std::mem::replace(&mut estimate, progress.leading) != progress.leading;
            let ceiling = estimate.map(|(value, residual)| value.re + 3.0 * residual);
            let is_behind = ceiling.is_some_and(|ceiling| ceiling < self.norm * self.norm);
            if is_fresh && is_behind && progress.applications >= self.least_steps {
                return Ok(None);
            }
        };
        self.converged &= stop == Stop::Converged;
        let Some(pair) = solver.approximations()?.pop() else { return Ok(None) };
        drop(solver);

        let mut response = space.zero();
        inverse.apply(&pair.vector, &mut response)?;
        // The block inverts L − z.
        response.scale(-Complex64::ONE);
        let norm = space.norm(&response);
        let is_higher = norm > self.norm;
        self.norm = self.norm.max(norm);
        Ok(is_higher.then_some([pair.vector, response]))
    }
}
