use std::array;
use std::mem::swap;

use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use eulerstab_space::{InnerProductSpace, Scalar, Vector};

use crate::chebyshev::Chebyshev;
use crate::error::{check_positive, check_span, check_stable};
use crate::krylov::Krylov;
use crate::{
    AdjointGenerator, Bounds, Dynamics, Error, Generator, Stage, Stepper, runge_kutta_step,
};

/// How a [`Propagator`] approximates exp(tA).
///
/// The Runge-Kutta methods divide t into the fewest equal steps no longer than `step`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// Close to rounding: Chebyshev, or Krylov where dissipation dominates.
    #[default]
    Automatic,
    /// A Chebyshev series, exact to rounding in little more than frequency × t products.
    Chebyshev,
    /// Arnoldi's method with error control. It keeps 31 vectors and does not rely on the bounds.
    /// Since it adapts to each vector, linearity and the adjoint hold only to its tolerance.
    Krylov {
        /// The relative error allowed over the whole time.
        tolerance: f64,
    },
    /// The classical Runge-Kutta method of order four.
    Rk4 {
        /// The longest step.
        step: f64,
    },
    /// RK4 with an integrating factor, which is exact for the generator's stiff part.
    IntegratingFactor {
        /// The longest step.
        step: f64,
    },
}

impl Method {
    /// The method itself, or the one that `Automatic` stands for with these bounds.
    pub fn resolve(self, bounds: Bounds) -> Self {
        match self {
            Self::Automatic if bounds.dissipation <= 8.0 * bounds.frequency => Self::Chebyshev,
            Self::Automatic => Self::Krylov { tolerance: 1e-13 },
            chosen => chosen,
        }
    }
}

enum Scheme<S: InnerProductSpace> {
    Chebyshev(Chebyshev),
    Krylov(Krylov<S>),
    Rk4,
    IntegratingFactor,
}

/// exp(tA) as a linear operator. Its adjoint is that of the discrete scheme, to rounding.
///
/// It is also a [`Stepper`], so an [`Evolution`](crate::Evolution) can sample it at given times.
pub struct Propagator<A: Generator, S: InnerProductSpace> {
    generator: A,
    space: S,
    scheme: Scheme<S>,
    time: f64,
    longest_piece: f64,
    stable_step: f64,
    pieces: u64,
    /// The polynomial of one piece, for the schemes that have one.
    stages: Vec<Stage>,
    work: [A::Vector; 3],
}

impl<A, S> Propagator<A, S>
where
    A: Generator,
    S: InnerProductSpace<Vector = A::Vector>,
{
    /// exp(`time`·A). The space supplies work vectors, and the norm of the Krylov method.
    ///
    /// # Errors
    /// If the step is beyond the stability limit, or [`Self::set_time`] refuses the time.
    pub fn new(generator: A, space: S, time: f64, method: Method) -> Result<Self, Error> {
        let bounds = generator.bounds();
        let valid = |bound: &f64| *bound >= 0.0 && bound.is_finite();
        let all_valid = [bounds.frequency, bounds.growth, bounds.dissipation].iter().all(valid);
        OperatorError::check_option(all_valid, "bounds", "finite and not negative")?;
        let stepped = |scheme, step: f64, bounds: Bounds| {
            check_positive(step, "step")?;
            check_stable(step, bounds.stable_step())?;
            Ok::<_, Error>((scheme, step, bounds.stable_step()))
        };
        let (scheme, longest_piece, stable_step) = match method.resolve(bounds) {
            Method::Rk4 { step } => stepped(Scheme::Rk4, step, bounds)?,
            Method::IntegratingFactor { step } => {
                stepped(Scheme::IntegratingFactor, step, generator.undamped_bounds())?
            }
            Method::Krylov { tolerance } => {
                check_positive(tolerance, "tolerance")?;
                (Scheme::Krylov(Krylov::new(&space, tolerance)), f64::INFINITY, f64::INFINITY)
            }
            Method::Automatic | Method::Chebyshev => {
                let series = Chebyshev::new(bounds);
                let longest_piece = series.longest_piece();
                (Scheme::Chebyshev(series), longest_piece, f64::INFINITY)
            }
        };
        let mut propagator = Self {
            work: array::from_fn(|_| space.zero()),
            generator,
            space,
            scheme,
            time: 0.0,
            longest_piece,
            stable_step,
            pieces: 0,
            stages: Vec::with_capacity(Chebyshev::MOST_STAGES),
        };
        propagator.set_time(time)?;
        Ok(propagator)
    }

    /// The time t.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The generator A.
    pub fn generator_mut(&mut self) -> &mut A {
        &mut self.generator
    }

    /// Turns the operator into exp(`time`·A), without allocating.
    ///
    /// # Errors
    /// If the time is not finite, or is negative for a generator with dissipation.
    pub fn set_time(&mut self, time: f64) -> Result<(), Error> {
        if time == self.time {
            return Ok(());
        }
        check_span(time, self.longest_piece, self.is_reversible())?;
        // A quotient that exceeds a whole number only by rounding does not cost another piece.
        let pieces = (time.abs() / self.longest_piece * (1.0 - 1e-12)).ceil().max(1.0);
        let piece = time / pieces;
        match &self.scheme {
            Scheme::Chebyshev(series) => series.fill(piece, S::Scalar::EPSILON, &mut self.stages),
            Scheme::Rk4 => {
                self.stages.clear();
                self.stages.extend([4.0, 3.0, 2.0, 1.0].map(|order| Stage {
                    input: 1.0,
                    operator: piece / order,
                    ..Stage::default()
                }));
            }
            Scheme::Krylov(_) | Scheme::IntegratingFactor => {}
        }
        (self.time, self.pieces) = (time, if time == 0.0 { 0 } else { pieces as u64 });
        Ok(())
    }

    /// x ← exp(tA) x, or the same with A†.
    fn propagate(&mut self, side: &Side<A>, x: &mut A::Vector) -> Result<(), OperatorError> {
        let Self { generator, work, .. } = self;
        for _ in 0..self.pieces {
            match &mut self.scheme {
                Scheme::Chebyshev(_) | Scheme::Rk4 => {
                    let [next, rest @ ..] = work;
                    (side.stages)(generator, &self.stages, x, next, rest)?;
                    swap(x, next);
                }
                // For a linear equation this step is a palindrome in N and E, so its adjoint is
                // the same step with N†.
                Scheme::IntegratingFactor => {
                    let step = self.time / self.pieces as f64;
                    runge_kutta_step(&mut Split { generator, side }, step, x, work)?;
                }
                Scheme::Krylov(krylov) => {
                    let apply = |x: &_, y: &mut _| (side.whole)(generator, x, y);
                    krylov.propagate(&self.space, self.time, x, apply)?;
                }
            }
        }
        Ok(())
    }

    fn map(
        &mut self,
        side: &Side<A>,
        x: &A::Vector,
        y: &mut A::Vector,
    ) -> Result<(), OperatorError> {
        if !(self.space.contains(x) && self.space.contains(y)) {
            return Err(OperatorError::NotInSpace("operand of the propagator"));
        }
        y.copy_from(x);
        self.propagate(side, y)
    }
}

type Apply<A, V> = fn(&mut A, &V, &mut V) -> Result<(), OperatorError>;
type ApplyStages<A, V> = fn(&mut A, &[Stage], &V, &mut V, &mut [V; 2]) -> Result<(), OperatorError>;

/// The methods that apply either A or A†, so that each scheme is written once.
struct Side<A: LinearOperator> {
    whole: Apply<A, A::Vector>,
    undamped: Apply<A, A::Vector>,
    stages: ApplyStages<A, A::Vector>,
}

impl<A: Generator> Side<A> {
    const DIRECT: Self =
        Self { whole: A::apply, undamped: A::apply_undamped, stages: A::apply_stages };
}

impl<A: AdjointGenerator> Side<A> {
    const ADJOINT: Self = Self {
        whole: A::apply_adjoint,
        undamped: A::apply_undamped_adjoint,
        stages: A::apply_stages_adjoint,
    };
}

/// One side of a generator as an equation with a stiff part.
struct Split<'a, A: LinearOperator> {
    generator: &'a mut A,
    side: &'a Side<A>,
}

impl<A: Generator> Dynamics for Split<'_, A> {
    type Vector = A::Vector;

    fn rate(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), OperatorError> {
        (self.side.whole)(self.generator, x, y)
    }
    fn undamped_rate(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), OperatorError> {
        (self.side.undamped)(self.generator, x, y)
    }
    fn damp(&mut self, time: f64, x: &mut A::Vector) {
        self.generator.damp(time, x);
    }
}

impl<A: Generator, S: InnerProductSpace<Vector = A::Vector>> LinearOperator for Propagator<A, S> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), OperatorError> {
        self.map(&Side::DIRECT, x, y)
    }
}

impl<A: AdjointGenerator, S: InnerProductSpace<Vector = A::Vector>> Adjoint for Propagator<A, S> {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), OperatorError> {
        self.map(&Side::ADJOINT, x, y)
    }
}

/// Each step sets the propagator's time to its own length.
impl<A: Generator, S: InnerProductSpace<Vector = A::Vector>> Stepper for Propagator<A, S> {
    type Vector = A::Vector;

    fn advance(&mut self, step: f64, x: &mut A::Vector) -> Result<(), Error> {
        if !self.space.contains(x) {
            return Err(OperatorError::NotInSpace("state").into());
        }
        self.set_time(step)?;
        Ok(self.propagate(&Side::DIRECT, x)?)
    }
    fn rate(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        Ok(self.generator.apply(x, y)?)
    }
    fn stable_step(&mut self, _: &A::Vector) -> f64 {
        self.stable_step
    }
    fn is_reversible(&self) -> bool {
        self.generator.bounds().dissipation == 0.0
    }
}
