use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use num_complex::Complex64;

/// Rows are shared out in groups of this many, which fill the widest SIMD register.
const GROUP: usize = 8;

/// How [`Communicator::reduce`] combines the ranks' numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Their sum.
    Sum,
    /// The largest.
    Max,
}

/// How the processes of a job talk. All of them make the same calls in the same order, from one
/// thread at a time. A failure to communicate ends the job.
pub trait Communicator: Send + Sync + RefUnwindSafe {
    /// The number of this process, from 0.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn size(&self) -> usize;

    /// How many of them share this machine's memory, this one included.
    fn size_on_machine(&self) -> usize;

    /// Combines `values` entry by entry over all ranks. Every rank must get the same bits.
    fn reduce(&self, values: &mut [f64], reduction: Reduction);

    /// Sends `from[sends[r]]` to each rank r, and receives `counts[r]` numbers from it. What is
    /// received fills `to` from its start, in the order of the ranks. A rank may send to itself.
    fn exchange(&self, from: &[f64], sends: &[Range<usize>], to: &mut [f64], counts: &[usize]);
}

/// The processes that hold a field between them. Cloning is cheap.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<dyn Communicator>>);

impl Ranks {
    /// This process on its own, which is the default.
    pub const fn alone() -> Self {
        Self(None)
    }

    /// The processes that a communicator joins.
    pub fn new(communicator: Arc<dyn Communicator>) -> Self {
        Self(Some(communicator))
    }

    /// The number of this process, from 0.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.rank())
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |link| link.size())
    }

    /// Whether this is rank 0, which holds the row j₁ = 0 and writes the files.
    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// The part of the job's memory that this machine has to supply.
    #[doc(hidden)]
    pub fn machine_fraction(&self) -> f64 {
        self.0.as_ref().map_or(1.0, |link| link.size_on_machine() as f64 / link.size() as f64)
    }

    /// This rank's part of `count` rows. Parts are consecutive, and start at multiples of eight.
    pub fn share(&self, count: usize) -> Range<usize> {
        self.share_of(self.rank(), count)
    }

    /// The [share](Self::share) of any rank.
    pub fn share_of(&self, rank: usize, count: usize) -> Range<usize> {
        let (groups, size) = (count.div_ceil(GROUP), self.size());
        let start = |rank: usize| (GROUP * (groups * rank).div_ceil(size)).min(count);
        start(rank)..start(rank + 1)
    }

    /// [`Communicator::reduce`]. Collective.
    pub fn reduce(&self, values: &mut [f64], reduction: Reduction) {
        if let Some(link) = &self.0 {
            link.reduce(values, reduction);
        }
    }

    /// The sum of the ranks' values. Collective.
    pub fn sum(&self, mut value: f64) -> f64 {
        self.reduce(std::slice::from_mut(&mut value), Reduction::Sum);
        value
    }

    /// The largest of the ranks' values. Collective.
    pub fn max(&self, mut value: f64) -> f64 {
        self.reduce(std::slice::from_mut(&mut value), Reduction::Max);
        value
    }

    /// For each condition, whether it holds on any rank. Collective.
    pub fn any<const N: usize>(&self, conditions: [bool; N]) -> [bool; N] {
        let mut votes = conditions.map(f64::from);
        self.reduce(&mut votes, Reduction::Max);
        votes.map(|vote| vote > 0.0)
    }

    /// [`Communicator::exchange`] for `f64` or complex entries. `sends` and `counts` are in units
    /// of `f64` either way. Collective.
    pub fn exchange<T: Pod>(
        &self,
        from: &[T],
        sends: &[Range<usize>],
        to: &mut [T],
        counts: &[usize],
    ) {
        let (from, to) = (cast_slice(from), cast_slice_mut(to));
        match &self.0 {
            Some(link) => link.exchange(from, sends, to, counts),
            None => to[..counts[0]].copy_from_slice(&from[sends[0].clone()]),
        }
    }

    /// Sets `sends` and `counts` for an [exchange](Self::exchange) of rows of `width` numbers, in
    /// which each rank gets the rows that it `wants` from those that the ranks have `held`.
    #[doc(hidden)]
    pub fn plan_rows(
        &self,
        width: usize,
        held: impl Fn(usize) -> Range<usize>,
        wants: impl Fn(usize) -> Range<usize>,
        sends: &mut Vec<Range<usize>>,
        counts: &mut Vec<usize>,
    ) {
        let part = |from, to| {
            let (held, wanted) = (held(from), wants(to));
            let place = |row: usize| (row.clamp(held.start, held.end) - held.start) * width;
            place(wanted.start)..place(wanted.end)
        };
        sends.clear();
        sends.extend((0..self.size()).map(|to| part(self.rank(), to)));
        counts.clear();
        counts.extend((0..self.size()).map(|from| part(from, self.rank()).len()));
    }

    /// Shows rank 0 each row of an array of the shape `[rows, columns]` in turn, a few at a time.
    /// `held` is this rank's [share](Self::share), of `f64` or complex entries. Collective.
    ///
    /// # Errors
    /// The first error of `visit`, on rank 0 alone. The job cannot go on after it.
    #[doc(hidden)]
    pub fn for_each_row<T: Pod, E>(
        &self,
        held: &[T],
        [rows, columns]: [usize; 2],
        mut visit: impl FnMut(&[T]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut group = vec![T::zeroed(); if self.is_first() { GROUP * columns } else { 0 }];
        let (mut sends, mut counts) = (Vec::new(), Vec::new());
        let width = columns * size_of::<T>() / size_of::<f64>();
        for first in (0..rows).step_by(GROUP) {
            let wants = |rank| if rank == 0 { first..first + GROUP } else { 0..0 };
            self.plan_rows(width, |rank| self.share_of(rank, rows), wants, &mut sends, &mut counts);
            self.exchange(held, &sends, &mut group, &counts);
            group.chunks(columns).take(rows - first).try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// From the rows of a matrix that each rank has `held` to its share of the `columns`.
    pub(crate) fn rows_to_columns(
        &self,
        matrix: Vec<Complex64>,
        held: impl Fn(usize) -> Range<usize>,
        columns: usize,
    ) -> Vec<Complex64> {
        if self.size() == 1 {
            return matrix;
        }
        let (mut packed, mut sends) = (Vec::with_capacity(matrix.len()), Vec::new());
        for rank in 0..self.size() {
            let (start, share) = (2 * packed.len(), self.share_of(rank, columns));
            matrix.chunks(columns).for_each(|row| packed.extend_from_slice(&row[share.clone()]));
            sends.push(start..2 * packed.len());
        }
        drop(matrix);
        let width = 2 * self.share(columns).len();
        let counts: Vec<_> = (0..self.size()).map(|rank| held(rank).len() * width).collect();
        self.received(&packed, &sends, &counts)
    }

    /// The inverse of [`Self::rows_to_columns`].
    pub(crate) fn columns_to_rows(
        &self,
        matrix: Vec<Complex64>,
        held: impl Fn(usize) -> Range<usize>,
        columns: usize,
    ) -> Vec<Complex64> {
        if self.size() == 1 {
            return matrix;
        }
        let (rows, width) = (held(self.rank()).len(), 2 * self.share(columns).len());
        let shares = || (0..self.size()).map(|rank| self.share_of(rank, columns));
        let sends = (0..self.size()).map(held).map(|rows| rows.start * width..rows.end * width);
        let counts: Vec<_> = shares().map(|share| 2 * rows * share.len()).collect();
        let packed = self.received(&matrix, &sends.collect::<Vec<_>>(), &counts);
        drop(matrix);
        let mut matrix = Vec::with_capacity(packed.len());
        for (row, share) in (0..rows).flat_map(|row| shares().map(move |share| (row, share))) {
            matrix.extend(&packed[rows * share.start + row * share.len()..][..share.len()]);
        }
        matrix
    }

    fn received(
        &self,
        from: &[Complex64],
        sends: &[Range<usize>],
        counts: &[usize],
    ) -> Vec<Complex64> {
        let mut to = vec![Complex64::ZERO; counts.iter().sum::<usize>() / 2];
        self.exchange(from, sends, &mut to, counts);
        to
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "rank {} of {}", self.rank(), self.size())
    }
}
