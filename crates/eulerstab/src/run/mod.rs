//! What the commands do: from a flow to a result, and from that to a folder of files.
//!
//! A [`Setup`] names a flow and its discretisation. Each command is a [`Request`], which computes
//! an [`Outcome`]: a summary that serialises to the command's JSON, and the fields. Saving and
//! drawing it are separate calls, and only drawing needs the feature `plot`.
//!
//! ```
//! use eulerstab::prelude::*;
//! use eulerstab::run::{Request, Setup, SpectrumRequest};
//!
//! let psi = Field::from_fn(Torus::default(), |x, y| (x + y).cos())?;
//! let setup = Setup::new(Flow::from_stream_function(psi)?.into()).modes(32);
//! let outcome = SpectrumRequest::default().compute(&setup, &mut ())?;
//! assert_eq!(outcome.summary.eigenvalues.len(), 4);
//! let samples = outcome.fields[0].eigenfunction()?.re.to_grid([64, 64]);
//! # Ok::<(), Error>(())
//! ```
//!
//! A shear or a circular vortex has a [`ProfileSetup`], and requests of its own.
//!
//! The function of a command's name does all of it at once, as the command line does. Bad input is
//! refused before any file is touched.

mod adjoint;
mod bloch;
mod critical;
mod digits;
mod eigenvalues;
mod evolve;
mod growth;
mod hindrance;
mod inspect;
mod method;
mod monitor;
mod notes;
mod output;
mod parallel;
mod perturbation;
mod physics;
#[cfg(feature = "plot")]
mod picture;
mod prelude;
mod product;
mod profile;
mod request;
mod resolvent;
mod searched;
mod settings;
mod setup;
mod short_wave;
mod source;
mod spectrum;
mod state;
mod streamline;
mod sweep;
mod typed;

pub use self::parallel::ParallelMode;
pub use self::product::Product;
pub use self::profile::*;
pub use self::request::{Outcome, Request};
use self::request::{Session, Solved};
pub use self::short_wave::{ShortWaveRow, ShortWaveSummary};
pub use self::source::Source;
pub use self::sweep::*;
pub use self::{
    bloch::*, critical::*, eigenvalues::*, evolve::*, growth::*, inspect::*, monitor::*, output::*,
};
pub use self::{digits::Significant, searched::Searched};
pub use self::{perturbation::*, resolvent::*, setup::*, spectrum::*, streamline::*, typed::*};
use crate::Result;

macro_rules! commands {
    ($($name:ident: $request:ty => $summary:ty,)*) => {$(
        #[doc = concat!("[Runs](Request::run) a [`", stringify!($request), "`] for its summary.")]
        ///
        /// # Errors
        /// As for [`Request::run`].
        pub fn $name(
            setup: &Setup,
            request: &$request,
            output: Option<&Output>,
            monitor: &mut impl Monitor,
        ) -> Result<$summary> {
            Ok(request.run(setup, output, monitor)?.summary)
        }
    )*};
}

commands! {
    bloch: BlochRequest => BlochSummary,
    critical: CriticalRequest => CriticalSummary,
    evolve: EvolveRequest => EvolveSummary,
    growth: GrowthRequest => GrowthSummary,
    inspect: InspectRequest => InspectSummary,
    pseudospectrum: PseudospectrumRequest => PseudospectrumSummary,
    resolvent: ResolventRequest => ResolventSummary,
    spectrum: SpectrumRequest => SpectrumSummary,
    sweep: SweepRequest => SweepSummary,
}

/// [Runs](Request::run) a [`StreamlineRequest`] for its summary.
///
/// # Errors
/// As for [`Request::run`].
pub fn streamline(
    setup: &Setup,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<StreamlineSummary> {
    Ok(StreamlineRequest::default().run(setup, output, monitor)?.summary)
}
