use std::ops::ControlFlow;

use eulerstab_euler::{
    Eigenvalue, Equilibrium, Error as EulerError, Flow, Problem, Spectrum, SpectrumOptions,
    SpectrumProgress, memory,
};
use eulerstab_search::{EigenSearch, Spectrum as Found};
use eulerstab_space::setters;
use eulerstab_torus::Truncation;
use rayon::prelude::*;

use crate::cell::Cell;
use crate::cluster::{Candidate, Cluster};
use crate::ladder::{EVIDENCE, Ladder, finest, holding};
use crate::quadrature::Quadrature;
use crate::track::{Goal, Track};
use crate::{Error, Obstacle, Streamlines, Traced};

/// The line along which the eigenvalues are counted, as a share of the rms vorticity.
const LINE: f64 = 0.01;
/// Refinement stops short of this many points on the streamlines, which take 32 bytes each.
const MOST_POINTS: usize = 60_000_000;

/// The search for every unstable eigenvalue of a flow, with no guess.
///
/// In each symmetry sector the argument principle counts those of a model with only the long
/// waves of φ. Each is located, and then refined by Newton's method as K grows by factors of √2.
#[derive(Clone, Copy, Debug)]
pub struct StreamlineSearch {
    tolerance: f64,
    truncation: Option<Truncation>,
    bloch: [f64; 2],
    count: Option<usize>,
}

impl Default for StreamlineSearch {
    fn default() -> Self {
        Self { tolerance: 1e-4, truncation: None, bloch: [0.0; 2], count: None }
    }
}

impl StreamlineSearch {
    setters! {
        /// The bound on each estimated error, relative to |λ|. The default is 10⁻⁴, and the least 10⁻¹².
        /// An eigenvalue that converges too slowly is listed with the larger error that it has.
        tolerance: f64,
        /// Ends at this truncation of φ, whatever the errors are there.
        truncation: impl Into<Option<Truncation>>,
        /// The [Bloch shift](SpectrumOptions::bloch).
        bloch: [f64; 2],
        /// The most eigenvalues to list, or one more rather than split a pair. The default is 50.
        count: impl Into<Option<usize>>,
    }

    /// Succeeds if this is a tolerance that can be asked for.
    #[doc(hidden)]
    pub fn check_tolerance(tolerance: f64) -> Result<(), EulerError> {
        let is_usable = (1e-12..=0.1).contains(&tolerance);
        EulerError::check_option(is_usable, "tolerance", "between 1e-12 and 0.1", tolerance)
    }

    /// The eigenvalues, on [traced](Traced) streamlines. Each eigenfunction is the vorticity's
    /// Fourier series up to the last K of its history.
    ///
    /// # Errors
    /// If an option is out of range, an [`Obstacle`] is in the way, or a solver fails.
    pub fn run(&self, equilibrium: &(impl Equilibrium + ?Sized)) -> Result<Spectrum, Error> {
        self.run_with(equilibrium, None, |_| ControlFlow::Continue(()))
    }

    /// [`Self::run`], on the flow's `streamlines` if they are known, and with an observer. That is
    /// called before each K; if it breaks, the result is what is known, marked as not converged.
    ///
    /// # Errors
    /// As for [`Self::run`].
    pub fn run_with(
        &self,
        equilibrium: &(impl Equilibrium + ?Sized),
        streamlines: Option<&dyn Streamlines>,
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<Spectrum, Error> {
        let problem = self.pose(Flow::new(equilibrium)?)?;
        let (flow, torus, wavenumber) =
            (problem.flow(), problem.torus(), problem.typical_wavenumber());
        let (cell, rate) = (Cell::of(flow)?, flow.rms_vorticity());
        let options = SpectrumOptions::default().bloch(self.bloch).count(self.most());
        let mut sectors = problem.sectors_for(options)?;
        sectors.retain(|sector| sector.unstable_bound() != Some(0));

        let top = self.truncation.map(|top| finest(torus, top));
        let tolerance =
            top.map_or(self.tolerance, |top| (0.003 * (wavenumber / top).powi(3)).min(1e-7));
        let accuracy = (0.01 * tolerance).min(1e-5);
        let floor = rate * (flow.steadiness() + 3.0 * flow.precision() + 0.1 * accuracy);
        let goal = Goal { tolerance, floor, rate, line: LINE * rate };
        if sectors.is_empty() {
            return self.report(Vec::new(), &cell, goal, problem.modes());
        }
        let Ladder { radius, rungs } = Ladder::new(&problem, &sectors, self.truncation, tolerance)?;
        let traced = streamlines.is_none().then(|| Traced::new(flow)).transpose()?;
        let source =
            streamlines.or(traced.as_ref().map(|traced| traced as _)).ok_or(Obstacle::Lost)?;

        let mut quadrature = Quadrature::new(source, cell, wavenumber, rate)?;
        quadrature.refine(radius, 1e-4)?;
        let (samples, long) =
            (quadrature.sample(2.0 * radius + 2.0 * wavenumber), holding(torus, radius));
        let long = Truncation([0, 1].map(|axis| long.0[axis] + self.shift_modes()));
        let count = |sector: eulerstab_euler::Sector| {
            Track::count(sector.with_truncation(long), &samples, &cell, radius, goal.line)
        };
        let mut tracks =
            sectors.into_par_iter().with_max_len(1).map(count).collect::<Result<Vec<_>, _>>()?;
        drop(samples);

        let mut is_stopped = false;
        for (step, &rung) in rungs.iter().enumerate() {
            let mut values: Vec<_> = tracks.iter().flat_map(Track::values).collect();
            values.sort_by(|a, b| b.re.total_cmp(&a.re));
            // One that will not be listed is followed only until it is sure to count.
            let listed = values.get(self.most()).map_or(0.0, |value| value.re - goal.line);
            let is_open = |one: &Candidate| match one.history.len() {
                known if one.pair.value.re < listed => known < 2,
                known => {
                    top.is_some() || known < EVIDENCE || one.error() > goal.allowed(one.pair.value)
                }
            };
            let is_current = |one: &Candidate| one.history.len() == step;
            let needs = |cluster: &Cluster| {
                cluster.candidates.iter().any(|one| is_current(one) && is_open(one))
            };
            if !tracks.iter().flat_map(|track| &track.clusters).any(needs) {
                break;
            }
            let leading =
                values.first().map(|value| if value.im < 0.0 { value.conj() } else { *value });
            is_stopped =
                step > 0 && observer(&SpectrumProgress::new(rung.largest(), leading)).is_break();
            if is_stopped {
                break;
            }
            let finest =
                finest(torus, rung) + self.shift_modes() as f64 * self::finest(torus, 1.into());
            quadrature.refine(finest.max(radius) * std::f64::consts::SQRT_2, accuracy)?;
            // Short waves may alias onto each other, since they hardly couple, but not onto long ones.
            let sampling = 1.1 * finest - 0.6 * wavenumber * accuracy.ln();
            let points = quadrature.points(sampling);
            if top.is_none() && step >= EVIDENCE && points > MOST_POINTS {
                break;
            }
            memory::check(48.0 * points as f64)?;
            let samples = quadrature.sample(sampling);
            let climb = |track: &mut Track| track.climb(rung, (&samples, &cell), goal, &needs);
            tracks.par_iter_mut().with_max_len(1).try_for_each(climb)?;
            if std::env::var_os("DBG").is_some() {
                eprintln!(
                    "K={rung} panels {} points {points} {:?}",
                    quadrature.panels.len(),
                    std::time::SystemTime::now()
                        .duration_since(std::time::UNIX_EPOCH)
                        .unwrap()
                        .as_secs_f64()
                        % 1000.0
                );
            }
        }
        let mut spectrum = self.report(tracks, &cell, goal, long.largest())?;
        spectrum.converged &= !is_stopped;
        Ok(spectrum)
    }

    fn most(&self) -> usize {
        let mut search = EigenSearch::default();
        search.count = self.count;
        search.most()
    }

    /// The whole modes by which the Bloch shift moves the long waves.
    fn shift_modes(&self) -> usize {
        self.bloch[0].abs().max(self.bloch[1].abs()).round() as usize
    }

    /// A problem that holds the whole flow, and has the symmetries that the rungs will have.
    fn pose(&self, flow: Flow) -> Result<Problem, Error> {
        Self::check_tolerance(self.tolerance)?;
        let obstacle = if !flow.is_euler() {
            Some(Obstacle::Equation)
        } else {
            (flow.steadiness() > flow.steadiness_tolerance()).then_some(Obstacle::Unsteady)
        };
        obstacle.map_or(Ok(()), Err)?;
        let problem = Problem::new(&flow, flow.modes().max(1))?;
        let least = holding(flow.torus(), 2.0 * problem.typical_wavenumber());
        if let Some(top) = self.truncation {
            if let Some(axis) = (0..2).find(|&axis| top.0[axis] < least.0[axis]) {
                let (field, modes, needed) = ("mode's longest waves", top.0[axis], least.largest());
                return Err(EulerError::TooFewModes { field, modes, needed }.into());
            }
            memory::check(20.0 * top.bytes())?;
        }
        let modes = flow.modes().max(least.largest()).max(self.shift_modes().min(1000) + 1);
        let is_square = self.truncation.is_none_or(Truncation::is_square);
        Ok(problem.with_truncation([modes, modes + usize::from(!is_square)])?)
    }

    /// The list, with the growth rate above which it is complete.
    fn report(
        &self,
        mut tracks: Vec<Track>,
        cell: &Cell,
        goal: Goal,
        modes: usize,
    ) -> Result<Spectrum, Error> {
        // An eigenvalue that the model has left of the line is taken to be off by no more than
        // those on the right were.
        let (mut moved, mut converged) = (0.0_f64, true);
        tracks.iter_mut().for_each(Track::drop_repeats);
        for cluster in tracks.iter_mut().flat_map(|track| &mut track.clusters) {
            let is_doubtful = |one: &mut Candidate| {
                let error = if cluster.converged { one.error() } else { f64::INFINITY };
                one.pair.value.re < 2.0 * goal.line && one.pair.value.re < 3.0 * error
            };
            cluster
                .artefacts
                .extend(cluster.candidates.extract_if(.., is_doubtful).map(|one| one.counted.re));
            converged &= cluster.converged || cluster.candidates.is_empty();
            let moves =
                cluster.candidates.iter().map(|one| (one.pair.value.re - one.counted.re).abs());
            moved = moves
                .chain(cluster.artefacts.iter().map(|rate| rate - goal.line))
                .fold(moved, f64::max);
            if std::env::var_os("DBG").is_some() {
                eprintln!(
                    "artefacts {:?} moves {:?}",
                    cluster.artefacts.iter().map(|r| r / goal.rate).collect::<Vec<_>>(),
                    cluster
                        .candidates
                        .iter()
                        .map(|one| (one.pair.value - one.counted).norm() / goal.rate)
                        .collect::<Vec<_>>()
                );
            }
        }
        let above =
            converged.then(|| rounded_up(goal.line + goal.line.max(1.5 * moved + goal.floor)));

        let (mut eigenvalues, mut bases) = (Vec::new(), Vec::new());
        tracks.into_iter().for_each(|track| track.report(cell, goal, &mut eigenvalues, &mut bases));
        let mut found = Found::counted(eigenvalues, above, self.most());
        found.modes = if found.eigenvalues.is_empty() { modes } else { found.modes };
        found.try_map(|one| {
            let basis = bases[one.eigenfunction.block].clone();
            Ok(Eigenvalue::new(one, basis))
        })
    }
}

/// To two digits.
fn rounded_up(value: f64) -> f64 {
    let unit = 10_f64.powf(value.log10().floor() - 1.0);
    format!("{:.1e}", (value / unit - 1e-6).ceil() * unit).parse().unwrap_or(value)
}
