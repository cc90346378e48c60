use std::ops::ControlFlow;
use std::sync::Arc;

use eulerstab_space::Complex64;

use super::verdict::{Status, Verdict};

/// The outcome of a search for eigenvalues of the type `E`.
#[derive(Clone, Debug)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct Spectrum<E> {
    /// The resolution that the eigenvalues belong to.
    pub modes: usize,
    /// The eigenvalues, each as often as its multiplicity: largest real part first, or nearest first.
    pub eigenvalues: Vec<E>,
    /// How many more unstable eigenvalues the search saw than it lists.
    pub omitted: usize,
    /// What the claim that nothing was missed rests on.
    pub coverage: Coverage,
    /// The number of unstable eigenvalues, if they were counted.
    pub count: Option<Count>,
    /// False if an iteration ended short of its tolerance, or the observer stopped the search.
    pub converged: bool,
}

/// The number of eigenvalues to the right of a line, by the argument principle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Count {
    /// How many there are, by multiplicity.
    pub unstable: usize,
    /// The growth rate that they exceed.
    pub above: f64,
}

impl Count {
    /// A positive `floor` raised to two digits, unless it passes them by under `slack` of the last.
    #[doc(hidden)]
    pub fn rounded_up(floor: f64, slack: f64) -> f64 {
        let unit = 10_f64.powf(floor.log10().floor() - 1.0);
        format!("{:.1e}", (floor / unit - slack).ceil() * unit).parse().unwrap_or(floor)
    }

    /// That of an operator which a theorem shows stable.
    pub const NONE: Self = Self { unstable: 0, above: 0.0 };
}

impl<V> Spectrum<Eigenvalue<V>> {
    /// The list of up to `most` of the `eigenvalues`, among which are all with Re λ > `above` if
    /// that is known.
    #[doc(hidden)]
    pub fn counted(mut eigenvalues: Vec<Eigenvalue<V>>, above: Option<f64>, most: usize) -> Self {
        let count = above.map(|above| {
            let unstable = eigenvalues.iter().filter(|found| found.value.re > above).count();
            Count { unstable, above }
        });
        let modes = eigenvalues.iter().flat_map(|found| &found.history).map(|rung| rung.0).max();
        let omitted = shortlist(&mut eigenvalues, Quota { most, may_exceed: true }, |z| -z.re);
        Self { modes: modes.unwrap_or(0), eigenvalues, omitted, count, ..Self::none(above) }
    }
}

impl<E> Spectrum<E> {
    /// An empty list, which is complete `above` a growth rate if that is known.
    #[doc(hidden)]
    pub fn none(above: Option<f64>) -> Self {
        let (count, converged) = (above.map(|above| Count { unstable: 0, above }), above.is_some());
        Self {
            modes: 0,
            eigenvalues: Vec::new(),
            omitted: 0,
            coverage: Coverage::Counted,
            count,
            converged,
        }
    }

    /// The same spectrum with each eigenvalue converted.
    ///
    /// # Errors
    /// The first of `convert`.
    pub fn try_map<F, X>(self, convert: impl FnMut(E) -> Result<F, X>) -> Result<Spectrum<F>, X> {
        let Self { modes, eigenvalues, omitted, coverage, count, converged } = self;
        let eigenvalues = eigenvalues.into_iter().map(convert).collect::<Result<_, _>>()?;
        Ok(Spectrum { modes, eigenvalues, omitted, coverage, count, converged })
    }
}

/// How far a search for unstable eigenvalues can be trusted to have found them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coverage {
    /// At this resolution, each block was solved densely, or holds as many as theory allows it.
    Complete,
    /// Some blocks were searched at a lower one, and only their candidates followed from there.
    /// An eigenvalue that first turns unstable at a higher one is missed.
    #[non_exhaustive]
    Coarse {
        /// The resolution up to which every eigenvalue was computed.
        dense: usize,
        /// That up to which Arnoldi's method looked for more. It finds growth rates down to a few per
        /// cent of the [rate](crate::Block::rate), and only higher ones far from the block's
        /// [frequency](crate::Block::frequency) and [resonances](crate::Block::resonances).
        arnoldi: usize,
    },
    /// The eigenvalues near a point were asked for, so nothing is claimed about the others.
    Local,
    /// Krylov-Schur on the propagator looked for growth rates down to 2 % of the rate.
    #[non_exhaustive]
    Propagator {
        /// Whether it went on until it found no more, as opposed to stopping at the count.
        exhausted: bool,
    },
    /// The argument principle gave their [number](Spectrum::count), and each was then found.
    Counted,
}

/// One eigenvalue λ of a discretisation, with an eigenfunction of the type `V`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenvalue<V> {
    /// λ. Its real part is the growth rate.
    pub value: Complex64,
    /// ‖Lw − λw‖/‖w‖, computed from the eigenfunction w.
    pub residual: f64,
    /// The distance to the nearest eigenvalue of its block at about half the resolution.
    /// If none was unstable there, it is Re λ, which that distance is at least.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    pub status: Status,
    /// The estimated distance to the eigenvalue of the untruncated operator, if there seems to be one.
    pub error: Option<f64>,
    /// The resolution and λ on each rung of the ladder, coarsest first and ending with this value.
    pub history: Vec<(usize, Complex64)>,
    /// w, with norm 1.
    pub eigenfunction: V,
}

/// A vector of one of the blocks that were searched.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockVector {
    /// The index of the block.
    pub block: usize,
    /// The index of the [copy](crate::Block::copies) whose eigenvector is the image of this one.
    pub copy: usize,
    /// The coordinates in the block itself.
    pub coordinates: Arc<Vec<Complex64>>,
}

/// The eigenvalues that are known at one resolution.
pub(super) type Rung = (usize, Vec<Complex64>);

impl<V> Eigenvalue<V> {
    /// Traces the `last` (resolution, λ) back through the nearest values of the lower `rungs`, and
    /// judges it as [`Verdict::of`] does.
    pub(super) fn judged(
        last: (usize, Complex64),
        rungs: &[Rung],
        [residual, tail, rate]: [f64; 3],
        eigenfunction: V,
    ) -> Self {
        let mut history = vec![last];
        for (rung, values) in rungs.iter().rev().filter(|rung| rung.0 < last.0) {
            let distance = |other: &Complex64| (other - history[0].1).norm();
            let nearest = values.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let Some(nearest) = nearest else { break };
            history.insert(0, (*rung, nearest));
        }
        let verdict = Verdict::of(&history, tail, rate);
        Self::new(history, residual, verdict, eigenfunction)
    }

    /// The last value of a `history`.
    #[doc(hidden)]
    pub fn new(
        history: Vec<(usize, Complex64)>,
        residual: f64,
        Verdict { drift, status, error }: Verdict,
        eigenfunction: V,
    ) -> Self {
        let value = history.last().map_or(Complex64::ZERO, |rung| rung.1);
        Self { value, residual, drift, status, error, history, eigenfunction }
    }

    /// The same eigenvalue with its eigenfunction converted.
    pub fn map<W>(self, convert: impl FnOnce(V) -> W) -> Eigenvalue<W> {
        let Self { value, residual, drift, status, error, history, eigenfunction } = self;
        let eigenfunction = convert(eigenfunction);
        Eigenvalue { value, residual, drift, status, error, history, eigenfunction }
    }
}

impl Eigenvalue<BlockVector> {
    /// This eigenvalue in each of the [copies](crate::Block::copies) of its block.
    #[doc(hidden)]
    pub fn in_copies(self, copies: Vec<bool>) -> impl Iterator<Item = Self> {
        copies.into_iter().enumerate().map(move |(copy, conjugates)| {
            let mut image = Self { value: in_copy(conjugates, self.value), ..self.clone() };
            image.history.iter_mut().for_each(|rung| rung.1 = in_copy(conjugates, rung.1));
            image.eigenfunction.copy = copy;
            image
        })
    }
}

impl BlockVector {
    /// A vector of the block itself.
    #[doc(hidden)]
    pub fn new(block: usize, coordinates: Vec<Complex64>) -> Self {
        Self { block, copy: 0, coordinates: Arc::new(coordinates) }
    }
}

/// What an observer of a search sees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SpectrumProgress {
    /// The resolution that is about to be solved.
    pub modes: usize,
    /// The leading eigenvalue at the resolution before, if there is one.
    pub leading: Option<Complex64>,
}

impl SpectrumProgress {
    /// For a search of another crate.
    #[doc(hidden)]
    pub fn new(modes: usize, leading: Option<Complex64>) -> Self {
        Self { modes, leading }
    }
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(&SpectrumProgress) -> ControlFlow<()>;

/// How many eigenvalues to list.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub(super) most: usize,
    /// Whether the list may run one over, to keep a pair whole.
    pub(super) may_exceed: bool,
}

/// Sorts by rising `rank`, with each value beside a conjugate, and keeps as many as were asked for.
/// Returns the number dropped.
pub(super) fn shortlist<V>(
    eigenvalues: &mut Vec<Eigenvalue<V>>,
    Quota { most, may_exceed }: Quota,
    rank: impl Fn(Complex64) -> f64,
) -> usize {
    eigenvalues.sort_by(|a, b| rank(a.value).total_cmp(&rank(b.value)));
    let mut kept = 0;
    while kept < eigenvalues.len().min(most) {
        let value = eigenvalues[kept].value;
        let mut tied = eigenvalues[kept..].iter().take_while(|e| rank(e.value) == rank(value));
        let Some(offset) = tied.position(|e| value.im != 0.0 && e.value == value.conj()) else {
            kept += 1;
            continue;
        };
        if kept + 2 > most && !may_exceed {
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

/// What an eigenvalue of a block is in one of its copies.
pub(super) fn in_copy(conjugates: bool, value: Complex64) -> Complex64 {
    // Adding zero turns the conjugate of a real value's +0i back into +0i.
    if conjugates { value.conj() + Complex64::ZERO } else { value }
}
