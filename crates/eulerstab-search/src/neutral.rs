//! Following one eigenvalue in a parameter, to where it crosses the imaginary axis.

use std::cell::Cell;

use eulerstab_operator::{EigenOptions, Error, eigenpairs_near};
use eulerstab_space::Complex64;

use crate::operator::BlockOperator;
use crate::scalar::root;

const STEPS: usize = 60;
const FAILED: Error =
    Error::NotConverged { solver: "the search for a neutral point", iterations: STEPS };

/// The parameter at which an eigenvalue turns neutral, and its value there, by Brent's method.
///
/// The `operator` for the positive parameter `start` has an unstable eigenvalue near `value`, which
/// a larger parameter damps. `rate` is as for [`Block::rate`](crate::Block::rate).
///
/// # Errors
/// If the operator fails, or the eigenvalue is lost or does not cross the axis.
pub fn neutral_point(
    operator: &dyn Fn(f64) -> Result<BlockOperator, Error>,
    start: f64,
    value: Complex64,
    rate: f64,
) -> Result<(f64, Complex64), Error> {
    const STEP: f64 = 1.25;
    let branch = Branch { operator, last: Cell::new(value), rate };
    let rising = (0..STEPS as i32).map(|step| start * STEP.powi(step));
    let stable = rising.map(|at| Ok((branch.growth_rate(at)? <= 0.0).then_some(at)));
    let high = stable.filter_map(Result::transpose).next().unwrap_or(Err(FAILED))?;

    let neutral = root(&|at| branch.growth_rate(at), [high / STEP, high], 1e-12 * high)?;
    Ok((neutral, branch.last.get()))
}

/// One eigenvalue as a function of the parameter.
struct Branch<'a> {
    operator: &'a dyn Fn(f64) -> Result<BlockOperator, Error>,
    /// The value at the parameter last asked for, from which the next is sought.
    last: Cell<Complex64>,
    rate: f64,
}

impl Branch<'_> {
    fn growth_rate(&self, parameter: f64) -> Result<f64, Error> {
        let mut operator = (self.operator)(parameter)?;
        // From the right of the last value, the nearest eigenvalue is the least stable one around.
        let shift = self.last.get() + self.last.get().re.abs() + 1e-2 * self.rate;
        let options = EigenOptions::default().count(2).find_repeats(false).tolerance(1e-11);
        let report = eigenpairs_near(&operator.space(), &mut operator, shift, options)?;
        let values = report.pairs.iter().map(|pair| pair.value).filter(|_| report.converged());
        self.last.set(values.max_by(|a, b| a.re.total_cmp(&b.re)).ok_or(FAILED)?);
        Ok(self.last.get().re)
    }
}
