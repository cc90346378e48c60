//! Which resolutions a search visits, and what it does on each.
//!
//! The choices depend on the problem alone, never on the machine, so a result can be reproduced.

use crate::block::Block;

/// The work that dense solves may take, as Σ n³ over the blocks: some ten seconds of one core.
const DENSE_BUDGET: f64 = 8e9;
/// Beyond this many bandwidths, a coarse search shows nothing new.
const COARSE_BANDWIDTHS: f64 = 28.0;

pub(super) struct Ladder {
    /// Rising resolutions that end at the one asked for. The first is solved densely, as is half of it.
    pub(super) rungs: Vec<usize>,
    /// The finest rung on which Arnoldi's method looks for new eigenvalues.
    pub(super) surveyed: usize,
}

impl Ladder {
    pub(super) fn new(blocks: &[&dyn Block], top: usize) -> Self {
        let coarse = COARSE_BANDWIDTHS * blocks.first().map_or(1.0, |block| block.bandwidth());
        let limit = blocks.first().map_or(0.0, |block| block.survey_dimension());
        let sizes = |rung| blocks.iter().map(move |block| block.dimension(rung));
        let work = |rung| sizes(rung).map(dense_work).sum::<f64>();

        let (mut rungs, mut lowest) = (vec![top], top);
        while lowest > 1 && (work(lowest) > DENSE_BUDGET || lowest < top && lowest as f64 > coarse)
        {
            lowest = half(lowest);
            rungs.insert(0, lowest);
        }
        let is_small = |rung| sizes(rung).sum::<f64>() <= limit;
        let is_surveyed =
            |&&rung: &&usize| (rung as f64 <= 2.0 * coarse || is_small(top)) && is_small(rung);
        let surveyed = rungs.iter().rfind(is_surveyed).copied().unwrap_or(lowest);
        Self { rungs, surveyed }
    }
}

/// The work of a dense solve, about n³. Small matrices run further below the speed of large ones.
#[doc(hidden)]
pub fn dense_work(dimension: f64) -> f64 {
    dimension * dimension * (dimension + 500.0)
}

/// About half of a resolution, with the same parity: odd and even ones can converge along different
/// paths, and a drift should measure one of them.
pub fn half(resolution: usize) -> usize {
    let half = resolution / 2;
    if resolution >= 8 && half % 2 != resolution % 2 { half + 1 } else { half }
}
