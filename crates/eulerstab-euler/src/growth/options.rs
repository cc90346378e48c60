use std::fmt;

use eulerstab_manifold::OptimiserOptions;
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Norm};

use super::race::Rules;
use crate::{Error, Problem};

/// How [`Problem::growth`] climbs. An iteration of either is one forward and one adjoint solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrowthMethod {
    /// Lanczos' method on S*S, where S is the propagator. It takes the fewer iterations.
    #[default]
    Lanczos,
    /// The Riemannian conjugate gradients of Zhao, Protas and Shvydkoy, with the exact arc search.
    ConjugateGradient,
}

impl fmt::Display for GrowthMethod {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Lanczos => "lanczos",
            Self::ConjugateGradient => "rcg",
        })
    }
}

/// Where an ascent begins.
#[derive(Clone, Debug)]
pub(super) enum Start<V = Field> {
    Random,
    Given(V),
    Guess(V),
}

/// The settings of [`Problem::growth`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GrowthOptions<V = Field> {
    pub(super) method: GrowthMethod,
    pub(super) start: Start<V>,
    pub(super) amplitude: Option<f64>,
    pub(super) taper: bool,
    pub(super) tolerance: Option<f64>,
    pub(super) max_iterations: usize,
}

impl<V> Default for GrowthOptions<V> {
    fn default() -> Self {
        let (method, start) = (GrowthMethod::default(), Start::Random);
        Self { method, start, amplitude: None, taper: false, tolerance: None, max_iterations: 5000 }
    }
}

impl<V: Rows> GrowthOptions<V> {
    /// The method for the linear problem. The default is Lanczos'.
    #[must_use]
    pub fn method(self, method: GrowthMethod) -> Self {
        Self { method, ..self }
    }

    /// Climbs from exactly this vorticity, which may have a lower truncation. An ascent keeps the
    /// symmetries of its start, so it can end below the global optimum. It replaces a guess.
    #[must_use]
    pub fn start(self, start: V) -> Self {
        Self { start: Start::Given(start), ..self }
    }

    /// Begins near this vorticity, such as the optimum of another truncation or of an interrupted
    /// run, and still searches every sector. It replaces a start.
    #[must_use]
    pub fn guess(self, guess: V) -> Self {
        Self { start: Start::Guess(guess), ..self }
    }

    /// Follows the full equations, from perturbations with this L² norm. Conjugate gradients then
    /// find a local optimum, by default from near the linear one.
    #[must_use]
    pub fn amplitude(self, amplitude: f64) -> Self {
        Self { amplitude: Some(amplitude), ..self }
    }

    /// Whether to maximise ‖w(T)‖²/‖x‖² over w(0) = Fx, where F is the problem's filter. The default
    /// is no. Linear problems only.
    ///
    /// A filter freezes the highest modes, which then force the others without running down. The
    /// plain optimum exploits that, and its gain has no limit as K grows. The tapered one cannot.
    #[must_use]
    pub fn taper(self, taper: bool) -> Self {
        Self { taper, ..self }
    }

    /// For Lanczos' method the relative residual, 10⁻⁶ by default; the gain errs by about its
    /// square. For conjugate gradients the relative change in an iteration, 10⁻¹⁰ by default.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The cap on iterations. The default is 5000.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// The options with their start at the truncation of `problem`, if all are usable.
    pub(super) fn validated(mut self, problem: &Problem) -> Result<Self, Error> {
        let tolerance = self.tolerance.unwrap_or(0.0);
        Error::check_option(
            (0.0..1.0).contains(&tolerance),
            "tolerance",
            "at least 0 and below 1",
            tolerance,
        )?;
        Error::check_option(self.max_iterations > 0, "max_iterations", "at least 1", 0.0)?;
        if let Some(amplitude) = self.amplitude {
            check_amplitude(amplitude)?;
            Error::check_option(!self.taper, "amplitude", "left out with `taper`", amplitude)?;
        }
        let (name, field) = match &mut self.start {
            Start::Random => return Ok(self),
            Start::Given(field) => ("start", field),
            Start::Guess(field) => {
                *field = field.resampled(field.modes().min(problem.modes()));
                ("guess", field)
            }
        };
        *field = problem.perturbation(field)?;
        let size = Norm::L2.of(field);
        Error::check_option(size > 0.0, name, "a field whose norm is not zero", size)?;
        field.scale(size.recip());
        Ok(self)
    }

    /// The rules of a race that follows `done` iterations.
    pub(super) fn rules(&self, done: usize) -> Rules {
        Rules { done, max_iterations: self.max_iterations, tie: 0.0 }
    }

    pub(super) fn lanczos_tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(1e-6)
    }

    pub(super) fn conjugate_gradient(&self) -> OptimiserOptions {
        let options = OptimiserOptions::default().max_iterations(usize::MAX);
        self.tolerance.map_or(options, |tolerance| options.tolerance(tolerance))
    }
}

pub(super) fn check_time(time: f64) -> Result<(), Error> {
    Error::check_option(
        (0.0..f64::INFINITY).contains(&time),
        "time",
        "finite and not negative",
        time,
    )
}

pub(super) fn check_amplitude(amplitude: f64) -> Result<(), Error> {
    let requirement = "positive, from 1e-50 to 1e50";
    Error::check_option((1e-50..=1e50).contains(&amplitude), "amplitude", requirement, amplitude)
}
