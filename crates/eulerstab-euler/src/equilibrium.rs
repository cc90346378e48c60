use std::sync::Arc;

use eulerstab_torus::{Field, Torus};

use crate::{Equation, Error, Euler};

/// A steady flow, given by its stream function.
pub trait Equilibrium {
    /// ψ(x, y), for the velocity u = (−∂ψ/∂y, ∂ψ/∂x).
    fn stream_function(&self, x: f64, y: f64) -> f64;

    /// The periodic box: 2π × 2π unless overridden.
    fn torus(&self) -> Torus {
        Torus::default()
    }

    /// The uniform velocity that is added to that of ψ: none unless overridden.
    fn mean_velocity(&self) -> [f64; 2] {
        [0.0; 2]
    }

    /// The equation that it solves: [`Euler`]'s unless overridden.
    fn equation(&self) -> Arc<dyn Equation> {
        Arc::new(Euler)
    }

    /// The Fourier series of ψ. Override it if the coefficients are known.
    ///
    /// # Errors
    /// If ψ is not finite, or not periodic on the box.
    fn fourier_series(&self) -> Result<Field, Error> {
        Ok(Field::from_fn(self.torus(), |x, y| self.stream_function(x, y))?)
    }

    /// The error of ψ's Fourier coefficients, relative to the largest. A symmetry that holds to
    /// within it is taken as exact. The default suits a formula; override it for measured data.
    fn precision(&self) -> f64 {
        ROUNDING
    }
}

/// What rounding leaves of the accuracy of a series computed in double precision.
pub(crate) const ROUNDING: f64 = 1e-13;
