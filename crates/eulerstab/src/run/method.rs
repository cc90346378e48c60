//! Choosing between the streamline method and the Galerkin matrix.

use std::ops::ControlFlow;

use super::Session;
use super::prelude::*;
use crate::euler::{Spectrum, SpectrumProgress};
use crate::streamline::{self, Obstacle, StreamlineSearch};

/// The seconds of one core beyond which a Galerkin truncation is not refined.
pub(super) const PATIENCE: f64 = 100.0;

/// How eigenvalues are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Those of the flow itself, to a tolerance: by the streamline method where it applies, and else
    /// by refining the Galerkin truncation. It is [`Self::Galerkin`] with a truncation or a filter, for
    /// the eigenvalues near a point, and on several ranks.
    #[default]
    Auto,
    /// Those of the truncated matrix, by [`Problem::spectrum`].
    Galerkin,
    /// By a [`StreamlineSearch`]. A truncation is that of the stream function alone.
    Streamline,
}

/// Succeeds if nothing damps the problem.
pub(super) fn check_undamped(problem: &Problem) -> Result<(), Obstacle> {
    let is_undamped = problem.viscosity() == 0.0 && problem.filter() == Filter::None;
    if is_undamped { Ok(()) } else { Err(Obstacle::Damping) }
}

impl Session<'_> {
    /// Whether the question is about the flow itself, as opposed to one discretisation of it.
    pub(super) fn asks_for_limit(&self) -> bool {
        let setup = self.setup;
        setup.truncation.is_none() && setup.filter == Filter::None && setup.ranks.size() == 1
    }

    /// An observer whose reports of progress begin with `task`.
    pub(super) fn observer(
        &mut self,
        task: &str,
    ) -> impl FnMut(&SpectrumProgress) -> ControlFlow<()> {
        move |&SpectrumProgress { modes, leading, .. }| {
            let so_far = leading.map(|value| format!(", leading so far {:.5}", Significant(value)));
            self.monitor
                .progress(&format_args!("{task}K = {modes}{}", so_far.unwrap_or_default()), None)
        }
    }

    /// The streamline method on the whole flow of a problem.
    pub(super) fn along_streamlines(
        &mut self,
        problem: &Problem,
        search: StreamlineSearch,
        task: &str,
    ) -> Result<Spectrum, streamline::Error> {
        check_undamped(problem)?;
        self.announce(problem, search.cost(problem.whole_flow()), "the resolution, with `modes`");
        search.run_with(problem.whole_flow(), None, self.observer(task))
    }

    /// Says why the Galerkin matrix stands in for the streamline method, unless it is the better
    /// one. Bad input is passed on.
    pub(super) fn fall_back(&mut self, cause: streamline::Error) -> Result<Option<String>> {
        let cause = match cause {
            streamline::Error::Obstacle(Obstacle::Damping) => return Ok(None),
            streamline::Error::Euler(error) if error.is_bad_input() => return Err(error.into()),
            streamline::Error::Euler(error) => format!("the streamline method failed ({error})"),
            obstacle => obstacle.to_string(),
        };
        self.monitor.note(&format_args!("{cause}; using the Galerkin matrix"));
        Ok(Some(cause))
    }
}
