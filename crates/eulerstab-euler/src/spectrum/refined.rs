//! Raising K until the eigenvalues stand still.

use std::ops::ControlFlow;

use eulerstab_search::SpectrumProgress;
use eulerstab_torus::Truncation;
use eulerstab_torus::slab::Ranks;

use super::{Eigenvalue, Spectrum, SpectrumOptions};
use crate::{Error, Problem, cost};

impl Problem {
    /// [`Self::spectrum_with`] from this problem's K, which doubles until each error is below
    /// `tolerance`·|λ|. It stops sooner if the next K would take over about these `seconds` of one
    /// core, or a fifth of them where convergence is slow. The last problem comes with the result.
    ///
    /// # Errors
    /// As for [`Self::spectrum`].
    #[doc(hidden)]
    pub fn refined_spectrum(
        &self,
        options: SpectrumOptions,
        [tolerance, seconds]: [f64; 2],
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<(Self, Spectrum), Error> {
        // Without viscosity there are always artefacts, and a saddle makes the error fall like 1/K.
        let is_smooth = self.viscosity() > 0.0 || self.flow().generators().is_none();
        let seconds = if is_smooth { seconds } else { seconds / 5.0 };
        let floor = self.whole_flow.uncertainty();
        let would_gain = |found: &Eigenvalue| match found.error {
            Some(error) => error > (2.0 * floor).max(tolerance * found.value.norm()),
            None => self.viscosity() > 0.0 || !is_smooth,
        };
        let (mut problem, mut spectrum) =
            (self.clone(), self.spectrum_with(options, &mut observer)?);
        while spectrum.converged && spectrum.eigenvalues.iter().any(would_gain) {
            let is_affordable =
                |finer: &Self| cost::spectrum(finer, options, &Ranks::alone()) <= seconds;
            let Some(finer) = problem.doubled().filter(is_affordable) else { break };
            match finer.spectrum_with(options, &mut observer) {
                Ok(found) if found.converged => (problem, spectrum) = (finer, found),
                _ => break,
            }
        }
        Ok((problem, spectrum))
    }

    /// The problem with twice the modes, except along a shear, where they resolve nothing.
    #[doc(hidden)]
    pub fn doubled(&self) -> Option<Self> {
        let varies = |axis: usize| self.flow().coefficients().iter().any(|term| term.0[axis] != 0);
        let sizes = [0, 1].map(|axis| self.truncation().0[axis] << usize::from(varies(axis)));
        self.with_truncation(Truncation(sizes))
            .ok()
            .filter(|finer| finer.truncation() != self.truncation())
    }
}
