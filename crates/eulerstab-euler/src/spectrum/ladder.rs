//! Which resolutions a search visits, and what it does on each.
//!
//! The choices depend on the problem alone, never on the machine, so a result can be reproduced.

use crate::sector::Sector;

/// The work that dense solves may take, as Σ n³ over the sectors: some ten seconds of one core.
const DENSE_BUDGET: f64 = 8e9;
/// Beyond this many times the flow's own K, a coarse search shows nothing new.
const COARSE_BANDWIDTHS: f64 = 28.0;
/// The total dimension up to which Arnoldi's method searches a rung.
const SURVEY_SIZE: f64 = 70_000.0;
/// The same for a flow on one shell, whose instabilities all come from its few modes inside it.
const SHELL_SURVEY_SIZE: f64 = 30_000.0;

pub(super) struct Ladder {
    /// Rising truncations that end at K. The first is solved densely, as is half of it.
    pub(super) rungs: Vec<usize>,
    /// The finest rung on which Arnoldi's method looks for new eigenvalues.
    pub(super) surveyed: usize,
}

impl Ladder {
    pub(super) fn new(sectors: &[Sector], modes: usize) -> Self {
        let coarse = COARSE_BANDWIDTHS * sectors.first().map_or(1.0, |s| s.coupling().bandwidth());
        let mut rungs = vec![modes];
        let mut lowest = modes;
        while lowest > 1
            && (dense_work(sectors, lowest) > DENSE_BUDGET
                || lowest < modes && lowest as f64 > coarse)
        {
            lowest = half(lowest);
            rungs.insert(0, lowest);
        }
        let is_shell = sectors.first().is_some_and(|sector| sector.coupling().shell().is_some());
        let limit = if is_shell { SHELL_SURVEY_SIZE } else { SURVEY_SIZE };
        let is_surveyed = |&&rung: &&usize| {
            let is_needed = rung as f64 <= 2.0 * coarse || total_size(sectors, modes) <= limit;
            is_needed && total_size(sectors, rung) <= limit
        };
        let surveyed = rungs.iter().rfind(is_surveyed).copied().unwrap_or(lowest);
        Self { rungs, surveyed }
    }
}

/// About half of K, with the same parity: odd and even truncations can converge along different
/// paths, and a drift should measure one of them.
pub(super) fn half(modes: usize) -> usize {
    let half = modes / 2;
    if modes >= 8 && half % 2 != modes % 2 { half + 1 } else { half }
}

/// Whether a search of these sectors takes no more than a few seconds.
pub(super) fn is_quick(sectors: &[Sector]) -> bool {
    let open = || sectors.iter().filter(|sector| sector.unstable_bound() != Some(0));
    if open().all(|sector| !sector.coupling().lattice.is_planar()) {
        return open().map(|sector| sector_work(sector.size())).sum::<f64>() <= DENSE_BUDGET / 2.0;
    }
    let candidates = |sector: &Sector| sector.unstable_bound().unwrap_or(8) as f64;
    open().map(|sector| candidates(sector) * sector.factorisation_bytes()).sum::<f64>() <= 4e8
}

fn sizes(sectors: &[Sector], modes: usize) -> impl Iterator<Item = f64> {
    let at_rung = sectors.iter().map(move |sector| sector.with_modes(modes));
    at_rung.filter(Sector::meets_truncation).map(|sector| sector.size())
}

fn total_size(sectors: &[Sector], modes: usize) -> f64 {
    sizes(sectors, modes).sum()
}

fn dense_work(sectors: &[Sector], modes: usize) -> f64 {
    sizes(sectors, modes).map(sector_work).sum()
}

/// Small matrices run further below the speed of large ones.
fn sector_work(size: f64) -> f64 {
    size * size * (size + 500.0)
}
