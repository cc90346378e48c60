//! The eigenvalues of the linearised operator.

mod adjoint;
mod bloch;
mod critical;
mod distributed;
mod options;
mod refined;
mod report;

use std::ops::ControlFlow;

use eulerstab_search::{SpectrumProgress, all_eigenvalues, dense_work};
use num_complex::Complex64;

pub use adjoint::{Dual, Eigenspace};
pub use bloch::BlochSweep;
pub use critical::CriticalViscosity;
pub use options::SpectrumOptions;
pub use report::{Eigenvalue, SlabEigenvalue, SlabSpectrum, Spectrum};

use crate::sector::{Coupling, Sector, SectorBlock};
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
        observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<Spectrum, Error> {
        let sectors = self.sectors_for(options)?;
        let search = options.search;
        let needed = if search.near.is_some() {
            let vectors = |size: f64| 4.0 * size.min(search.most() as f64) * size;
            let bytes = |s: &Sector| {
                s.factorisation_bytes() + vectors(s.size()) * size_of::<Complex64>() as f64
            };
            sectors.iter().map(bytes).reduce(f64::max)
        } else {
            // A sector reaches K only if it holds a candidate, so only the smallest is known to be needed.
            open(&sectors).map(Sector::factorisation_bytes).reduce(f64::min)
        };
        memory::check(needed.unwrap_or(0.0))?;
        let blocks: Vec<_> = sectors.into_iter().map(SectorBlock::new).collect();
        let uncertainty = self.whole_flow.uncertainty();
        let mut spectrum =
            search.run_with(&blocks, self.modes(), observer)?.try_map(|mut found| {
                found.error = found.error.map(|error| error + uncertainty);
                let resolution = found.history.last().map_or(0, |rung| rung.0);
                let basis = blocks[found.eigenfunction.block].basis(resolution)?;
                Ok::<_, Error>(Eigenvalue::new(found, basis))
            })?;
        if options.adjoint {
            Eigenvalue::add_adjoints(&mut spectrum.eigenvalues, |space| space.duals())?;
        }
        Ok(spectrum)
    }

    /// The sectors that a search with these `options` has, if they are valid.
    #[doc(hidden)]
    pub fn sectors_for(&self, options: SpectrumOptions) -> Result<Vec<Sector>, Error> {
        options.validate(self)?;
        self.checked_sectors(options.bloch)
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
        let blocks: Vec<_> = sectors.into_iter().map(SectorBlock::new).collect();
        Ok(all_eigenvalues(&blocks, self.modes())?)
    }

    /// A K for whose [fitted truncation](Self::fitted_truncation) [`Self::spectrum`] takes a few seconds.
    pub fn spectrum_modes(&self) -> usize {
        let is_quick = |&modes: &usize| {
            let Ok(problem) = self.with_truncation(self.fitted_truncation(modes)) else {
                return false;
            };
            let coupling = Coupling::new(&problem, [0.0; 2]);
            let sectors = Sector::all(coupling.clone(), problem.truncation());
            if coupling.lattice.is_planar() {
                let candidates = |sector: &Sector| sector.unstable_bound().unwrap_or(8) as f64;
                open(&sectors).map(|s| candidates(s) * s.factorisation_bytes()).sum::<f64>() <= 4e8
            } else {
                // Lines are solved densely.
                open(&sectors).map(Sector::size).map(dense_work).sum::<f64>() <= 4e9
            }
        };
        [256, 128, 96, 64, 48].into_iter().find(is_quick).unwrap_or(32).max(self.least_modes())
    }
}

/// The sectors that theory does not prove stable.
fn open(sectors: &[Sector]) -> impl Iterator<Item = &Sector> {
    sectors.iter().filter(|sector| sector.unstable_bound() != Some(0))
}
