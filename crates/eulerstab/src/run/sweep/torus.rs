//! A sweep of a flow on the torus, whose every point is a [`SpectrumRequest`].

use std::fmt::Display;
use std::ops::ControlFlow;

use super::grid::{Grid, Setting};
use super::request::{RECORD, Solution, summarise};
use super::{SweepPoint, SweepRequest, SweepSummary};
use crate::catalogue;
use crate::run::prelude::*;
use crate::run::{
    EigenvalueSummary, Folder, Monitor, Outcome, Request, Session, Setup, Solved, Source,
    SpectrumRequest,
};
use crate::search::Family;

/// Beyond this K a point uses every thread itself, and much of the memory.
const LARGE_MODES: usize = 256;

const SETTINGS: &[Setting<Setup>] = &[
    ("viscosity", |setup| setup.viscosity != 0.0, Setup::viscosity),
    ("drag", |setup| setup.drag != 0.0, Setup::drag),
    ("beta", |setup| setup.beta != 0.0, Setup::beta),
    ("deformation_radius", |setup| setup.deformation_radius.is_some(), Setup::deformation_radius),
    ("axial", |setup| setup.axial.is_some(), Setup::axial),
    ("coriolis", |setup| setup.coriolis != 0.0, Setup::coriolis),
];

struct Flows<'a> {
    grid: Grid<'a>,
    setup: Setup,
    request: SpectrumRequest,
}

impl Flows<'_> {
    fn setup(&self, index: usize) -> Setup {
        self.grid.apply(index, &self.setup, SETTINGS, |mut setup, name, value| {
            if let Source::Catalogue(text) = &mut setup.source {
                *text = catalogue::with_parameter(text, name, value);
            }
            setup
        })
    }

    fn leading(&self, setup: &Setup, listener: &mut Listener) -> Result<SweepPoint> {
        let is_true = |found: &&EigenvalueSummary| found.status != Status::Spurious;
        let mut found = self.request.count(1).run(setup, None, listener)?.summary;
        if found.omitted > 0 && !found.eigenvalues.iter().any(|one| is_true(&one)) {
            found = self.request.run(setup, None, listener)?.summary;
        }
        let value = |found: &EigenvalueSummary| Complex64::new(found.re, found.im);
        let leading = found.eigenvalues.iter().find(is_true);
        Ok(SweepPoint {
            value: leading.map(value),
            spurious: found.eigenvalues.first().filter(|first| !is_true(first)).map(value),
            error: leading.and_then(|leading| leading.error),
            status: leading.map(|leading| leading.status),
            ..SweepPoint::searched(found.method, found.converged)
        })
    }
}

impl Family for Flows<'_> {
    type Point = Solution<()>;

    fn search(
        &self,
        index: usize,
        poll: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Option<Self::Point> {
        let mut listener = Listener { poll, notes: Vec::new(), was_stopped: false };
        let point = self.leading(&self.setup(index), &mut listener);
        (!listener.was_stopped).then_some(Solution { point, notes: listener.notes, start: None })
    }

    fn concurrency(&self) -> usize {
        let is_large = self.setup.truncation.is_some_and(|k| k.bytes() > Field::bytes(LARGE_MODES));
        if is_large { 1 } else { usize::MAX }
    }
}

/// The monitor of one point.
struct Listener<'a> {
    poll: &'a mut dyn FnMut() -> ControlFlow<()>,
    notes: Vec<String>,
    was_stopped: bool,
}

impl Monitor for Listener<'_> {
    fn note(&mut self, note: &dyn Display) {
        self.notes.push(note.to_string());
    }

    fn progress(&mut self, _: &dyn Display, _: Option<f64>) -> ControlFlow<()> {
        let verdict = (self.poll)();
        self.was_stopped |= verdict.is_break();
        verdict
    }
}

impl Request for SweepRequest {
    type Summary = SweepSummary;
    type Fields = ();
    const RECORD: (&str, &[&str]) = RECORD;

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let setup = session.setup;
        let mut choices = Vec::from_iter(SETTINGS.iter().map(|(name, has, _)| (*name, has(setup))));
        if let Source::Catalogue(text) = &setup.source {
            choices.extend(catalogue::numeric_parameters(text)?);
        }
        let grid = Grid::new(&self.over, &choices)?;
        let request = SpectrumRequest::default().bloch(self.bloch).method(self.method);
        let request = request.tolerance(self.tolerance);
        request.goal(session)?;
        let flows = Flows { grid, setup: setup.preloaded(session.monitor)?, request };
        let pose = |index| request.checked(&flows.setup(index)).map_err(|e| grid.locate(index, e));
        let first =
            grid.corners().into_iter().map(pose).collect::<Result<Vec<_>>>()?.swap_remove(0);
        session.open(self, &first)?;
        Ok((first, summarise(&flows, grid, session.monitor)?, ()))
    }

    fn save(outcome: &Outcome<Self>, folder: &mut Folder) -> Result {
        folder.save_sweep(&outcome.summary)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self>, folder: &mut Folder) -> Result {
        super::pictures::draw(&outcome.summary, folder)
    }
}
