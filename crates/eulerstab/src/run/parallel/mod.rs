//! A parallel flow on the torus, as one periodic shear for each wavenumber along it.

mod frame;
mod mode;

use std::ops::ControlFlow;

use rayon::prelude::*;

use self::frame::{Frame, Line};
use self::mode::LineMode;
pub use self::mode::ParallelMode;
use super::WaveSummary;
use super::prelude::*;
use crate::euler::{self, Count, Coverage};
use crate::profile::{Domain, Profile, ProfileFlow};
use crate::search::{EigenSearch, Eigenvalue, Spectrum, Verdict};

/// The seconds of one core for one wavenumber, to an order of magnitude.
const SECONDS: f64 = 0.03;

pub(super) struct Parallel {
    frame: Frame,
    shear: ProfileFlow,
    /// What the flow's own defects add to each error.
    uncertainty: f64,
    /// The wavenumber up to which to search.
    reach: f64,
    is_viscous: bool,
}

impl Parallel {
    /// The shear of a problem, if its flow is a steady parallel one of Euler's equation.
    pub(super) fn of(problem: &Problem) -> Result<Option<Self>> {
        let flow = problem.whole_flow();
        let frame = Frame::of(flow).filter(|_| flow.is_euler() && problem.filter() == Filter::None);
        let Some(frame) = frame.filter(|_| flow.steadiness() <= flow.steadiness_tolerance()) else {
            return Ok(None);
        };
        let velocity = Profile::with_derivatives(frame.velocity(flow));
        let shear = ProfileFlow::shear(&velocity, Domain::periodic(0.0, frame.period())?)?;
        let (shear, is_viscous) = (shear.viscosity(problem.viscosity()), problem.viscosity() > 0.0);
        let uncertainty = flow.uncertainty() + frame.stray_vorticity(flow);
        let reach = shear.largest_wavenumber();
        Ok(Some(Self { frame, shear, uncertainty, reach, is_viscous }))
    }

    /// The wavenumber at which the search ends, unless a theorem says that no larger one is unstable.
    pub(super) fn unproved_reach(&self) -> Option<f64> {
        (self.is_viscous || self.shear.criteria().wavenumber_bound.is_none()).then_some(self.reach)
    }

    /// The seconds of one core that a search takes.
    pub(super) fn cost(&self) -> f64 {
        SECONDS * self.frame.lines_below(self.reach)
    }

    /// Up to `count` unstable eigenvalues. The `observer` hears the share of the work that is done.
    pub(super) fn spectrum(
        &self,
        bloch: [f64; 2],
        count: Option<usize>,
        tolerance: f64,
        mut observer: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Spectrum<Eigenvalue<LineMode>>> {
        let most = most_listed(bloch, count)?;
        let mut lines = self.frame.lines(bloch).take_while(|line| line.wavenumber < self.reach);
        let (mut listed, mut rates, mut above, mut converged) = (vec![], vec![], 0.0_f64, true);
        let mut coverage = if self.is_viscous { Coverage::Complete } else { Coverage::Counted };
        loop {
            let batch = Vec::from_iter(lines.by_ref().take(16 * rayon::current_num_threads()));
            let Some(first) = batch.first() else { break };
            if observer(first.wavenumber / self.reach).is_break() {
                converged = false;
                break;
            }
            let solve = |line: &Line| {
                let shear = self.shear.clone().bloch(line.across * self.frame.period());
                shear.tolerance(tolerance).spectrum(line.wavenumber)
            };
            let spectra: Vec<_> = batch.par_iter().map(solve).collect::<Result<_, _>>()?;
            for (line, found) in batch.iter().zip(spectra) {
                converged &= found.converged;
                if found.coverage == Coverage::Local {
                    coverage = Coverage::Local;
                }
                above = above.max(found.count.map_or(f64::INFINITY, |count| count.above));
                for wave in found.eigenvalues.iter().filter(|wave| wave.value.re > 0.0) {
                    let WaveSummary { re, im, error: own, .. } = WaveSummary::new(wave, tolerance);
                    let error = own + self.uncertainty;
                    let verdict = Verdict::estimated(own, error, error <= tolerance * re.hypot(im));
                    for mode in LineMode::images(self.frame, *line, bloch, &wave.mode) {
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
        let mut count = Count::NONE;
        (count.unstable, count.above) = (rates.iter().filter(|&&re| re > above).count(), above);
        found.count = Some(count).filter(|_| converged && !self.is_viscous && above.is_finite());
        found.coverage = coverage;
        (found.omitted, found.converged) = (rates.len() - found.eigenvalues.len(), converged);
        Ok(found)
    }
}

/// How many eigenvalues to list, if the options are usable.
fn most_listed(bloch: [f64; 2], count: Option<usize>) -> Result<usize> {
    euler::Error::check_option(count != Some(0), "count", "at least 1", 0.0)?;
    for shift in bloch {
        euler::Error::check_option(shift.abs() <= 256.0, "bloch", "at most 256 in size", shift)?;
    }
    SpectrumOptions::check_offset(bloch)?;
    let mut search = EigenSearch::default();
    search.count = count;
    Ok(search.most())
}
