//! What the examples share: their size, their output, and a few measurements.

mod experiment;
mod measure;

pub use experiment::{Experiment, Failure, Result, Sizes};
pub use measure::{Mode, chart_against_time, history, mean_rate, power_law};
