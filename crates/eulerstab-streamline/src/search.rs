use std::ops::ControlFlow;

use eulerstab_euler::{
    Equilibrium, Error as EulerError, Flow, Problem, Sector, Spectrum, SpectrumOptions,
    SpectrumProgress, memory,
};
use eulerstab_search::{EigenSearch, Spectrum as Found};
use eulerstab_space::setters;
use eulerstab_torus::Truncation;

use crate::adjoint::add_adjoints;
use crate::cell::{Cell, wavevector};
use crate::climb::Climb;
use crate::goal::Goal;
use crate::ladder::{Ladder, dimension, finest, holding};
use crate::{Error, Obstacle, Streamlines, Traced};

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
    adjoint: bool,
}

impl Default for StreamlineSearch {
    fn default() -> Self {
        Self { tolerance: 1e-4, truncation: None, bloch: [0.0; 2], count: None, adjoint: false }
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
        /// Whether to find the [adjoint modes](eulerstab_euler::Eigenvalue::adjoint) too. Their condition
        /// numbers are those of the whole modes, and not of their Fourier series.
        adjoint: bool,
    }

    /// Succeeds if this is a tolerance that can be asked for.
    #[doc(hidden)]
    pub fn check_tolerance(tolerance: f64) -> Result<(), EulerError> {
        let is_usable = (1e-12..=0.1).contains(&tolerance);
        EulerError::check_option(is_usable, "tolerance", "between 1e-12 and 0.1", tolerance)
    }

    /// Succeeds if the method is for this flow, as far as that is known before tracing it.
    #[doc(hidden)]
    pub fn check_flow(flow: &Flow) -> Result<(), Obstacle> {
        let layer = flow.layer().ok_or(Obstacle::Equation)?;
        if flow.steadiness() > flow.steadiness_tolerance() {
            return Err(Obstacle::Unsteady);
        }
        Cell::of(flow)?;
        let speeds = flow.coefficients().iter();
        let speeds = speeds.map(|&(mode, psi)| (wavevector(flow.torus(), mode) * psi).norm());
        let (speed, [u, v]) = (speeds.fold(0.0, f64::hypot), flow.mean_velocity());
        let obstacles = [
            (layer.beta() != 0.0 && v != 0.0, Obstacle::Meridional),
            (!layer.has_uniform_drag(), Obstacle::Drag),
            // Growth rates fall like (kL_d)², and reach the floor here.
            (layer.screening() > 10.0 * (flow.rms_vorticity() / speed).powi(2), Obstacle::Screened),
            (u.hypot(v) > 30.0 * speed, Obstacle::Swept),
        ];
        obstacles.into_iter().find(|one| one.0).map_or(Ok(()), |one| Err(one.1))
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
        let (problem, sectors, ladder) = self.plan(Flow::new(equilibrium)?)?;
        // A truncation that was asked for is solved far better than its own error.
        let exact = |top| {
            (0.003 * (problem.typical_wavenumber() / finest(problem.torus(), top)).powi(3))
                .min(1e-8)
        };
        let goal = Goal::new(problem.flow(), self.truncation.map_or(self.tolerance, exact));
        let mut goes_on =
            |modes, leading| observer(&SpectrumProgress::new(modes, leading)).is_continue();
        if sectors.is_empty() || !goes_on(ladder.base.largest(), None) {
            return Ok(Found::none(sectors.is_empty().then(|| goal.counted_above(0.0, 0.0))));
        }
        let traced;
        let streamlines = match streamlines {
            Some(known) => known,
            None => {
                traced = Traced::new(problem.flow())?;
                &traced
            }
        };
        let mut climb = Climb::start(&problem, sectors, streamlines, &ladder, goal)?;
        while let Some(rung) = climb.next_rung(self.most()) {
            if !goes_on(
                rung.largest(),
                climb.values().first().map(|value| value - goal.layer.drag()),
            ) {
                return climb.finish(self.most(), false);
            }
            climb.step(self.most())?;
        }
        let mut found = climb.finish(self.most(), true)?;
        if self.adjoint {
            add_adjoints(&problem, streamlines, goal, &mut found.eigenvalues)?;
        }
        Ok(found)
    }

    /// The seconds of one core that [`Self::run`] takes, to an order of magnitude.
    #[doc(hidden)]
    pub fn cost(&self, flow: &Flow) -> f64 {
        let Ok((problem, sectors, ladder)) = self.plan(flow.clone()) else { return 0.0 };
        let wavenumber = problem.typical_wavenumber();
        let top = self.truncation.map_or(16.0 * (1e-4 / self.tolerance).cbrt(), |top| {
            finest(flow.torus(), top) / wavenumber
        });
        let seconds = |sector| {
            let size = dimension(flow.torus(), sector, ladder.radius);
            let long_waves = dimension(flow.torus(), sector, wavenumber);
            (size / 100.0).powf(2.6) + 1.5e-5 * long_waves * long_waves * (top + 60.0).powi(2)
        };
        sectors.iter().map(seconds).sum()
    }

    /// The problem, its sectors that theory does not prove stable, and their ladder.
    fn plan(&self, flow: Flow) -> Result<(Problem, Vec<Sector>, Ladder), Error> {
        let problem = self.pose(flow)?;
        let options = SpectrumOptions::default().bloch(self.bloch).count(self.most());
        let mut sectors = problem.sectors_for(options)?;
        sectors.retain(|sector| sector.unstable_bound() != Some(0));
        let ladder =
            Ladder::new(&problem, &sectors, self.offset(), self.truncation, self.tolerance)?;
        Ok((problem, sectors, ladder))
    }

    fn most(&self) -> usize {
        let mut search = EigenSearch::default();
        search.count = self.count;
        search.most()
    }

    /// The whole modes by which the Bloch shift moves the long waves.
    fn offset(&self) -> usize {
        self.bloch[0].abs().max(self.bloch[1].abs()).round() as usize
    }

    /// A problem that holds the whole flow, and has the symmetries that the rungs will have.
    fn pose(&self, flow: Flow) -> Result<Problem, Error> {
        Self::check_tolerance(self.tolerance)?;
        SpectrumOptions::check_size(self.bloch)?;
        Self::check_flow(&flow)?;
        let problem = Problem::new(&flow, flow.modes().max(1))?;
        let least = holding(flow.torus(), 2.0 * problem.typical_wavenumber())
            .map(|size| size + self.offset());
        if let Some(top) = self.truncation {
            if let Some(axis) = (0..2).find(|&axis| top.0[axis] < least.0[axis]) {
                let (field, modes, needed) = ("mode's longest waves", top.0[axis], least.largest());
                return Err(EulerError::TooFewModes { field, modes, needed }.into());
            }
            memory::check(20.0 * top.bytes())?;
        }
        let modes = flow.modes().max(least.largest()).max(self.offset() + 1);
        let is_square = self.truncation.is_none_or(Truncation::is_square);
        Ok(problem.with_truncation([modes, modes + usize::from(!is_square)])?)
    }
}
