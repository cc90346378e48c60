//! What the examples share: their size, their output, a few measurements, and their checks.

mod check;
mod experiment;
mod measure;

pub use check::{LIMIT, check_near, check_within, truncation_error};
pub use experiment::{Experiment, Failure, Result, Sizes};
pub use measure::{Mode, chart_against_time, history, mean_rate, power_law};
