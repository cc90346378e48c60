//! The commands for shears and circular vortices.

mod critical;
mod files;
mod inspect;
#[cfg(feature = "plot")]
mod pictures;
mod response;
mod setup;
mod spectrum;
mod waves;

pub use self::{critical::*, inspect::*, response::*, setup::*, spectrum::*, waves::*};
