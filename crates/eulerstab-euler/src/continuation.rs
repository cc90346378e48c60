//! Following a family of equilibria in a parameter.

use eulerstab_space::Vector;
use eulerstab_torus::Field;

use crate::{Error, Newton, NewtonOptions, NewtonReport};

/// Solves Δψ = F(ψ, a) for each a in `parameters`, in order, starting from `guess` at the first.
///
/// Each solution is extrapolated from the last two, through as many values of a in between as
/// [`Newton`] needs. Where the family ends or folds back, the list ends early, with the report that
/// did not converge.
///
/// # Errors
/// If a parameter is not finite, or as for [`Newton::new`].
pub fn continue_equilibrium(
    relation: impl Fn(f64, f64) -> f64,
    guess: &Field,
    parameters: impl IntoIterator<Item = f64>,
    options: NewtonOptions,
) -> Result<Vec<NewtonReport>, Error> {
    let solve = |a: f64, guess: &Field| Newton::new(|psi| relation(psi, a), guess, options)?.run();
    let mut reports = Vec::new();
    let mut family: Option<Family> = None;
    for parameter in parameters {
        if !parameter.is_finite() {
            return Err(Error::NotFinite("parameter"));
        }
        let report = match &mut family {
            Some(family) => family.advance(parameter, solve)?,
            None => solve(parameter, guess)?,
        };
        family
            .get_or_insert_with(|| Family { last: (parameter, report.psi.clone()), before: None });
        let converged = report.converged();
        reports.push(report);
        if !converged {
            break;
        }
    }
    Ok(reports)
}

/// The last two solutions, each with its parameter.
struct Family {
    last: (f64, Field),
    before: Option<(f64, Field)>,
}

impl Family {
    fn advance(
        &mut self,
        target: f64,
        solve: impl Fn(f64, &Field) -> Result<NewtonReport, Error>,
    ) -> Result<NewtonReport, Error> {
        const MOST_STEPS: usize = 200;
        let mut stride = target - self.last.0;
        let least = stride.abs() / 4096.0;
        for _ in 0..MOST_STEPS {
            let is_last = stride.abs() >= (target - self.last.0).abs();
            let parameter = if is_last { target } else { self.last.0 + stride };
            match solve(parameter, &self.predict(parameter)) {
                Ok(report) if report.converged() => {
                    self.before =
                        Some(std::mem::replace(&mut self.last, (parameter, report.psi.clone())));
                    if is_last {
                        return Ok(report);
                    }
                    stride *= 1.5;
                }
                outcome if stride.abs() <= least => return outcome,
                _ => stride = (parameter - self.last.0) / 2.0,
            }
        }
        solve(target, &self.last.1)
    }

    /// The secant through the last two solutions.
    fn predict(&self, parameter: f64) -> Field {
        let (last, mut psi) = self.last.clone();
        if let Some((before, earlier)) = self.before.as_ref().filter(|before| before.0 != last) {
            let ratio = (parameter - last) / (last - before);
            psi.axpby(-ratio, earlier, 1.0 + ratio);
        }
        psi
    }
}
