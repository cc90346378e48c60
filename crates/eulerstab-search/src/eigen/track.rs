//! One block's eigenvalues, from rung to rung.

use eulerstab_operator::{Eigenpair, Error};
use eulerstab_space::Complex64;
use eulerstab_sparse::memory_limit;
use rayon::prelude::*;

use super::report::{BlockVector, Eigenvalue, Rung};
use crate::block::Block;
use crate::operator::is_breakdown;
use crate::striped::Coordinates;

pub(super) type Pairs = Vec<Eigenpair<Coordinates>>;

pub(super) struct Track<'a> {
    index: usize,
    pub(super) block: &'a dyn Block,
    pub(super) rungs: Vec<Rung>,
    /// The eigenpairs of the last rung, and its resolution.
    pub(super) pairs: Pairs,
    pub(super) resolution: usize,
    /// Whether the last rung met its tolerances, and whether a solver has failed on any.
    pub(super) converged: bool,
    pub(super) has_failed: bool,
}

/// Runs `work` on every track: side by side if their factorisations at `resolution` are small, and
/// otherwise one at a time, since each then uses all threads and much of the memory. A track on which
/// a solver fails loses its eigenpairs, and the others go on.
pub(super) fn for_each<'a>(
    tracks: &mut [Track<'a>],
    resolution: usize,
    work: &(dyn Fn(&mut Track<'a>) -> Result<(), Error> + Sync),
) -> Result<(), Error> {
    let work = |track: &mut Track<'a>| match work(track) {
        Err(error) if is_breakdown(&error) => {
            (track.pairs, track.has_failed) = (Vec::new(), true);
            Ok(())
        }
        outcome => outcome,
    };
    let bytes = tracks.iter().map(|track| track.block.factorisation_bytes(resolution));
    if bytes.fold(0.0, f64::max)
        <= (memory_limit() / 8.0 / rayon::current_num_threads() as f64).min(2.5e8)
    {
        tracks.par_iter_mut().with_max_len(1).try_for_each(work)
    } else {
        tracks.iter_mut().try_for_each(work)
    }
}

impl<'a> Track<'a> {
    pub(super) fn new(index: usize, block: &'a dyn Block) -> Self {
        let (rungs, pairs) = (Vec::new(), Vec::new());
        Self { index, block, rungs, pairs, resolution: 0, converged: true, has_failed: false }
    }

    pub(super) fn is_sound(&self) -> bool {
        self.converged && !self.has_failed
    }

    pub(super) fn values(&self) -> impl Iterator<Item = Complex64> {
        self.pairs.iter().map(|pair| pair.value)
    }

    /// Takes these as the eigenpairs of the last rung, with the rounding taken off values on
    /// the axes and conjugate pairs.
    pub(super) fn set_pairs(&mut self, resolution: usize, mut pairs: Pairs) {
        let rounding = 1e-11 * self.block.rate();
        let values: Vec<_> = pairs.iter().map(|pair| pair.value).collect();
        for pair in &mut pairs {
            let error = rounding + 10.0 * pair.residual.min(1e3 * rounding);
            let is_twin = |other: &&Complex64| (other.conj() - pair.value).norm() <= error;
            if pair.value.im.abs() <= error {
                pair.value.im = 0.0;
            } else if let Some(twin) = values.iter().find(is_twin).filter(|twin| twin.im > 0.0) {
                pair.value = twin.conj();
            }
            if pair.value.re.abs() <= rounding {
                pair.value.re = 0.0;
            }
            let largest = pair.vector.iter().max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
            let phase = largest.map_or(Complex64::ONE, |entry| entry.conj() / entry.norm());
            pair.vector.iter_mut().for_each(|entry| *entry *= phase);
        }
        (self.resolution, self.pairs) = (resolution, pairs);
    }

    /// The eigenpairs of the last rung in every copy of the block, judged by the rungs before.
    pub(super) fn into_eigenvalues(self) -> Vec<Eigenvalue<BlockVector>> {
        let Self { index, block, rungs, pairs, resolution, .. } = self;
        let mut eigenvalues = Vec::new();
        for Eigenpair { value, vector, residual, .. } in pairs {
            let measures = [residual, block.tail(resolution, &vector), block.rate()];
            let vector = BlockVector::new(index, vector);
            let own = Eigenvalue::judged((resolution, value), &rungs, measures, vector);
            eigenvalues.extend(own.in_copies(block.copies()));
        }
        eigenvalues
    }
}
