use std::sync::{Arc, OnceLock};

use eulerstab_torus::slab::{Reduction, Rows};
use eulerstab_torus::{Field, Norm, Torus};
use num_complex::Complex64;

use crate::equilibrium::ROUNDING;
use crate::{Equilibrium, Error};

/// A base flow as a finite Fourier series. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Flow {
    series: Arc<Series>,
    precision: f64,
}

#[derive(Debug)]
struct Series {
    psi: Field,
    vorticity: Field,
    coefficients: Vec<([i32; 2], Complex64)>,
    steadiness: OnceLock<f64>,
}

impl Flow {
    /// The Fourier series of an equilibrium.
    ///
    /// # Errors
    /// If its stream function is not finite, or not periodic.
    pub fn new(equilibrium: &(impl Equilibrium + ?Sized)) -> Result<Self, Error> {
        let flow = Self::from_stream_function(equilibrium.fourier_series()?)?;
        Ok(flow.with_precision(equilibrium.precision()))
    }

    /// The flow with the stream function ψ, whose mean is dropped.
    ///
    /// # Errors
    /// If a coefficient is not finite.
    pub fn from_stream_function(psi: Field) -> Result<Self, Error> {
        if !Norm::L2.of(&psi).is_finite() {
            return Err(Error::NotFinite("flow"));
        }
        Ok(Self::from_finite(psi))
    }

    /// The flow with the vorticity ω = Δψ.
    ///
    /// # Errors
    /// If ω has a mean beyond rounding, or is not finite.
    pub fn from_vorticity(vorticity: Field) -> Result<Self, Error> {
        check_zero_mean(&vorticity)?;
        Self::from_stream_function(vorticity.inverse_laplacian())
    }

    fn from_finite(mut psi: Field) -> Self {
        psi.set_coefficient([0, 0], Complex64::ZERO);
        let psi = psi.trimmed();
        let (vorticity, coefficients) = (psi.laplacian(), psi.nonzero_modes().collect());
        let series = Series { psi, vorticity, coefficients, steadiness: OnceLock::new() };
        Self { series: Arc::new(series), precision: ROUNDING }
    }

    /// The same flow with another [`precision`](Equilibrium::precision), no finer than rounding.
    #[must_use]
    pub fn with_precision(self, precision: f64) -> Self {
        Self { precision: precision.max(ROUNDING), ..self }
    }

    /// The periodic box.
    pub fn torus(&self) -> Torus {
        self.series.psi.torus()
    }

    /// The smallest K that holds every mode of the flow.
    pub fn modes(&self) -> usize {
        self.series.psi.modes()
    }

    /// The smallest K that drops at most 10⁻⁴ of the vorticity, in L². A [`Problem`] needs it.
    ///
    /// [`Problem`]: crate::Problem
    pub fn least_modes(&self) -> usize {
        least_modes(self.vorticity())
    }

    /// The stream function ψ.
    pub fn psi(&self) -> &Field {
        &self.series.psi
    }

    /// The vorticity ω = Δψ.
    pub fn vorticity(&self) -> &Field {
        &self.series.vorticity
    }

    /// The root mean square of ω, which is the scale of the flow's growth rates.
    pub fn rms_vorticity(&self) -> f64 {
        Norm::L2.of(self.vorticity()) / self.torus().area().sqrt()
    }

    /// Every (p, ψₚ) with ψₚ ≠ 0, for both signs of p.
    pub fn coefficients(&self) -> &[([i32; 2], Complex64)] {
        &self.series.coefficients
    }

    /// The relative residual rms(u·∇ω) / (rms u · rms ∇ω), which is zero for a steady flow.
    pub fn steadiness(&self) -> f64 {
        *self.series.steadiness.get_or_init(|| {
            // 4K + 1 points integrate the squared residual exactly; beyond the cap they sample it.
            let grid = [(4 * self.modes() + 1).min(625); 2];
            let [u, w] = [self.psi(), self.vorticity()].map(|field| {
                let [dx, dy] = field.gradient().map(|derivative| derivative.to_grid(grid));
                let rms = (dx.pow2() + dy.pow2()).mean().unwrap_or(0.0).sqrt();
                [dx, dy].map(|derivative| derivative / rms.max(f64::MIN_POSITIVE))
            });
            (&u[0] * &w[1] - &u[1] * &w[0]).pow2().mean().unwrap_or(0.0).sqrt()
        })
    }

    /// The flow without its modes beyond K.
    pub(crate) fn truncated(&self, modes: usize) -> Self {
        if modes >= self.modes() {
            self.clone()
        } else {
            Self::from_finite(self.psi().resampled(modes)).with_precision(self.precision)
        }
    }
}

impl Equilibrium for Flow {
    fn stream_function(&self, x: f64, y: f64) -> f64 {
        self.psi().at(x, y)
    }
    fn torus(&self) -> Torus {
        Self::torus(self)
    }
    fn fourier_series(&self) -> Result<Field, Error> {
        Ok(self.psi().clone())
    }
    fn precision(&self) -> f64 {
        self.precision
    }
}

/// Succeeds if the mean of a vorticity is at the level of rounding.
pub(crate) fn check_zero_mean(vorticity: &impl Rows) -> Result<(), Error> {
    let rms = Norm::L2.of(vorticity) / vorticity.torus().area().sqrt();
    let mean = vorticity.ranks().sum(vorticity.held_coefficient([0, 0]).unwrap_or_default().re);
    if mean.abs() > 1e-12 * rms {
        return Err(Error::VorticityMean(mean));
    }
    Ok(())
}

/// The smallest positive K that drops at most 10⁻⁴ of a field, in L².
pub(crate) fn least_modes(field: &impl Rows) -> usize {
    let mut squares = vec![0.0; field.modes() + 1];
    field.held_modes().for_each(|([j1, j2], value)| {
        let copies = if j1 == 0 { 1.0 } else { 2.0 };
        squares[j1.max(j2.abs()) as usize] += copies * value.norm_sqr();
    });
    field.ranks().reduce(&mut squares, Reduction::Sum);
    let allowed = 1e-8 * squares[1..].iter().sum::<f64>();
    let mut dropped = 0.0;
    let needed = (1..squares.len()).rev().find(|&modes| {
        dropped += squares[modes];
        dropped > allowed
    });
    needed.unwrap_or(1)
}
