//! Choosing between the methods for the flow itself, and the Galerkin matrix.

use std::ops::ControlFlow;

use super::eigenvalues::{Found, report};
use super::hindrance::Hindrance;
use super::parallel::Parallel;
use super::prelude::*;
use super::{Method, Mode, PROFILE_TOLERANCE, Session};
use crate::euler::SpectrumProgress;
use crate::streamline::{self, Obstacle, StreamlineSearch};

/// The bound on each error, relative to |λ|, unless another is asked for or the flow is parallel.
pub(super) const TOLERANCE: f64 = 1e-4;
/// The seconds of one core beyond which a Galerkin truncation is not refined.
pub(super) const PATIENCE: f64 = 100.0;

/// Succeeds if the problem has no viscosity and no filter.
pub(super) fn check_undamped(problem: &Problem) -> Result<(), streamline::Error> {
    let is_undamped = problem.viscosity() == 0.0 && problem.filter() == Filter::None;
    if is_undamped { Ok(()) } else { Err(Obstacle::Damping.into()) }
}

/// What is asked of a method for the flow itself.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) bloch: [f64; 2],
    pub(super) count: Option<usize>,
    pub(super) tolerance: Option<f64>,
    pub(super) adjoint: bool,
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

    /// The eigenvalues of the flow itself, by the `method` or else by the one that applies.
    pub(super) fn find_limit(
        &mut self,
        problem: &Problem,
        method: Method,
        goal: Goal,
        task: &str,
    ) -> Result<Found, Hindrance> {
        let parallel =
            if method == Method::Streamline { None } else { Parallel::of(problem, self.setup)? };
        if let Some(parallel) = parallel {
            return Ok(self.across_shear(problem, &parallel.adjoint(goal.adjoint)?, goal, task)?);
        }
        let reason = "the profile method is for a steady parallel flow; use `method` auto";
        Error::refuse_if(method == Method::Profile, reason)?;
        check_undamped(problem)?;
        let tolerance = goal.tolerance.unwrap_or(TOLERANCE);
        let search =
            StreamlineSearch::default().bloch(goal.bloch).count(goal.count).adjoint(goal.adjoint);
        let search = search.truncation(self.setup.truncation).tolerance(tolerance);
        self.announce(problem, search.cost(problem.whole_flow()), "the resolution, with `modes`");
        let found = search.run_with(problem.whole_flow(), None, self.observer(task))?;
        let mut found = report(problem, Method::Streamline, found, Mode::Whole);
        found.0.tolerance = Some(tolerance).filter(|_| self.setup.truncation.is_none());
        Ok(found)
    }

    fn across_shear(
        &mut self,
        problem: &Problem,
        parallel: &Parallel,
        Goal { bloch, count, tolerance, .. }: Goal,
        task: &str,
    ) -> Result<Found> {
        let tolerance = tolerance.unwrap_or(PROFILE_TOLERANCE);
        self.announce(problem, parallel.cost(), "the length of the box, or give `modes`");
        let found = parallel.spectrum(bloch, count, tolerance, |share| {
            let status = format_args!("{task}{:.0} % of the wavenumbers", 100.0 * share);
            self.monitor.progress(&status, Some(share))
        })?;
        let found =
            found.try_map(|found| Ok::<_, Error>(found.map(|mode| parallel.on_torus(&mode))))?;
        let (mut summary, modes) = report(problem, Method::Profile, found, Mode::Parallel);
        (summary.tolerance, summary.largest_wavenumber) =
            (Some(tolerance), parallel.unproved_reach());
        Ok((summary, modes))
    }

    /// Says why the Galerkin matrix stands in for another method, unless it is the better one. Bad
    /// input is passed on.
    pub(super) fn fall_back(&mut self, cause: Hindrance) -> Result<Option<String>> {
        let cause = match cause {
            Hindrance::Streamline(streamline::Error::Obstacle(Obstacle::Damping)) => {
                return Ok(None);
            }
            Hindrance::Streamline(streamline::Error::Euler(error)) if error.is_bad_input() => {
                return Err(error.into());
            }
            Hindrance::Streamline(streamline::Error::Euler(error)) => {
                format!("the streamline method failed ({error})")
            }
            Hindrance::Streamline(obstacle) => obstacle.to_string(),
            Hindrance::Profile(_) => cause.to_string(),
            Hindrance::Other(Error::Profile(error)) => {
                format!("the profile method failed ({error})")
            }
            Hindrance::Other(error) => return Err(error),
        };
        self.monitor.note(&format_args!("{cause}; using the Galerkin matrix"));
        Ok(Some(cause))
    }
}
