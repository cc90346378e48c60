//! The eigenvalues of the linearised operator.

mod bloch;
mod critical;
mod ladder;
mod near;
mod options;
mod phase;
mod propagated;
mod report;
mod subspace;
mod track;
mod unstable;
mod verdict;

use std::ops::ControlFlow;

use num_complex::Complex64;
use rayon::prelude::*;

pub use bloch::BlochSweep;
pub use critical::CriticalViscosity;
pub use options::SpectrumOptions;
pub use propagated::{SlabEigenvalue, SlabSpectrum};
pub use report::{Coverage, Eigenvalue, Spectrum, SpectrumProgress};
pub use verdict::Status;

use crate::sector::{Coupling, Sector};
use crate::{Error, Problem, memory};

impl Problem {
    /// The unstable eigenvalues, with no guess of where they are; or those
    /// [near](SpectrumOptions::near) a point.
    ///
    /// Every sector that theory does not prove stable is searched at a coarse K. Each candidate is
    /// then followed up a ladder of resolutions, and judged by how far it still moves.
    ///
    /// ```
    /// use eulerstab_euler::{Flow, Problem, SpectrumOptions, Status};
    /// use eulerstab_torus::Field;
    ///
    /// let psi = Field::from_fn(Default::default(), |x, y| (x + y).cos())?;
    /// let problem = Problem::new(&Flow::from_stream_function(psi)?, 100)?;
    /// let spectrum = problem.spectrum(SpectrumOptions::default())?;
    ///
    /// assert_eq!(spectrum.eigenvalues.len(), 4);
    /// assert_eq!(spectrum.eigenvalues[0].status, Status::Resolved);
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an option is out of range, the factorisations would not fit in memory, or a solver fails.
    pub fn spectrum(&self, options: SpectrumOptions) -> Result<Spectrum, Error> {
        self.spectrum_with(options, |_| ControlFlow::Continue(()))
    }

    /// [`Self::spectrum`] with an observer, which is called before each resolution.
    ///
    /// If it breaks, the result is that of the last resolution done, marked as not converged.
    ///
    /// # Errors
    /// As for [`Self::spectrum`].
    pub fn spectrum_with(
        &self,
        options: SpectrumOptions,
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<Spectrum, Error> {
        options.validate(self)?;
        let sectors = self.checked_sectors(options.bloch)?;
        match options.near {
            Some(point) => near::search(sectors, self.modes(), point, options, &mut observer),
            None => unstable::search(sectors, self.modes(), options, &mut observer),
        }
    }

    /// Every eigenvalue, by multiplicity and largest real part first, from the dense QR algorithm
    /// on each sector. The time grows like K⁶, so K = 100 is about the limit.
    ///
    /// # Errors
    /// If a sector would not fit in memory, or the iteration fails.
    pub fn all_eigenvalues(&self) -> Result<Vec<Complex64>, Error> {
        let sectors = self.checked_sectors([0.0; 2])?;
        let largest = sectors.iter().map(Sector::size).fold(0.0, f64::max);
        memory::check(32.0 * largest * largest * rayon::current_num_threads() as f64)?;
        let spectra = sectors.par_iter().with_max_len(1).map(track::dense_eigenvalues);
        let mut values = Vec::new();
        for (sector, spectrum) in sectors.iter().zip(spectra.collect::<Result<Vec<_>, _>>()?) {
            for copy in sector.copy_maps() {
                values.extend(spectrum.iter().map(|&value| copy.scalar(value)));
            }
        }
        values.sort_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
        Ok(values)
    }

    /// A truncation K at which [`Self::spectrum`] takes a few seconds for this flow.
    pub fn spectrum_modes(&self) -> usize {
        let least = self.least_modes();
        let is_quick =
            |&modes: &usize| ladder::is_quick(&Sector::all(Coupling::new(self, [0.0; 2]), modes));
        [256, 128, 96, 64, 48].into_iter().find(is_quick).unwrap_or(32).max(least)
    }

    /// The sectors for a Bloch shift, unless even their list would not fit in memory.
    pub(crate) fn checked_sectors(&self, bloch: [f64; 2]) -> Result<Vec<Sector>, Error> {
        let coupling = Coupling::new(self, bloch);
        if !coupling.lattice.is_planar() {
            // Each of O(K) lines is a sector, and visiting their modes costs as much as a field.
            memory::check(eulerstab_torus::Field::bytes(self.modes()))?;
        }
        Ok(Sector::all(coupling, self.modes()))
    }
}

/// What a search tells of its progress, and learns whether to go on from.
type Observer<'a> = &'a mut dyn FnMut(&SpectrumProgress) -> ControlFlow<()>;
