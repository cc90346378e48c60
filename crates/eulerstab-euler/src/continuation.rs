//! Following a family of equilibria in a parameter.

use eulerstab_space::Vector;
use eulerstab_torus::{Field, Norm};

use crate::{Error, Newton, NewtonOptions, NewtonReport, NewtonStop};

/// Solves Δψ = F(ψ, a) for each a in `parameters`, in order, starting from `guess` at the first.
///
/// Each solution is extrapolated from the last two, through as many values of a in between as
/// [`Newton`] needs. Where the family ends or folds back, the list ends early, with the report that
/// did not converge.
///
/// ```
/// use eulerstab_euler::{NewtonOptions, continue_equilibrium};
/// use eulerstab_torus::{Field, Torus};
///
/// let guess = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
/// let (relation, options) = (|psi: f64, a: f64| -a * psi.sinh(), NewtonOptions::default());
/// let family = continue_equilibrium(relation, &guess, [1.8, 1.6], options)?;
/// assert!(family[1].converged() && family[1].psi.at(0.0, 0.0) > family[0].psi.at(0.0, 0.0));
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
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
        let mut steps = 0;
        loop {
            steps += 1;
            let is_last = stride.abs() >= (target - self.last.0).abs();
            let parameter = if is_last { target } else { self.last.0 + stride };
            let prediction = self.predict(parameter);
            match solve(parameter, &prediction) {
                Ok(report) if steps < MOST_STEPS && continues(&report, &prediction) => {
                    let solution = (parameter, report.psi.clone());
                    self.before = Some(std::mem::replace(&mut self.last, solution));
                    if is_last {
                        return Ok(report);
                    }
                    stride *= 1.5;
                }
                _ if steps < MOST_STEPS && stride.abs() > least => {
                    stride = (parameter - self.last.0) / 2.0
                }
                Ok(report) if report.converged() => {
                    return Ok(NewtonReport { stop: NewtonStop::Stalled, ..report });
                }
                failure => return failure,
            }
        }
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

/// Whether a solution is near its prediction. A far one may belong to another family.
fn continues(report: &NewtonReport, prediction: &Field) -> bool {
    let mut miss = prediction.clone();
    miss.add_scaled(-1.0, &report.psi);
    report.converged() && Norm::L2.of(&miss) <= 0.2 * Norm::L2.of(&report.psi)
}
