//! The viscosity at which a flow turns stable.

use std::cell::Cell;

use argmin::core::{CostFunction, Executor, State, TerminationReason};
use argmin::solver::brent::BrentRoot;
use eulerstab_operator::{EigenOptions, Error as OperatorError, eigenpairs_near};
use eulerstab_torus::Filter;
use num_complex::Complex64;

use super::{Eigenvalue, SpectrumOptions};
use crate::sector::{Block, Coupling, Sector};
use crate::{Error, Problem};

/// The outcome of [`Problem::critical_viscosity`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CriticalViscosity {
    /// The ν above which the flow is stable.
    pub viscosity: f64,
    /// |Im λ| of the eigenvalue that is neutral there.
    pub frequency: f64,
    /// The change in ν from about half the resolution; infinite if the mode is not unstable there.
    pub drift: f64,
}

const SEARCH: OperatorError =
    OperatorError::NotConverged { solver: "the search for the critical viscosity", iterations: 60 };

impl Problem {
    /// The viscosity at which the last unstable eigenvalue crosses the imaginary axis, for
    /// perturbations with the [Bloch shift](SpectrumOptions::bloch) `bloch`. This problem's own
    /// viscosity is not used.
    ///
    /// ν falls from Reynolds number 1 by factors of 4 until the flow is unstable; there is no result
    /// if it is still stable at 10⁶. The leading eigenvalue is followed to its zero by Brent's
    /// method, and the whole spectrum is searched again just beyond.
    ///
    /// ```
    /// use eulerstab_euler::{Flow, Problem};
    /// use eulerstab_torus::{Field, Torus};
    ///
    /// let psi = Field::from_fn(Torus::default(), |_, y| y.cos())?;
    /// let shear = Problem::new(&Flow::from_stream_function(psi)?, 8)?;
    ///
    /// // Long waves on u = sin y turn unstable at the Reynolds number √2.
    /// let critical = shear.critical_viscosity([0.01, 0.0])?.expect("they are unstable");
    /// assert!((critical.viscosity.recip() - 2f64.sqrt()).abs() < 1e-3);
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Self::spectrum`], or if the problem has a filter or an iteration does not converge.
    pub fn critical_viscosity(&self, bloch: [f64; 2]) -> Result<Option<CriticalViscosity>, Error> {
        if self.filter() != Filter::None {
            return Err(Error::Incompatible(
                "a `filter` freezes the highest modes, so no viscosity damps them; leave it out",
            ));
        }
        let leading = |viscosity: f64| {
            let options = SpectrumOptions::default().bloch(bloch).count(1);
            let spectrum = self.with_viscosity(viscosity)?.spectrum(options)?;
            if spectrum.converged {
                Ok(spectrum.eigenvalues.into_iter().next())
            } else {
                Err(Error::from(SEARCH))
            }
        };
        let unit = Coupling::new(self, bloch).stream_scale();
        let scan = (0..=10).map(|step| leading(unit / 4_f64.powi(step)));
        let Some(mut unstable) = scan.filter_map(Result::transpose).next().transpose()? else {
            return Ok(None);
        };
        for _ in 0..20 {
            let (viscosity, neutral) = Branch::of(&unstable, self.modes()).zero()?;
            match leading(viscosity * (1.0 + 1e-4))? {
                Some(later) => unstable = later,
                None => {
                    let coarse = Branch::of(&unstable, super::ladder::half(self.modes())).zero();
                    let drift = coarse.map_or(f64::INFINITY, |coarse| (coarse.0 - viscosity).abs());
                    return Ok(Some(CriticalViscosity {
                        viscosity,
                        frequency: neutral.im.abs(),
                        drift,
                    }));
                }
            }
        }
        Err(SEARCH.into())
    }
}

/// One eigenvalue as a function of the viscosity.
struct Branch {
    sector: Sector,
    /// The value at the viscosity last asked for, from which the next is sought.
    last: Cell<Complex64>,
}

impl Branch {
    fn of(eigenvalue: &Eigenvalue, modes: usize) -> Self {
        let last = Cell::new(eigenvalue.copy.scalar(eigenvalue.value));
        Self { sector: eigenvalue.basis.sector().with_modes(modes), last }
    }

    fn growth_rate(&self, viscosity: f64) -> Result<f64, Error> {
        let mut block = Block::new(&self.sector.with_viscosity(viscosity))?;
        // From the right of the last value, the nearest eigenvalue is the least stable one around.
        let shift =
            self.last.get() + self.last.get().re.abs() + 1e-2 * self.sector.coupling().rate();
        let options = EigenOptions::default().count(2).find_repeats(false).tolerance(1e-11);
        let report = eigenpairs_near(&block.space(), &mut block, shift, options)?;
        let values = report.pairs.iter().map(|pair| pair.value).filter(|_| report.converged());
        self.last.set(values.max_by(|a, b| a.re.total_cmp(&b.re)).ok_or(SEARCH)?);
        Ok(self.last.get().re)
    }

    /// The viscosity above the sector's own at which the branch is neutral, and its value there.
    fn zero(&self) -> Result<(f64, Complex64), Error> {
        const STEP: f64 = 1.25;
        let rising = (0..60).map(|step| self.sector.coupling().viscosity * STEP.powi(step));
        let stable = rising.map(|nu| Ok((self.growth_rate(nu)? <= 0.0).then_some(nu)));
        let high =
            stable.filter_map(Result::transpose).next().unwrap_or(Err(Error::from(SEARCH)))?;

        let solver = BrentRoot::new(high / STEP, high, 1e-12 * high);
        let outcome = Executor::new(self, solver).configure(|state| state.max_iters(60)).run();
        let outcome = outcome.map_err(|error| error.downcast().unwrap_or(Error::from(SEARCH)))?;
        match (outcome.state().get_termination_reason(), outcome.state().get_param()) {
            (Some(TerminationReason::SolverConverged), Some(&nu)) => Ok((nu, self.last.get())),
            _ => Err(SEARCH.into()),
        }
    }
}

impl CostFunction for &Branch {
    type Param = f64;
    type Output = f64;

    fn cost(&self, viscosity: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.growth_rate(*viscosity)?)
    }
}
