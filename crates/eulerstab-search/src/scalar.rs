//! The root and the maximum of a function of one parameter.

use argmin::core::{CostFunction, Executor, IterState, Solver, State, TerminationReason};
use argmin::solver::brent::{BrentOpt, BrentRoot};
use eulerstab_operator::Error;

const STEPS: usize = 100;
const FAILED: Error = Error::NotConverged { solver: "Brent's method", iterations: STEPS };

type Function<'a> = &'a dyn Fn(f64) -> Result<f64, Error>;

/// A zero, by Brent's method and to within `precision`, between two `ends` at which the function has opposite signs.
///
/// # Errors
/// If the function fails or has one sign at both ends, or the iteration does not converge.
pub fn root(function: Function, ends: [f64; 2], precision: f64) -> Result<f64, Error> {
    Ok(run(function, BrentRoot::new(ends[0], ends[1], precision))?.0)
}

/// The place, to within `precision`, and the height of a local maximum between two `ends`.
///
/// # Errors
/// If the function fails, or the iteration does not converge.
pub fn maximum(function: Function, ends: [f64; 2], precision: f64) -> Result<(f64, f64), Error> {
    let solver = BrentOpt::new(ends[0], ends[1]).set_tolerance(f64::EPSILON, precision / 3.0);
    let (place, depth) = run(&|at| Ok(-function(at)?), solver)?;
    Ok((place, -depth))
}

/// Where `is_beyond` turns true between two ends, to rounding.
#[doc(hidden)]
pub fn bisect([mut low, mut high]: [f64; 2], is_beyond: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *(if is_beyond(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

struct Cost<'a>(Function<'a>);

impl CostFunction for Cost<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, parameter: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.0(*parameter)?)
    }
}

fn run<'a>(
    function: Function<'a>,
    solver: impl Solver<Cost<'a>, IterState<f64, (), (), (), (), f64>>,
) -> Result<(f64, f64), Error> {
    let executor = Executor::new(Cost(function), solver);
    let outcome = executor.configure(|state| state.max_iters(STEPS as u64)).ctrlc(false).run();
    let outcome = outcome.map_err(|error| error.downcast().unwrap_or(FAILED))?;
    let state = outcome.state();
    match (state.get_termination_reason(), state.get_param()) {
        (Some(TerminationReason::SolverConverged), Some(&place)) => Ok((place, state.get_cost())),
        _ => Err(FAILED),
    }
}
