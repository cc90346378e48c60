//! The `sweep` command.

mod grid;
#[cfg(feature = "plot")]
mod pictures;
mod profile;
mod range;
mod report;
mod request;
mod torus;

pub use self::range::SweepRange;
pub use self::report::{NeutralPoint, SweepPoint, SweepSummary};
pub use self::request::SweepRequest;
