//! The rows beyond its own slab that a rank's stencil reads.

use std::ops::Range;

use eulerstab_torus::Truncation;
use eulerstab_torus::slab::Ranks;
use num_complex::Complex64;

/// The rows of one field below a slab, and then those above it.
#[derive(Default)]
pub(super) struct Halo {
    rows: Vec<Complex64>,
    /// The lowest of them.
    lowest: usize,
    sends: Vec<Range<usize>>,
    counts: Vec<usize>,
}

impl Halo {
    /// Fetches the rows within `depth` of this rank's `slab`, from as many ranks as hold them.
    /// Their mirror images are among them too. Collective.
    pub(super) fn fetch(
        &mut self,
        ranks: &Ranks,
        kept: Truncation,
        depth: usize,
        slab: &[Complex64],
    ) {
        if ranks.size() == 1 {
            return;
        }
        let held = |rank| ranks.share_of(rank, kept.rows());
        let wants = |rank| match held(rank) {
            rows if rows.is_empty() => rows,
            rows => rows.start.saturating_sub(depth)..rows.end + depth,
        };
        ranks.plan_rows(2 * kept.width(), held, wants, &mut self.sends, &mut self.counts);
        (self.sends[ranks.rank()], self.counts[ranks.rank()]) = (0..0, 0);
        self.lowest = wants(ranks.rank()).start;
        self.rows.resize(self.counts.iter().sum::<usize>() / 2, Complex64::ZERO);
        ranks.exchange(slab, &self.sends, &mut self.rows, &self.counts);
    }
}

/// A slab that starts at the row `first`, with its halo.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) slab: &'a [Complex64],
    pub(super) first: usize,
    pub(super) halo: &'a Halo,
}

impl<'a> Source<'a> {
    pub(super) fn row(self, j1: usize, width: usize) -> &'a [Complex64] {
        let in_halo = |skipped| &self.halo.rows[(j1 - self.halo.lowest) * width - skipped..];
        let rest = match j1.checked_sub(self.first) {
            None => in_halo(0),
            Some(row) if row * width < self.slab.len() => &self.slab[row * width..],
            Some(_) => in_halo(self.slab.len()),
        };
        &rest[..width]
    }
}
