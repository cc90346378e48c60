//! One sector's eigenvalues, from rung to rung.

use std::sync::Arc;

use eulerstab_operator::Eigenpair;
use num_complex::Complex64;
use rayon::prelude::*;

use super::ladder::half;
use super::{Eigenvalue, Status};
use crate::sector::{Coordinates, Sector};
use crate::{Error, SectorBasis, memory};

pub(super) type Pairs = Vec<Eigenpair<Coordinates>>;

pub(super) struct Track {
    pub(super) sector: Sector,
    /// The eigenvalues known at each truncation so far.
    pub(super) rungs: Vec<(usize, Vec<Complex64>)>,
    /// The eigenpairs of the last rung, and the basis that they are in.
    pub(super) found: Option<(Arc<SectorBasis>, Pairs)>,
    pub(super) converged: bool,
}

pub(super) fn dense_eigenvalues(sector: &Sector) -> Result<Vec<Complex64>, Error> {
    Ok(sector.basis()?.matrix()?.eigenvalues()?)
}

/// Runs `work` on every track: side by side if their factorisations at K = `modes` are small, and
/// otherwise one at a time, since each then uses all threads and much of the memory.
pub(super) fn for_each(
    tracks: &mut [Track],
    modes: usize,
    work: impl Fn(&mut Track) -> Result<(), Error> + Send + Sync,
) -> Result<(), Error> {
    let bytes = tracks.iter().map(|track| track.sector.with_modes(modes).factorisation_bytes());
    let at_once = bytes.fold(0.0, f64::max) * rayon::current_num_threads() as f64;
    if at_once <= (memory::limit() / 8.0).min(2.5e8 * rayon::current_num_threads() as f64) {
        tracks.par_iter_mut().with_max_len(1).try_for_each(work)
    } else {
        tracks.iter_mut().try_for_each(work)
    }
}

impl Track {
    pub(super) fn new(sector: Sector) -> Self {
        Self { sector, rungs: Vec::new(), found: None, converged: true }
    }

    pub(super) fn pairs(&self) -> &[Eigenpair<Coordinates>] {
        self.found.as_ref().map_or(&[], |found| &found.1)
    }

    /// Takes these as the eigenpairs of the last rung, with the rounding taken off values on
    /// the axes and conjugate pairs.
    pub(super) fn set_pairs(&mut self, basis: &Arc<SectorBasis>, mut pairs: Pairs) {
        let rounding = 1e-11 * self.sector.coupling().rate();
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
        self.found = Some((Arc::clone(basis), pairs));
    }

    /// The eigenpairs of the last rung in every copy of the sector, judged by the rungs before.
    pub(super) fn into_eigenvalues(self) -> Vec<Eigenvalue> {
        let Some((basis, pairs)) = self.found else { return Vec::new() };
        let modes = basis.sector().modes();
        let mut eigenvalues = Vec::new();
        for Eigenpair { value, vector, residual, .. } in pairs {
            let mut history = vec![(modes, value)];
            for (rung, values) in self.rungs.iter().rev().filter(|rung| rung.0 < modes) {
                let distance = |other: &&Complex64| (*other - history[0].1).norm();
                match values.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                    Some(&nearest) => history.insert(0, (*rung, nearest)),
                    None => break,
                }
            }
            let before = history.iter().rev().nth(1);
            let drift = before.map_or(value.re.abs(), |before| (value - before.1).norm());
            let rate = self.sector.coupling().rate();
            let is_fine =
                |mode: &[i32; 2]| mode.iter().any(|j| j.unsigned_abs() as usize > half(modes));
            let fine =
                basis.representatives().iter().zip(&vector).filter(|(mode, _)| is_fine(mode));
            let tail = fine.map(|(_, coordinate)| coordinate.norm_sqr()).sum();
            let status =
                before.map_or(Status::Spurious, |_| Status::judge(value, drift, tail, rate));
            let coordinates = Arc::new(vector);
            eigenvalues.extend(self.sector.copy_maps().iter().map(|&copy| Eigenvalue {
                // Adding zero turns the conjugate of a real value's +0i back into +0i.
                value: copy.scalar(value) + Complex64::ZERO,
                residual,
                drift,
                status,
                history: history.iter().map(|&(rung, z)| (rung, copy.scalar(z))).collect(),
                basis: Arc::clone(&basis),
                coordinates: Arc::clone(&coordinates),
                copy,
            }));
        }
        eigenvalues
    }
}
