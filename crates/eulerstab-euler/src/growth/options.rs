use eulerstab_operator::{Adjoint, from_fn};
use eulerstab_search::{Candidate, GainSearch, GrowthMethod};
use eulerstab_space::{Gram, InnerProductSpace, Vector};
use eulerstab_torus::Field;
use eulerstab_torus::slab::Rows;

use crate::{Error, Problem, State};

/// The outcome of [`Problem::growth`]. The norm of its optimum is 1, or its L² norm is the amplitude if
/// one was set.
pub type Growth<V = Field> = eulerstab_search::Growth<V>;

pub(super) type Observer<'a> =
    &'a mut dyn FnMut(&eulerstab_search::GrowthProgress) -> std::ops::ControlFlow<()>;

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
    pub(super) search: GainSearch,
    pub(super) start: Start<V>,
    pub(super) amplitude: Option<f64>,
    pub(super) taper: bool,
}

impl<V> Default for GrowthOptions<V> {
    fn default() -> Self {
        Self { search: GainSearch::default(), start: Start::Random, amplitude: None, taper: false }
    }
}

impl<V: State> GrowthOptions<V> {
    /// The method for the linear problem. The default is Lanczos'.
    #[must_use]
    pub fn method(mut self, method: GrowthMethod) -> Self {
        self.search.method = method;
        self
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

    /// For Lanczos' method the relative residual, 10⁻⁶ by default, or 10⁻⁹ where sectors are not
    /// used; the gain errs by about its square. For conjugate gradients the relative change in an iteration, 10⁻¹⁰ by default.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.search.tolerance = Some(tolerance);
        self
    }

    /// The cap on iterations. The default is 5000.
    #[must_use]
    pub fn max_iterations(mut self, max_iterations: usize) -> Self {
        self.search.max_iterations = max_iterations;
        self
    }

    /// The options with their start at the truncation of `problem`, if all are usable.
    pub(super) fn validated(mut self, problem: &Problem) -> Result<Self, Error> {
        let tolerance = self.search.tolerance.unwrap_or(0.0);
        Error::check_option(
            (0.0..1.0).contains(&tolerance),
            "tolerance",
            "at least 0 and below 1",
            tolerance,
        )?;
        Error::check_option(self.search.max_iterations > 0, "max_iterations", "at least 1", 0.0)?;
        if let Some(amplitude) = self.amplitude {
            check_amplitude(amplitude)?;
            Error::check_option(!self.taper, "amplitude", "left out with `taper`", amplitude)?;
        }
        let (name, field) = match &mut self.start {
            Start::Random => return Ok(self),
            Start::Given(field) => ("start", field),
            Start::Guess(field) => {
                for layer in field.layers_mut() {
                    *layer = layer.truncated(layer.truncation().min(problem.truncation()));
                }
                ("guess", field)
            }
        };
        *field = problem.perturbation(field)?;
        let size = field.space_in(problem, V::PLAIN)?.norm(field);
        Error::check_option(
            size > 0.0,
            name,
            "a field whose norm is not zero within `modes`",
            size,
        )?;
        field.scale(size.recip());
        Ok(self)
    }

    /// The start or the guess.
    pub(super) fn field(&self) -> Option<&V> {
        match &self.start {
            Start::Given(field) | Start::Guess(field) => Some(field),
            Start::Random => None,
        }
    }

    /// Whether the ascent begins at exactly that field.
    pub(super) fn is_given(&self) -> bool {
        matches!(self.start, Start::Given(_))
    }

    /// A block whose propagator follows the `filter`, if the options taper. The filter scales each
    /// entry of a vector.
    pub(super) fn candidate<S: Gram<Scalar = f64, Vector: Send + 'static>>(
        &self,
        (space, start): (S, S::Vector),
        propagator: impl Adjoint<Vector = S::Vector> + Send + 'static,
        filter: impl Fn(&mut S::Vector) + Clone + Send + 'static,
    ) -> Candidate<S> {
        if !self.taper {
            return Candidate::new(space, propagator, start);
        }
        let taper = move |x: &S::Vector, y: &mut S::Vector| {
            y.copy_from(x);
            filter(y);
        };
        let tapered = propagator.after(from_fn(taper.clone()).with_adjoint(taper), &space);
        Candidate::new(space, tapered, start)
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
