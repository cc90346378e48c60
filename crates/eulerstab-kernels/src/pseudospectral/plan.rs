//! What the passes of the transforms share and never change.

use eulerstab_torus::Truncation;

use super::fft::Fft;
use crate::coefficients::{Coefficients, Direction, Inverses};
use crate::lanes::WIDEST;

/// The smallest grid of at least `least` points that the transforms support.
pub fn grid_size(least: usize) -> usize {
    let smooth = |size: &usize| {
        let strip = |mut rest: usize, factor| {
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
            rest
        };
        [2, 3, 5].into_iter().fold(*size, strip) == 1
    };
    let start = least.next_multiple_of(WIDEST);
    (start..).step_by(WIDEST).find(smooth).expect("a power of two qualifies")
}

pub(super) struct Plan {
    pub(super) truncation: Truncation,
    /// The points along x and along y, with a transform for each.
    pub(super) grid: [usize; 2],
    pub(super) fft: [Fft; 2],
    /// Over this rank's rows, in whole batches.
    pub(super) rows: Direction,
    pub(super) columns: Direction,
    /// A table has, for each batch of rows, a register for each j₂.
    pub(super) inverses: Inverses,
}

impl Plan {
    pub(super) fn new(coefficients: &Coefficients, grid: [usize; 2], lanes: usize) -> Self {
        let truncation = coefficients.truncation;
        let (own, reach) = (coefficients.ranks.share(truncation.rows()), truncation.0[1] as i32);
        let rows = own.start as i32..(own.start + own.len().next_multiple_of(lanes)) as i32;
        let cells =
            rows.clone().step_by(lanes).flat_map(|j1| (-reach..=reach).map(move |j2| (j1, j2)));
        let modes = cells.flat_map(|(j1, j2)| (j1..j1 + lanes as i32).map(move |j1| [j1, j2]));
        Self {
            truncation,
            grid,
            fft: grid.map(Fft::new),
            inverses: coefficients.inverses(rows.len() * truncation.width(), modes),
            rows: coefficients.direction(0, rows),
            columns: coefficients.direction(1, -reach..=reach),
        }
    }

    /// That of the transforms, and the ½ of a real part.
    pub(super) fn normalisation(&self) -> f64 {
        0.5 / (self.grid[0] * self.grid[1]) as f64
    }

    /// The cells from one line to the next. The spare ones keep lines from sharing cache sets.
    pub(super) fn line_stride(&self) -> usize {
        self.grid[1] + WIDEST
    }
}
