//! The viscosity at which a flow turns stable.

use std::ops::ControlFlow;

use eulerstab_operator::Error as OperatorError;
use eulerstab_search::{half, neutral_point};
use eulerstab_torus::Filter;
use num_complex::Complex64;

use super::options::SpectrumOptions;
use super::report::Eigenvalue;
use crate::sector::Coupling;
use crate::{Error, Problem, SpectrumProgress};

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
        self.critical_viscosity_with(bloch, |_| ControlFlow::Continue(()))
    }

    /// [`Self::critical_viscosity`] with an observer of each [spectrum](Self::spectrum_with) that it computes.
    ///
    /// # Errors
    /// As for that, or if the observer breaks, which leaves the search unconverged.
    pub fn critical_viscosity_with(
        &self,
        bloch: [f64; 2],
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<Option<CriticalViscosity>, Error> {
        if self.filter() != Filter::None {
            return Err(Error::Incompatible(
                "a `filter` freezes the highest modes, so no viscosity damps them; leave it out",
            ));
        }
        let mut leading = |viscosity: f64| {
            let options = SpectrumOptions::default().bloch(bloch).count(1);
            let spectrum = self.with_viscosity(viscosity)?.spectrum_with(options, &mut observer)?;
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
            let (viscosity, neutral) = neutral_viscosity(&unstable, self.modes())?;
            match leading(viscosity * (1.0 + 1e-4))? {
                Some(later) => unstable = later,
                None => {
                    let coarse = neutral_viscosity(&unstable, half(self.modes()));
                    let drift = coarse.map_or(f64::INFINITY, |coarse| (coarse.0 - viscosity).abs());
                    return Ok(Some(CriticalViscosity {
                        viscosity,
                        frequency: Some(neutral.im.abs())
                            .filter(|&f| f > 1e-12 * self.rate())
                            .unwrap_or(0.0),
                        drift,
                    }));
                }
            }
        }
        Err(SEARCH.into())
    }
}

/// The viscosity above its own at which an eigenvalue is neutral on a rung, and its value there.
fn neutral_viscosity(unstable: &Eigenvalue, resolution: usize) -> Result<(f64, Complex64), Error> {
    let sector = unstable.basis.sector.at(resolution);
    let operator = |viscosity| {
        let basis = sector.with_viscosity(viscosity).basis();
        basis.and_then(|basis| basis.operator()).map_err(Error::for_solver)
    };
    let value = unstable.copy.scalar(unstable.value);
    Ok(neutral_point(&operator, sector.coupling.viscosity, value, sector.coupling.rate())?)
}
