//! The all-to-all exchange between the pass along y and the pass along x.
//!
//! A rank keeps the lines of its own rows j₁, and does the pass along x for its share of y. It
//! borrows those values from the other ranks' lines and returns them afterwards, in rounds that
//! are small enough to stay in cache. Its own lines are never copied.

use std::ops::Range;

use eulerstab_torus::slab::Ranks;
use ndarray::{ArrayViewMut2, Axis, Slice};

use super::lanes::WIDEST;
use super::pseudospectral::Plan;
use super::storage::Aligned;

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
    /// For each rank, its share of y, as numbers of a line.
    columns: Vec<Range<usize>>,
    /// The numbers from one line to the next, and those of a line that a rank takes in a round.
    stride: usize,
    piece: usize,
    /// What this rank lends in a round, and what it borrows.
    lent: Aligned,
    borrowed: Aligned,
    sends: Vec<Range<usize>>,
    counts: Vec<usize>,
}

impl Transpose {
    /// Collective. `lanes` must be the same on every rank.
    pub(super) fn new(plan: &Plan, ranks: &Ranks, lanes: usize, threads: usize) -> Self {
        let (size, cell) = (ranks.size(), 2 * lanes);
        let shares = |count| (0..size).map(move |rank| ranks.share_of(rank, count));
        let line = |row: usize| 2 * row.div_ceil(lanes);
        let lines: Vec<_> = shares(plan.modes + 1).map(|j1| line(j1.start)..line(j1.end)).collect();
        let columns = shares(plan.grid).map(|y| cell * y.start..cell * y.end).collect();

        let (all, own) = (line(plan.modes + 1), lines[ranks.rank()].len());
        let threads = ranks.max(threads as f64) as usize;
        let bytes = (ROUND_BYTES * threads).max(MESSAGE_BYTES * size);
        let values = (bytes / (all * cell * size_of::<f64>())).max(1);
        let values = if size == 1 { plan.grid } else { values.next_multiple_of(WIDEST * threads) };
        let piece = cell * values.min(ranks.share_of(0, plan.grid).len());
        Self {
            ranks: ranks.clone(),
            lent: Aligned::zeros(own * (size - 1) * piece),
            borrowed: Aligned::zeros((all - own) * piece),
            sends: vec![0..0; size],
            counts: vec![0; size],
            stride: cell * plan.line_stride(),
            piece,
            lines,
            columns,
        }
    }

    /// Calls `work(offset, lines)` on each piece of this rank's share of y, where `offset` counts
    /// numbers from the start of that share. If `changes`, the results go back to their owners.
    pub(super) fn for_each_piece(
        &mut self,
        own: &mut [f64],
        changes: bool,
        mut work: impl FnMut(usize, Lines<'_>),
    ) {
        let Self { ranks, lines, columns, stride, piece, lent, borrowed, sends, counts } = self;
        let (me, stride, piece) = (ranks.rank(), *stride, *piece);
        let (earlier, later) = (lines[me].start, lines[lines.len() - 1].end - lines[me].end);
        for offset in (0..columns[0].len()).step_by(piece) {
            let part = |rank: usize| {
                let Range { start, end } = columns[rank];
                (start + offset).min(end)..(start + offset + piece).min(end)
            };
            let loan =
                |from: usize, to| usize::from(from != to) * lines[from].len() * part(to).len();
            let others = || (0..lines.len()).filter(|&rank| rank != me).map(part);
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
                work(offset, [before, here.slice_axis_move(Axis(1), Slice::from(part(me))), after]);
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
