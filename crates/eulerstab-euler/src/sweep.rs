//! What the analyses that fill a square grid of values have in common.

use crate::Error;

/// What an observer of [`pseudospectrum_with`](crate::Problem::pseudospectrum_with) or
/// [`bloch_sweep_with`](crate::Problem::bloch_sweep_with) sees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SweepProgress {
    /// The part of the work that is done, from 0 to 1.
    pub share: f64,
}

/// Succeeds if the grid can have this many points along a side.
pub(crate) fn check_points(points: usize) -> Result<(), Error> {
    Error::check_option((2..=4096).contains(&points), "points", "from 2 to 4096", points as f64)
}
