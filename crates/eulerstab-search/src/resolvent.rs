//! The largest response to harmonic forcing, with one block factorised at a time.

use eulerstab_operator::{
    Adjoint, EigenOptions, Error, KrylovSchur, LinearOperator, Selection, ShiftedSolve, Stop,
};
use eulerstab_space::{Complex64, Gram, InnerProductSpace, Vector, Weighted};

use crate::operator::BlockOperator;

const MOST_STEPS: usize = 3000;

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
        let options = options.tolerance(self.tolerance).max_applications(MOST_STEPS);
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
            let is_behind =
                estimate.is_some_and(|(value, residual)| self.is_above(value.re, residual));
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
        Ok(self.admit(space.norm(&response)).then_some([pair.vector, response]))
    }

    /// [`Self::include`] without the vectors, and much faster: for the value alone, Lanczos' recurrence
    /// needs no basis and no orthogonalisation. Returns whether the peak rose.
    ///
    /// # Errors
    /// As for [`Self::include`].
    #[doc(hidden)]
    pub fn raise(
        &mut self,
        block: &BlockOperator,
        space: &Weighted<Vec<Complex64>>,
        point: Complex64,
    ) -> Result<bool, Error> {
        let mut gram = block.shift_invert(point)?.normal_in(space);
        let [mut previous, mut current, mut next] =
            [space.zero(), space.white_noise(0), space.zero()];
        space.normalise(&mut current);
        let (mut rows, mut link, mut value) = (Vec::new(), 0.0, 0.0);
        let converged = loop {
            gram.apply(&current, &mut next)?;
            next.add_scaled(Complex64::from(-link), &previous);
            let diagonal = space.inner(&current, &next).re;
            next.add_scaled(Complex64::from(-diagonal), &current);
            rows.push((link, diagonal));
            link = space.normalise(&mut next);
            if !link.is_finite() {
                return Err(Error::NotFinite("result of the operator"));
            }
            (previous, current, next) = (current, next, previous);

            let last_entry;
            (value, last_entry) = largest_eigenvalue(&rows, value);
            let residual = link * last_entry;
            let is_settled = residual <= self.tolerance * value || self.is_above(value, residual);
            let is_invariant = link <= 1e-12 * value;
            if is_invariant || is_settled && rows.len() >= self.least_steps {
                break true;
            }
            if rows.len() >= MOST_STEPS {
                break false;
            }
        };
        self.converged &= converged;
        Ok(self.admit(value.sqrt()))
    }

    /// Whether the peak is clearly above a block whose ‖R‖² has this Ritz value and residual.
    fn is_above(&self, value: f64, residual: f64) -> bool {
        value + 3.0 * residual < self.norm * self.norm
    }

    /// Raises the peak to `norm`, if that is higher, and says so.
    fn admit(&mut self, norm: f64) -> bool {
        let is_higher = norm > self.norm;
        self.norm = self.norm.max(norm);
        is_higher
    }
}

/// The largest eigenvalue of the positive tridiagonal matrix T with these entries left of the diagonal and on
/// it, and the last entry of its unit eigenvector; neither is too small. `before` is that without the last row.
fn largest_eigenvalue(rows: &[(f64, f64)], before: f64) -> (f64, f64) {
    // The last pivot of θ − T and its derivative, if θ is above every eigenvalue of the other rows.
    let last_pivot = |theta: f64| {
        rows.iter().fold((1.0, 0.0), |(pivot, slope): (f64, f64), &(link, diagonal)| {
            let ratio = link / pivot;
            (theta - diagonal - link * ratio, 1.0 + ratio * ratio * slope)
        })
    };
    let (link, diagonal) = rows[rows.len() - 1];
    let (mut low, mut high) = (before, before.max(diagonal) + link);
    // Near a pole the slope is only as good as the distance from it.
    while high - low > (1e-3 * (low - before)).max(1e-14 * high).min(1e-9 * high) {
        let middle = low.midpoint(high);
        *if last_pivot(middle).0 > 0.0 { &mut high } else { &mut low } = middle;
    }
    (high, last_pivot(high).1.sqrt().recip())
}
