//! A parallel flow on the torus, as one periodic shear for each wavenumber along it.

mod critical;
mod frame;
mod mode;
mod series;

use std::ops::ControlFlow;

use rayon::prelude::*;

use self::frame::{Frame, Line};
use self::mode::LineMode;
pub use self::mode::ParallelMode;
use super::hindrance::Hindrance;
use super::prelude::*;
use super::profile::count_above;
use super::{Setup, WaveSummary};
use crate::euler::{self, Coverage};
use crate::profile::{Domain, Profile, ProfileFlow, Wave};
use crate::search::{EigenSearch, Eigenvalue, Spectrum, Verdict};

/// The seconds of one core for one wavenumber, to an order of magnitude.
const SECONDS: f64 = 0.02;
/// With more lines of modes than this, a first search passes over the weak eigenvalues.
const MANY_LINES: f64 = 64.0;
/// Their growth rate, as a share of the rms vorticity. It makes the search four times faster.
const WEAK: f64 = 0.01;

type Found = Spectrum<Eigenvalue<LineMode>>;

pub(super) struct Parallel {
    frame: Frame,
    shear: ProfileFlow,
    /// The same from a [shorter](series::Series::shortened) series, which shows the error of its end.
    variant: Option<ProfileFlow>,
    /// What the flow's own defects add to each error.
    uncertainty: f64,
    /// The wavenumber up to which to search.
    reach: f64,
    rms_vorticity: f64,
    is_viscous: bool,
    drag: f64,
}

impl Parallel {
    /// The shear of a problem, if its flow is a steady parallel one of a [layer](Flow::layer).
    pub(super) fn of(problem: &Problem, setup: &Setup) -> Result<Option<Self>, Hindrance> {
        let flow = problem.whole_flow();
        let found = Frame::of(flow).zip(flow.layer()).filter(|_| problem.filter() == Filter::None);
        let Some((frame, layer)) =
            found.filter(|_| flow.steadiness() <= flow.steadiness_tolerance())
        else {
            return Ok(None);
        };
        if layer.screening() > 0.0 {
            return Err(Hindrance::Profile("it takes no deformation radius"));
        }
        let beta = frame.gradient_across(layer.beta());
        let beta = beta.ok_or(Hindrance::Profile("with β the flow must be along x"))?;
        Ok(Some(Self::new(problem, setup, frame, [beta, layer.drag()])?))
    }

    fn new(problem: &Problem, setup: &Setup, frame: Frame, [beta, drag]: [f64; 2]) -> Result<Self> {
        let flow = problem.whole_flow();
        let (domain, viscosity) = (Domain::periodic(0.0, frame.period())?, problem.viscosity());
        let pose = |profile| {
            ProfileFlow::shear(&profile, domain)
                .map(|flow| flow.viscosity(viscosity).beta(beta).drag(drag))
        };
        // The series has smoothed over the seam, which the formula need not.
        let exact = setup.shear_formula().and_then(|formula| {
            pose(Profile::with_derivatives(move |at| formula.derivatives(at, &[]))).ok()
        });
        // A vortex sheet has no shortest unstable wave.
        let exact = exact.filter(|shear| shear.criteria().jumps.is_empty());
        let series = frame.velocity(flow);
        let variant = series.shortened(flow.precision()).filter(|_| exact.is_none());
        let variant = variant.map(|shorter| pose(shorter.profile())).transpose()?;
        let shear = exact.map_or_else(|| pose(series.profile()), Ok)?;
        let uncertainty = flow.uncertainty() + frame.stray_vorticity(flow);
        let (reach, rms_vorticity) = (shear.largest_wavenumber(), flow.rms_vorticity());
        Ok(Self {
            frame,
            shear,
            variant,
            uncertainty,
            reach,
            rms_vorticity,
            is_viscous: viscosity > 0.0,
            drag,
        })
    }

    /// The same, with adjoint modes or without.
    pub(super) fn adjoint(self, adjoint: bool) -> Result<Self, Hindrance> {
        let shear = self.shear.adjoint(adjoint);
        let obstacle =
            Hindrance::Profile("a corner leaves the modes with no L² norm, and no adjoint");
        if adjoint && shear.check().is_err() { Err(obstacle) } else { Ok(Self { shear, ..self }) }
    }

    /// The wavenumber at which the search ends, unless a theorem says that no larger one is unstable.
    pub(super) fn unproved_reach(&self) -> Option<f64> {
        (self.is_viscous || self.shear.criteria().wavenumber_bound.is_none()).then_some(self.reach)
    }

    /// A mode as a field on the torus.
    pub(super) fn on_torus(&self, mode: &LineMode) -> ParallelMode {
        mode.series(!self.shear.criteria().corners.is_empty())
    }

    /// The seconds of one core that a search takes.
    pub(super) fn cost(&self) -> f64 {
        SECONDS * self.frame.lines_below(self.reach)
    }

    fn on_line(&self, flow: &ProfileFlow, line: &Line) -> ProfileFlow {
        flow.clone().bloch(line.across * self.frame.period())
    }

    /// The spectrum of one line with a further `drag`, and how far the variant moves each unstable eigenvalue.
    fn solve(&self, line: &Line, tolerance: f64, drag: f64) -> Result<(Spectrum<Wave>, Vec<f64>)> {
        let solve = |flow: &ProfileFlow| {
            self.on_line(flow, line)
                .tolerance(tolerance)
                .drag(self.drag + drag)
                .spectrum(line.wavenumber)
        };
        let found = solve(&self.shear)?;
        let unstable = Vec::from_iter(found.eigenvalues.iter().filter(|wave| wave.value.re > 0.0));
        let others =
            self.variant.as_ref().filter(|_| !unstable.is_empty()).map(solve).transpose()?;
        let shift = |wave: &Wave| {
            let Some(others) = &others else { return 0.0 };
            let distances =
                others.eigenvalues.iter().map(|other| (other.value - wave.value).norm());
            distances.fold(wave.value.re + self.drag + drag, f64::min)
        };
        let shifts = unstable.into_iter().map(shift).collect();
        Ok((found, shifts))
    }

    /// Up to `count` unstable eigenvalues. The `observer` hears the share of the work that is done.
    pub(super) fn spectrum(
        &self,
        bloch: [f64; 2],
        count: Option<usize>,
        tolerance: f64,
        mut observer: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Found> {
        let most = most_listed(bloch, count)?;
        if !self.is_viscous && self.frame.lines_below(self.reach) > MANY_LINES {
            let floor = WEAK * self.rms_vorticity;
            let strong = self.search(bloch, most, [tolerance, floor], &mut observer)?;
            if strong.omitted > 0 || !strong.converged {
                return Ok(strong);
            }
        }
        self.search(bloch, most, [tolerance, 0.0], &mut observer)
    }

    /// The eigenvalues with a growth rate over a `floor`, which are those that a drag leaves unstable.
    fn search(
        &self,
        bloch: [f64; 2],
        most: usize,
        [tolerance, floor]: [f64; 2],
        observer: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Found> {
        // Only a theorem lets a short box go unsearched.
        let longest = self.unproved_reach().and(self.frame.lines(bloch).next());
        let reach = longest.map_or(self.reach, |line| self.reach.max(line.wavenumber));
        let mut lines = self.frame.lines(bloch).take_while(|line| line.wavenumber <= reach);
        let (mut listed, mut rates, mut above, mut converged) = (vec![], vec![], 0.0_f64, true);
        let mut coverage = if self.is_viscous { Coverage::Complete } else { Coverage::Counted };
        loop {
            let batch = Vec::from_iter(lines.by_ref().take(16 * rayon::current_num_threads()));
            let Some(first) = batch.first() else { break };
            if observer(first.wavenumber / reach).is_break() {
                converged = false;
                break;
            }
            let solve = |line: &Line| self.solve(line, tolerance, floor);
            let spectra: Vec<_> = batch.par_iter().map(solve).collect::<Result<_, _>>()?;
            for (line, (found, shifts)) in batch.iter().zip(spectra) {
                converged &= found.converged;
                if found.coverage == Coverage::Local {
                    coverage = Coverage::Local;
                }
                above = above.max(found.count.map_or(f64::INFINITY, |count| count.above));
                for (wave, shift) in found.eigenvalues.iter().zip(shifts) {
                    let WaveSummary { re, im, error: own, .. } = WaveSummary::new(wave);
                    let (re, error) = (re + floor, own + 2.0 * shift + self.uncertainty);
                    let verdict = Verdict::estimated(own, error, error <= tolerance * re.hypot(im));
                    for mode in LineMode::images(self.frame, *line, bloch, wave) {
                        // Adding zero keeps the conjugate of a real value at +0i.
                        let value =
                            Complex64::new(re, if mode.is_conjugate { -im } else { im } + 0.0);
                        listed.push(Eigenvalue::new(vec![(0, value)], own, verdict, mode));
                        rates.push(re);
                    }
                }
            }
            // A long box has more modes than memory should hold.
            listed = Spectrum::counted(listed, None, most).eigenvalues;
        }
        let mut found = Spectrum::counted(listed, None, most);
        let count = count_above(above + floor, rates.iter().copied());
        found.count = Some(count).filter(|_| converged && !self.is_viscous && above.is_finite());
        found.coverage = coverage;
        (found.omitted, found.converged) = (rates.len() - found.eigenvalues.len(), converged);
        Ok(found)
    }
}

/// How many eigenvalues to list, if the options are usable.
fn most_listed(bloch: [f64; 2], count: Option<usize>) -> Result<usize> {
    euler::Error::check_option(count != Some(0), "count", "at least 1", 0.0)?;
    SpectrumOptions::check_size(bloch)?;
    SpectrumOptions::check_offset(bloch)?;
    let mut search = EigenSearch::default();
    search.count = count;
    Ok(search.most())
}
