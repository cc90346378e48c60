//! The all-to-all exchange between the pass along y and the pass along x.
//!
//! A rank keeps the lines of its own rows j₁, and does the pass along x for its share of y. It
//! borrows those values from the other ranks' lines and returns them afterwards, in rounds that
//! are small enough to stay in cache. Each round shares out the next stretch of y, so that what the
//! following one copies is a single piece of each line, and can be fetched during the arithmetic.

use std::ops::Range;

use eulerstab_torus::slab::Ranks;
use ndarray::{ArrayViewMut2, Axis, Slice};

use super::plan::Plan;
use crate::lanes::WIDEST;
use crate::storage::{Ahead, Aligned};

/// The bytes of all lines that one thread works on in a round.
const ROUND_BYTES: usize = 1 << 20;
/// With many ranks, rounds grow so that a message has about this many bytes.
const MESSAGE_BYTES: usize = 64 << 10;

/// All lines over some values of y: those of earlier ranks, of this one, and of later ranks.
pub(super) type Lines<'a> = [ArrayViewMut2<'a, f64>; 3];

pub(super) struct Transpose {
    ranks: Ranks,
    /// For each rank, the lines that it keeps.
    lines: Vec<Range<usize>>,
    /// The values of y in all, and those that a rank takes in a full round.
    grid: usize,
    piece: usize,
    /// The numbers of a line for one value of y, and from one line to the next.
    cell: usize,
    stride: usize,
    /// The numbers that this rank lends in a round, those that it borrows, and its own lines. Being
    /// one array puts the first two on a huge page, which MPI copies from much more cheaply.
    storage: Aligned,
    lent: usize,
    borrowed: usize,
    sends: Vec<Range<usize>>,
    counts: Vec<usize>,
}

impl Transpose {
    /// Collective. `lanes` must be the same on every rank.
    pub(super) fn new(plan: &Plan, ranks: &Ranks, lanes: usize, threads: usize) -> Self {
        let (size, cell) = (ranks.size(), 2 * lanes);
        let shares = (0..size).map(|rank| ranks.share_of(rank, plan.truncation.rows()));
        let line = |row: usize| 2 * row.div_ceil(lanes);
        let lines: Vec<_> = shares.map(|j1| line(j1.start)..line(j1.end)).collect();

        let (all, own) = (line(plan.truncation.rows()), lines[ranks.rank()].len());
        let threads = ranks.max(threads as f64) as usize;
        let bytes = (ROUND_BYTES * threads).max(MESSAGE_BYTES * size);
        let piece = (bytes / (all * cell * size_of::<f64>())).max(1);
        let piece = if size == 1 { plan.grid[1] } else { piece.next_multiple_of(WIDEST * threads) };
        let piece = piece.min(ranks.share_of(0, plan.grid[1]).len());
        let [lent, borrowed] = [own * (size - 1), all - own].map(|lines| lines * piece * cell);
        let stride = cell * plan.line_stride();
        Self {
            ranks: ranks.clone(),
            storage: Aligned::zeros(lent + borrowed + own * stride),
            lent,
            borrowed,
            sends: vec![0..0; size],
            counts: vec![0; size],
            stride,
            grid: plan.grid[1],
            piece,
            cell,
            lines,
        }
    }

    /// This rank's lines: coefficients over j₁ of values over y.
    pub(super) fn own_lines(&mut self) -> &mut [f64] {
        &mut self.storage[self.lent + self.borrowed..]
    }

    /// Calls `work(offset, lines, ahead)` on each piece of this rank's share of y, where `offset`
    /// counts values of y from the start of that share. `ahead` is what to fetch while working on
    /// the piece's first batch. If `changes`, the results go back to their owners.
    pub(super) fn for_each_piece(
        &mut self,
        changes: bool,
        mut work: impl FnMut(usize, Lines<'_>, Ahead),
    ) {
        let Self { grid, piece, cell, stride, .. } = *self;
        let Self { ranks, lines, storage, sends, counts, .. } = self;
        let (buffers, own) = storage.split_at_mut(self.lent + self.borrowed);
        let (lent, borrowed) = buffers.split_at_mut(self.lent);
        let (me, size) = (ranks.rank(), ranks.size());
        let (earlier, later) = (lines[me].start, lines[size - 1].end - lines[me].end);

        // A batch has a value of y in each lane. One rank fetches the next batch, several the next round.
        let batch = cell / 2;
        let lead = if size == 1 { batch } else { size * piece };
        let bytes = |numbers: usize| numbers * size_of::<f64>();
        let first = Ahead::at(own.as_ptr().addr(), bytes(size * batch * cell));
        let first = first.repeated(lines[me].len(), bytes(stride));

        for start in (0..grid).step_by(size * piece) {
            let part = |rank: usize| {
                let share = ranks.share_of(rank, (grid - start).min(size * piece));
                cell * (start + share.start)..cell * (start + share.end)
            };
            let loan =
                |from: usize, to| usize::from(from != to) * lines[from].len() * part(to).len();
            let others = || (0..size).filter(|&rank| rank != me).map(part);
            let each_line = |part: Range<usize>| {
                (0..lines[me].len()).map(move |i| i * stride + part.start..i * stride + part.end)
            };

            let mut at = 0;
            for span in others().flat_map(each_line) {
                lent[at..at + span.len()].copy_from_slice(&own[span.clone()]);
                at += span.len();
            }
            lay_out(sends, counts, |rank| loan(me, rank), |rank| loan(rank, me));
            ranks.exchange(&lent[..], sends, &mut borrowed[..], counts);

            let width = part(me).len();
            if width > 0 {
                let (before, after) =
                    matrix(borrowed, earlier + later, width).split_at(Axis(0), earlier);
                let here = matrix(own, lines[me].len(), stride);
                let here = here.slice_axis_move(Axis(1), Slice::from(part(me)));
                let ahead = first.shifted(bytes((start + lead) * cell));
                work(start / size, [before, here, after], ahead);
            }

            if changes {
                lay_out(sends, counts, |rank| loan(rank, me), |rank| loan(me, rank));
                ranks.exchange(&borrowed[..], sends, &mut lent[..], counts);
                let mut at = 0;
                for span in others().flat_map(each_line) {
                    own[span.clone()].copy_from_slice(&lent[at..at + span.len()]);
                    at += span.len();
                }
            }
        }
    }
}

fn matrix(numbers: &mut [f64], rows: usize, columns: usize) -> ArrayViewMut2<'_, f64> {
    ArrayViewMut2::from_shape((rows, columns), &mut numbers[..rows * columns])
        .expect("the slice has just that size")
}

/// Plans an exchange of consecutive messages with these lengths.
fn lay_out(
    sends: &mut [Range<usize>],
    counts: &mut [usize],
    sent: impl Fn(usize) -> usize,
    received: impl Fn(usize) -> usize,
) {
    let mut start = 0;
    for (rank, (send, count)) in sends.iter_mut().zip(counts).enumerate() {
        (*send, *count) = (start..start + sent(rank), received(rank));
        start = send.end;
    }
}
