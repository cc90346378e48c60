//! What the commands do: from a user's words to a summary and a folder of files.
//!
//! A [`Setup`] names a flow and its discretisation. Each command takes one, and an optional
//! [`Output`] folder, and returns a summary that serialises to the command's JSON. Bad input is
//! refused before any file is touched. A command whose name ends in `_on` runs on all the
//! [`Ranks`](crate::torus::slab::Ranks) of a job.
//!
//! ```
//! use eulerstab::run::{self, Setup, Source, SpectrumRequest};
//!
//! let setup = Setup::new(Source::Psi("cos(x + y)".into())).modes(32);
//! let summary = run::spectrum(&setup, &SpectrumRequest::default(), None, &mut ())?;
//! assert_eq!(summary.eigenvalues.len(), 4);
//! # Ok::<(), eulerstab::Error>(())
//! ```

mod evolve;
mod growth;
mod inspect;
mod monitor;
mod output;
mod resolvent;
mod setup;
mod shared;
mod spectrum;
mod streamline;
mod threshold;

pub use evolve::{EvolveRequest, EvolveSummary, Perturbation, evolve, evolve_on};
pub use growth::{GrowthRequest, GrowthSummary, growth, growth_on};
pub use inspect::{InspectSummary, RegularitySummary, StagnationSummary, StripSummary, inspect};
pub use monitor::Monitor;
pub use output::Output;
pub use resolvent::{PseudospectrumSummary, ResolventSummary, pseudospectrum, resolvent};
pub use setup::{Setup, Source};
pub use spectrum::{EigenvalueSummary, SpectrumRequest, SpectrumSummary, spectrum, spectrum_on};
pub use streamline::{LimitSummary, StreamlineSummary, streamline};
pub use threshold::{BlochSummary, CriticalSummary, bloch, critical};
