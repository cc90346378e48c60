//! Finding, following and judging eigenvalues.

mod carry;
mod deflation;
mod dense;
mod ladder;
mod near;
mod propagated;
mod report;
mod subspace;
mod track;
mod unstable;
mod verdict;

use std::ops::ControlFlow;

use eulerstab_operator::Error;
use eulerstab_space::{Complex64, Complexified, InnerProductSpace};
use rayon::prelude::*;

pub use self::ladder::{dense_work, half};
pub use self::propagated::Semigroup;
pub use self::report::{BlockVector, Count, Coverage, Eigenvalue, Spectrum, SpectrumProgress};
use self::report::{Quota, in_copy};
use self::track::Track;
pub use self::verdict::{Status, Verdict};
use crate::block::Block;

/// A search for eigenvalues. By default it lists the 50 most unstable.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct EigenSearch {
    /// The most eigenvalues to list, or one more rather than split a conjugate pair.
    pub count: Option<usize>,
    /// Lists the eigenvalues nearest to this point, stable or not, and by default 6 of them.
    pub near: Option<Complex64>,
}

impl EigenSearch {
    /// The eigenvalues of the `blocks` at `resolution`.
    ///
    /// Every block that theory does not prove stable is solved densely at a coarse resolution. Each
    /// candidate is then followed up a ladder of resolutions, and judged by how far it still moves.
    ///
    /// A solver that fails on one block costs no other block its eigenvalues. The result is then marked
    /// as not converged.
    ///
    /// # Errors
    /// If a setting is out of range, or a block cannot be made or does not fit in memory.
    pub fn run(
        &self,
        blocks: &[impl Block],
        resolution: usize,
    ) -> Result<Spectrum<Eigenvalue<BlockVector>>, Error> {
        self.run_with(blocks, resolution, |_| ControlFlow::Continue(()))
    }

    /// [`Self::run`] with an observer, which is called before each resolution. If it breaks, the
    /// result is that of the last resolution done, marked as not converged.
    ///
    /// # Errors
    /// As for [`Self::run`].
    pub fn run_with(
        &self,
        blocks: &[impl Block],
        resolution: usize,
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<Spectrum<Eigenvalue<BlockVector>>, Error> {
        let quota = self.quota()?;
        Error::check_option(resolution > 0, "resolution", "at least 1")?;
        let is_usable = blocks.iter().all(|block| (0.0..f64::INFINITY).contains(&block.rate()));
        Error::check_option(is_usable, "rate", "finite and not negative")?;
        let tracks = blocks.iter().enumerate().map(|(index, block)| Track::new(index, block));
        match self.near {
            Some(z) => near::search(tracks.collect(), resolution, z, quota, &mut observer),
            None => unstable::search(tracks.collect(), resolution, quota, &mut observer),
        }
    }

    /// The unstable eigenvalues that grow at 2 % of the rate or faster, by Krylov-Schur on the
    /// propagator. It costs far more arithmetic than [`Self::run`], but needs no matrix, and only some
    /// sixty vectors. The observer is called after each application.
    ///
    /// # Errors
    /// If the search is for those near a point, or as for [`Self::run`].
    #[expect(clippy::type_complexity, reason = "an alias would only hide the three names")]
    pub fn run_on_propagator<G: Semigroup>(
        &self,
        semigroup: &G,
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<Spectrum<Eigenvalue<Complexified<<G::Space as InnerProductSpace>::Vector>>>, Error>
    {
        Error::check_option(self.near.is_none(), "near", "left out for a propagator")?;
        propagated::search(semigroup, self.quota()?, &mut observer)
    }

    /// The most eigenvalues that it lists, but for the other half of a pair.
    #[doc(hidden)]
    pub fn most(&self) -> usize {
        self.count.unwrap_or(if self.near.is_some() { 6 } else { 50 })
    }

    fn quota(&self) -> Result<Quota, Error> {
        Error::check_option(self.most() > 0, "count", "at least 1")?;
        Ok(Quota { most: self.most(), may_exceed: self.count.is_some() || self.near.is_some() })
    }
}

impl Coverage {
    /// The least growth rate that such a search can see, as a share of the [rate](Block::rate).
    #[doc(hidden)]
    pub fn least_growth(self) -> f64 {
        if let Self::Propagator { .. } = self { propagated::SLOWEST } else { subspace::NEUTRAL }
    }
}

/// Every eigenvalue of the `blocks` and their copies, by multiplicity and largest real part first,
/// from the dense QR algorithm.
///
/// # Errors
/// If a block or the iteration fails.
pub fn all_eigenvalues(blocks: &[impl Block], resolution: usize) -> Result<Vec<Complex64>, Error> {
    let solve = |block| dense::dense_eigenvalues(block as &dyn Block, resolution);
    let spectra = blocks.par_iter().with_max_len(1).map(solve).collect::<Result<Vec<_>, _>>()?;
    let mut values = Vec::new();
    for (block, spectrum) in blocks.iter().zip(spectra) {
        for conjugates in block.copies() {
            values.extend(spectrum.iter().map(|&value| in_copy(conjugates, value)));
        }
    }
    values.sort_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
    Ok(values)
}
