//! A sweep of a shear or a vortex, whose profile is resolved once.

use std::ops::ControlFlow;

use super::grid::{Grid, Setting};
use super::request::{RECORD, Solution, summarise};
use super::{SweepPoint, SweepRequest, SweepSummary};
use crate::profile::{Lead, ProfileFlow, Wave};
use crate::run::prelude::*;
use crate::run::{Folder, Method, Outcome, ProfileSetup, Request, Session, Solved, WaveSummary};
use crate::search::Family;

/// A vortex has only the first two.
const SETTINGS: &[Setting<ProfileSetup>] = &[
    ("wavenumber", |setup| setup.wavenumber.is_some(), ProfileSetup::wavenumber),
    ("drag", |setup| setup.drag != 0.0, ProfileSetup::drag),
    ("viscosity", |setup| setup.viscosity != 0.0, ProfileSetup::viscosity),
    ("beta", |setup| setup.beta != 0.0, ProfileSetup::beta),
];

struct Waves<'a> {
    grid: Grid<'a>,
    setup: ProfileSetup,
    flow: ProfileFlow,
}

impl Waves<'_> {
    /// The flow at a point, and its wavenumber unless that is to be the most unstable.
    fn at(&self, index: usize) -> (ProfileFlow, Option<f64>) {
        let setup = self.grid.apply(index, &self.setup, SETTINGS, |setup, _, _| setup);
        (setup.with_physics(self.flow.clone()), setup.wavenumber)
    }

    fn check(&self, index: usize) -> Result {
        let (flow, wavenumber) = self.at(index);
        let checked = wavenumber.map_or_else(|| flow.check(), |k| flow.check_at(k));
        checked.map_err(|error| self.grid.locate(index, error.into()))
    }

    fn leading(&self, index: usize) -> Result<(SweepPoint, Option<Lead>)> {
        let (flow, wavenumber) = self.at(index);
        if let Some(wavenumber) = wavenumber {
            let (found, lead) = flow.spectrum_with_lead(wavenumber)?;
            return Ok((point(found.eigenvalues.first(), found.converged), lead));
        }
        let best = flow.most_unstable()?;
        let parameters = Vec::from_iter(best.wavenumber.map(|k| ("wavenumber".into(), k)));
        let point = point(best.spectrum.eigenvalues.first(), best.spectrum.converged);
        Ok((SweepPoint { parameters, ..point }, None))
    }
}

fn point(leading: Option<&Wave>, converged: bool) -> SweepPoint {
    let leading = leading.map(WaveSummary::new);
    let value = leading.map(|wave| Complex64::new(wave.re, wave.im));
    SweepPoint {
        value: value.filter(|value| value.re > 0.0),
        least_stable: value.filter(|value| value.re <= 0.0),
        error: leading.map(|wave| wave.error),
        status: leading.map(|wave| wave.status),
        ..SweepPoint::searched(Method::Profile, converged)
    }
}

impl Family for Waves<'_> {
    type Point = Solution<Lead>;

    fn search(&self, index: usize, _: &mut dyn FnMut() -> ControlFlow<()>) -> Option<Self::Point> {
        let (point, start) = match self.leading(index) {
            Ok((point, lead)) => (Ok(point), lead),
            Err(error) => (Err(error), None),
        };
        Some(Solution { point, notes: Vec::new(), start })
    }

    fn follow(&self, index: usize, ends: [&Self::Point; 2], share: f64) -> Option<Self::Point> {
        let (leads, (flow, k)) =
            ([ends[0].start.as_ref()?, ends[1].start.as_ref()?], self.at(index));
        let point = Ok(point(Some(&flow.follow(k?, leads, share)?), true));
        Some(Solution { point, notes: Vec::new(), start: None })
    }

    fn stride(&self) -> usize {
        let is_viscous =
            |index| self.grid.apply(index, &self.setup, SETTINGS, |s, _, _| s).viscosity > 0.0;
        let can_follow = self.at(0).1.is_some() && self.grid.corners().into_iter().any(is_viscous);
        if can_follow { 20 } else { 1 }
    }
}

impl Request<ProfileSetup> for SweepRequest {
    type Summary = SweepSummary;
    type Fields = ();
    const RECORD: (&str, &[&str]) = RECORD;

    fn solve(&self, session: &mut Session<'_, ProfileSetup>) -> Solved<Self, ProfileSetup> {
        let is_own =
            matches!(self.method, Method::Auto | Method::Profile) && self.bloch == [0.0; 2];
        Error::refuse_if(
            !is_own,
            "`method` and `bloch` are for flows on the torus; leave them out",
        )?;
        let setup = session.setup.clone().tolerance(self.tolerance.or(session.setup.tolerance));
        let flow = setup.flow(session.monitor)?;
        let settings = &SETTINGS[..if flow.is_vortex() { 2 } else { SETTINGS.len() }];
        let choices = Vec::from_iter(settings.iter().map(|(name, has, _)| (*name, has(&setup))));
        let grid = Grid::new(&self.over, &choices)?;
        let waves = Waves { grid, setup, flow };
        grid.corners().into_iter().try_for_each(|index| waves.check(index))?;
        let mut wavenumbers = self.over.iter().filter(|range| range.name == "wavenumber");
        if waves.flow.is_vortex()
            && wavenumbers.any(|range| range.values().any(|m| m.fract() != 0.0))
        {
            let reason =
                "a vortex has whole wavenumbers; choose a range of them, such as wavenumber=1:8:8";
            return Err(Error::Refused(reason.into()));
        }
        session.open(self, &waves.flow)?;
        Ok((waves.at(0).0, summarise(&waves, grid, session.monitor)?, ()))
    }

    fn save(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        folder.save_sweep(&outcome.summary)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        super::pictures::draw(&outcome.summary, folder)
    }
}
