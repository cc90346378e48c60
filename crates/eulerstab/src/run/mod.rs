//! What the commands do: from a user's words to a summary and a folder of files.
//!
//! A [`Setup`] names a flow and its discretisation. Each command takes one, a request, an optional
//! [`Output`] folder and a [`Monitor`], and returns a summary that serialises to the command's JSON.
//! Bad input is refused before any file is touched.
//!
//! ```
//! use eulerstab::run::{self, Setup, Source, SpectrumRequest};
//!
//! let setup = Setup::new(Source::Psi("cos(x + y)".into())).modes(32);
//! let summary = run::spectrum(&setup, &SpectrumRequest::default(), None, &mut ())?;
//! assert_eq!(summary.eigenvalues.len(), 4);
//! # Ok::<(), eulerstab::Error>(())
//! ```

mod bloch;
mod critical;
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

pub use bloch::{BlochRequest, BlochSummary, bloch};
pub use critical::{CriticalRequest, CriticalSummary, critical};
pub use evolve::{EvolveRequest, EvolveSummary, Perturbation, evolve};
pub use growth::{GrowthRequest, GrowthSummary, growth};
pub use inspect::{
    InspectRequest, InspectSummary, RegularitySummary, StagnationSummary, StripSummary, inspect,
};
pub use monitor::Monitor;
pub use output::Output;
pub use resolvent::{
    PseudospectrumRequest, PseudospectrumSummary, ResolventRequest, ResolventSummary,
    pseudospectrum, resolvent,
};
pub use setup::{Setup, Source};
pub use spectrum::{EigenvalueSummary, SpectrumRequest, SpectrumSummary, spectrum};
pub use streamline::{LimitSummary, StreamlineSummary, streamline};

/// Writes a variant of an enum in JSON as the name that it displays.
fn serialise_name<S: serde::Serializer>(
    name: &impl std::fmt::Display,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_str(name)
}
