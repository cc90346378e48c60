use std::cell::RefCell;
use std::fmt::{self, Debug, Display};

use eulerstab_space::{InnerProductSpace, Scalar, Vector};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use crate::strategies;

/// The checks, with their number of cases and their tolerance. Every run draws the same cases.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Laws {
    pub(crate) cases: u32,
    pub(crate) tolerance: Option<f64>,
}

/// A law that does not hold.
#[derive(Clone, thiserror::Error)]
#[error("the law {law} fails for {input}: {evidence}")]
#[non_exhaustive]
pub struct Violation {
    /// The law, as a formula.
    pub law: &'static str,
    /// The simplest input found that breaks it.
    pub input: String,
    /// The size of the error, or what went wrong instead.
    pub evidence: String,
}

/// As the message, since that is what `unwrap` and a test that returns the error print.
impl Debug for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, formatter)
    }
}

/// A proptest configuration that draws the same `cases` inputs every time, and writes no file.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

impl Default for Laws {
    fn default() -> Self {
        Self { cases: 16, tolerance: None }
    }
}

/// The outcome of one trial: a relative error, or a failure of the code under test.
pub(crate) type Trial = Result<f64, Box<dyn std::error::Error>>;

/// Three vectors, by their seeds, and two scalars.
#[derive(Clone, Copy)]
pub(crate) struct Case<T> {
    seeds: [u64; 3],
    pub(crate) a: T,
    pub(crate) b: T,
}

impl<T: Scalar> Case<T> {
    pub(crate) fn strategy() -> impl Strategy<Value = Self> {
        let seeds = [0..1000_u64, 1000..2000, 2000..3000];
        (seeds, strategies::scalar(), strategies::scalar()).prop_map(|(seeds, a, b)| Self {
            seeds,
            a,
            b,
        })
    }

    pub(crate) fn vectors<S: InnerProductSpace>(&self, space: &S) -> [S::Vector; 3] {
        self.seeds.map(|seed| space.random(seed))
    }
}

impl<T: Scalar> Debug for Case<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seeds: [x, y, z], a, b } = self;
        write!(formatter, "x, y, z = random({x}), random({y}), random({z}) and a, b = {a}, {b}")
    }
}

impl Laws {
    /// The number of random cases for each law, at least one. The default is 16.
    #[must_use]
    pub fn cases(self, cases: u32) -> Self {
        Self { cases: cases.max(1), ..self }
    }

    /// The relative error allowed. The default is ε^(3/4): 2e-12 in double precision.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    pub(crate) fn tolerance_for<T: Scalar>(&self) -> f64 {
        self.tolerance.unwrap_or(T::EPSILON.powf(0.75))
    }

    /// Tries a law on random vectors and scalars.
    pub(crate) fn check<S: InnerProductSpace>(
        &self,
        law: &'static str,
        space: &S,
        mut trial: impl FnMut([S::Vector; 3], S::Scalar, S::Scalar) -> Trial,
    ) -> Result<(), Violation> {
        let tolerance = self.tolerance_for::<S::Scalar>();
        self.check_on(law, Case::strategy(), tolerance, |case| {
            trial(case.vectors(space), case.a, case.b)
        })
    }

    /// Tries a law on `inputs`, and shrinks the first whose error exceeds the tolerance.
    pub(crate) fn check_on<I: Strategy>(
        &self,
        law: &'static str,
        inputs: I,
        tolerance: f64,
        trial: impl FnMut(I::Value) -> Trial,
    ) -> Result<(), Violation> {
        let trial = RefCell::new(trial);
        let config = Config { max_shrink_iters: 200, ..seeded(self.cases) };
        let outcome =
            TestRunner::new(config).run(&inputs, |input| match trial.borrow_mut()(input) {
                Ok(error) if error <= tolerance => Ok(()),
                Ok(error) => Err(TestCaseError::fail(format!(
                    "it errs by {error:.1e}, over {tolerance:.1e}"
                ))),
                Err(error) => Err(TestCaseError::fail(error.to_string())),
            });
        outcome.map_err(|failure| match failure {
            TestError::Fail(why, input) => {
                Violation { law, input: format!("{input:?}"), evidence: why.to_string() }
            }
            TestError::Abort(why) => {
                Violation { law, input: "any input".into(), evidence: why.to_string() }
            }
        })
    }
}

/// `error`/`scale`, where no error is none on any scale.
pub(crate) fn relative(error: f64, scale: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / scale }
}

/// ax + by, as a new vector.
pub(crate) fn combination<S: InnerProductSpace>(
    space: &S,
    (a, x): (S::Scalar, &S::Vector),
    (b, y): (S::Scalar, &S::Vector),
) -> S::Vector {
    let mut sum = space.copy_of(y);
    sum.axpby(a, x, b);
    sum
}

/// ‖x − y‖/`scale`.
pub(crate) fn mismatch<S: InnerProductSpace>(
    space: &S,
    x: &S::Vector,
    y: &S::Vector,
    scale: f64,
) -> f64 {
    let one = S::Scalar::from_real(1.0);
    relative(space.norm(&combination(space, (one, x), (-one, y))), scale)
}
