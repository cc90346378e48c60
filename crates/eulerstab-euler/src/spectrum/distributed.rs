//! Unstable eigenvalues on slabs, from the propagator.

use std::ops::ControlFlow;

use eulerstab_operator::Error as OperatorError;
use eulerstab_search::{Semigroup, SpectrumProgress, half};
use eulerstab_semigroup::{Method, Propagator};
use eulerstab_torus::slab::{Ranks, Slab};
use eulerstab_torus::{Norm, Sobolev, Truncation};

use super::options::SpectrumOptions;
use super::report::{SlabSpectrum, maximise_real_part};
use crate::flow::least_truncation;
use crate::{Distributed, Error, Linearised, Problem, memory};

/// The vectors of Krylov-Schur and of the propagator.
const WORK_VECTORS: f64 = 56.0;

impl Distributed<'_> {
    /// The unstable eigenvalues that grow at 2 % of the rms vorticity or faster, by
    /// [a search on the propagator](eulerstab_search::EigenSearch::run_on_propagator). The observer may
    /// break on any rank.
    ///
    /// # Errors
    /// If the options ask for a point or a Bloch shift, the vectors would not fit in memory, or a
    /// solver fails.
    pub fn spectrum_with(
        self,
        options: SpectrumOptions,
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<SlabSpectrum, Error> {
        self.search_spectrum(options, &mut |progress| self.agree(observer(progress)))
    }

    fn search_spectrum(
        self,
        options: SpectrumOptions,
        observer: &mut dyn FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<SlabSpectrum, Error> {
        options.validate(self.problem)?;
        if options.search.near.is_some() {
            return Err(Error::NotDistributed("near"));
        } else if options.bloch != [0.0; 2] {
            return Err(Error::NotDistributed("bloch"));
        } else if options.adjoint {
            return Err(Error::NotDistributed("adjoint"));
        }
        memory::check_on(self.ranks, WORK_VECTORS * self.problem.truncation().bytes())?;
        let semigroup = OnRanks::new(self.problem.clone(), self.ranks, self.problem.modes());
        let found = options.search.run_on_propagator(&semigroup, observer)?;
        found.try_map(|mut found| maximise_real_part(&mut found.eigenfunction).map(|()| found))
    }
}

struct OnRanks<'a> {
    problem: Problem,
    ranks: &'a Ranks,
    /// The rung of the serial search that it stands for.
    resolution: usize,
    /// The truncation of the rung below, which takes a search for symmetries to find.
    halved: Truncation,
}

impl<'a> OnRanks<'a> {
    fn new(problem: Problem, ranks: &'a Ranks, resolution: usize) -> Self {
        Self { halved: problem.rung(half(problem.modes())), problem, ranks, resolution }
    }
}

impl Semigroup for OnRanks<'_> {
    type Space = Sobolev<Slab>;
    type Generator = Linearised<Slab>;

    fn resolution(&self) -> usize {
        self.resolution
    }
    fn coarser(&self) -> Option<Self> {
        let fine = self.problem.truncation();
        let least = least_truncation(self.problem.whole_flow.vorticity(), fine.is_square());
        let coarse = Truncation([0, 1].map(|axis| self.halved.0[axis].max(least.0[axis])));
        let problem = self.problem.with_truncation(coarse).ok().filter(|_| coarse != fine)?;
        let modes = if coarse == self.halved { half(self.resolution) } else { problem.modes() };
        Some(Self::new(problem, self.ranks, modes.min(self.resolution - 1)))
    }
    fn rate(&self) -> f64 {
        self.problem.rate()
    }
    fn propagator(
        &self,
        time: f64,
    ) -> Result<(Self::Space, Propagator<Self::Generator, Self::Space>), OperatorError> {
        let problem = self.problem.on(self.ranks);
        let both = || Ok((problem.space(Norm::L2)?, problem.propagator(time, Method::Automatic)?));
        both().map_err(Error::for_solver)
    }
    fn tail(&self, vector: &Slab) -> f64 {
        Norm::L2.of(&vector.beyond_in(self.halved)).powi(2)
    }
}
