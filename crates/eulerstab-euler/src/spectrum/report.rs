use std::fmt;
use std::sync::Arc;

use eulerstab_space::Complexified;
use eulerstab_torus::{Field, Sobolev};
use num_complex::Complex64;

use super::phase::best_turn;
use super::{SpectrumOptions, Status};
use crate::sector::Symmetry;
use crate::{Error, SectorBasis};

/// The outcome of [`Problem::spectrum`](crate::Problem::spectrum).
#[derive(Clone, Debug)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct Spectrum {
    /// The truncation K that the eigenvalues belong to.
    pub modes: usize,
    /// The eigenvalues, each as often as its multiplicity: largest real part first, or nearest first.
    pub eigenvalues: Vec<Eigenvalue>,
    /// How many more unstable eigenvalues the search saw than it lists.
    pub omitted: usize,
    /// What the claim that nothing was missed rests on.
    pub coverage: Coverage,
    /// False if an iteration ended short of its tolerance, or the observer stopped the search.
    pub converged: bool,
}

/// How far a search for unstable eigenvalues can be trusted to have found them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coverage {
    /// At this K, each sector was solved densely, or holds as many as theory allows it.
    Complete,
    /// Some sectors were searched at a lower K, and only their candidates followed from there.
    /// An eigenvalue that first turns unstable at a higher K is missed.
    #[non_exhaustive]
    Coarse {
        /// The K up to which every eigenvalue was computed.
        dense: usize,
        /// The K up to which Arnoldi's method looked for more. It finds growth rates down to a few
        /// per cent of the rms vorticity.
        arnoldi: usize,
    },
    /// The eigenvalues near a point were asked for, so nothing is claimed about the others.
    Local,
    /// Krylov-Schur on the propagator looked for growth rates down to 2 % of the rms vorticity.
    #[non_exhaustive]
    Propagator {
        /// Whether it went on until it found no more, as opposed to stopping at the count.
        exhausted: bool,
    },
}

/// One eigenvalue λ of the truncated operator.
#[derive(Clone)]
#[non_exhaustive]
pub struct Eigenvalue {
    /// λ. Its real part is the growth rate.
    pub value: Complex64,
    /// ‖Lw − λw‖/‖w‖ in L², computed from the eigenfunction w.
    pub residual: f64,
    /// The distance to the nearest eigenvalue of its sector at about half the resolution.
    /// If none was unstable there, it is Re λ, which that distance is at least.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    pub status: Status,
    /// (K, λ) on each rung of the ladder, coarsest first and ending with this value.
    pub history: Vec<(usize, Complex64)>,
    pub(super) basis: Arc<SectorBasis>,
    pub(super) coordinates: Arc<Vec<Complex64>>,
    pub(super) copy: Symmetry,
}

impl Eigenvalue {
    /// The vorticity of the eigenfunction, with L² norm 1 and the phase that makes its real part
    /// largest. With a Bloch shift b it is the periodic factor of exp(2πi b·x/L).
    ///
    /// # Errors
    /// If the field would not fit in memory.
    pub fn eigenfunction(&self) -> Result<Complexified<Field>, Error> {
        let mode = self.basis.field_of_copy(&self.coordinates, &self.copy)?;
        let l2 = Sobolev::l2(mode.re.torus(), mode.re.modes());
        let Some(turn) = best_turn(&l2, &mode) else { return Ok(mode) };
        drop(mode);
        let turned: Vec<_> = self.coordinates.iter().map(|c| c * self.copy.scalar(turn)).collect();
        self.basis.field_of_copy(&turned, &self.copy)
    }
}

impl fmt::Debug for Eigenvalue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Eigenvalue"))
            .field("value", &self.value)
            .field("residual", &self.residual)
            .field("drift", &self.drift)
            .field("status", &self.status)
            .finish_non_exhaustive()
    }
}

/// What an observer of [`Problem::spectrum_with`](crate::Problem::spectrum_with) sees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpectrumProgress {
    /// The truncation K that is about to be solved.
    pub modes: usize,
    /// The leading eigenvalue at the resolution before, if there is one.
    pub leading: Option<Complex64>,
}

/// Sorts by rising `rank`, with each value beside a conjugate, and keeps as many as were asked for.
/// Returns the number dropped.
pub(super) fn shortlist(
    eigenvalues: &mut Vec<Eigenvalue>,
    options: SpectrumOptions,
    rank: impl Fn(Complex64) -> f64,
) -> usize {
    eigenvalues.sort_by(|a, b| rank(a.value).total_cmp(&rank(b.value)));
    let (mut kept, most) = (0, options.most());
    while kept < eigenvalues.len().min(most) {
        let value = eigenvalues[kept].value;
        let mut tied = eigenvalues[kept..].iter().take_while(|e| rank(e.value) == rank(value));
        let Some(offset) = tied.position(|e| value.im != 0.0 && e.value == value.conj()) else {
            kept += 1;
            continue;
        };
        if kept + 2 > most && !options.may_exceed() {
            break;
        }
        eigenvalues[kept + 1..=kept + offset].rotate_right(1);
        if value.im < 0.0 {
            eigenvalues.swap(kept, kept + 1);
        }
        kept += 2;
    }
    eigenvalues.drain(kept..).count()
}
