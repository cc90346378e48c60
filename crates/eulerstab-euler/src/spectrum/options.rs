use eulerstab_search::EigenSearch;
use num_complex::Complex64;

use crate::{Error, Problem};

/// The settings of [`Problem::spectrum`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SpectrumOptions {
    pub(crate) search: EigenSearch,
    pub(crate) bloch: [f64; 2],
    pub(super) adjoint: bool,
}

impl SpectrumOptions {
    /// The most eigenvalues to list, or one more rather than split a conjugate pair.
    /// The default is 50 unstable ones, or 6 near a point.
    #[must_use]
    pub fn count(mut self, count: usize) -> Self {
        self.search.count = Some(count);
        self
    }

    /// Lists the eigenvalues nearest to `point`, stable or not, in place of the unstable ones.
    #[must_use]
    pub fn near(mut self, point: Complex64) -> Self {
        self.search.near = Some(point);
        self
    }

    /// The Bloch shift b. Perturbations then have the wavevectors 2π (j + b)/L, so that they can be
    /// longer than the box. The default is none.
    ///
    /// Unless b is a whole mode, it must differ from one by 10⁻³ or more in some direction.
    #[must_use]
    pub fn bloch(self, bloch: [f64; 2]) -> Self {
        Self { bloch, ..self }
    }

    /// Whether to find each eigenvalue's [adjoint mode](crate::Eigenvalue::adjoint) and condition number.
    /// That takes one more factorisation for each.
    #[must_use]
    pub fn adjoint(self, adjoint: bool) -> Self {
        Self { adjoint, ..self }
    }

    pub(super) fn validate(&self, problem: &Problem) -> Result<(), Error> {
        Error::check_option(self.search.most() > 0, "count", "at least 1", 0.0)?;
        let distance = self.search.near.map_or(0.0, Complex64::norm);
        Error::check_option(distance < 1e100, "near", "below 1e100 in size", distance)?;
        self.bloch.into_iter().zip(problem.truncation().0).try_for_each(|(shift, size)| {
            let is_inside = shift.abs() <= size as f64;
            Error::check_option(is_inside, "bloch", "finite and no larger than `modes`", shift)
        })?;
        Self::check_offset(self.bloch)
    }

    /// Succeeds if a Bloch shift is small enough for a method that has no truncation to bound it.
    #[doc(hidden)]
    pub fn check_size(bloch: [f64; 2]) -> Result<(), Error> {
        bloch.into_iter().try_for_each(|shift| {
            Error::check_option(shift.abs() <= 256.0, "bloch", "at most 256 in size", shift)
        })
    }

    /// Succeeds if a Bloch shift is not too near to a whole mode.
    #[doc(hidden)]
    pub fn check_offset(bloch: [f64; 2]) -> Result<(), Error> {
        // Longer waves grow so slowly, and are so badly scaled, that rounding hides them.
        let [b1, b2] = bloch.map(|shift| (shift - shift.round()).abs());
        let (offset, requirement) = (b1.max(b2), "whole, or off a whole mode by at least 0.001");
        Error::check_option(offset == 0.0 || offset > 0.999e-3, "bloch", requirement, offset)
    }
}
