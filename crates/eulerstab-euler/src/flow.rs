use std::any::Any;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use eulerstab_torus::slab::{Reduction, Rows};
use eulerstab_torus::{Field, Norm, Torus, Truncation};
use num_complex::Complex64;

use crate::axial::Axial;
use crate::equilibrium::ROUNDING;
use crate::{Equation, Equilibrium, Error, Euler, memory};

/// A base flow as a finite Fourier series, with its mean velocity and its equation. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Flow {
    series: Arc<Series>,
    precision: f64,
}

#[derive(Debug)]
struct Series {
    equation: Arc<dyn Equation>,
    mean_velocity: [f64; 2],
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
        let psi = equilibrium.fourier_series()?;
        Self::checked(
            psi,
            equilibrium.mean_velocity(),
            equilibrium.equation(),
            equilibrium.precision(),
        )
    }

    /// The Euler flow with the stream function ψ, whose mean is dropped.
    ///
    /// # Errors
    /// If a coefficient is not finite.
    pub fn from_stream_function(psi: Field) -> Result<Self, Error> {
        Self::checked(psi, [0.0; 2], Arc::new(Euler), ROUNDING)
    }

    /// The Euler flow with the vorticity ω = Δψ.
    ///
    /// # Errors
    /// If ω has a mean beyond rounding, or is not finite.
    pub fn from_vorticity(vorticity: Field) -> Result<Self, Error> {
        check_zero_mean(&vorticity)?;
        Self::from_stream_function(vorticity.inverse_laplacian())
    }

    fn checked(
        mut psi: Field,
        mean_velocity: [f64; 2],
        equation: Arc<dyn Equation>,
        precision: f64,
    ) -> Result<Self, Error> {
        for speed in mean_velocity {
            Error::check_option(
                speed.abs() < 1e100,
                "mean_velocity",
                "below 1e100 in size",
                speed,
            )?;
        }
        if !Norm::L2.of(&psi).is_finite() {
            return Err(Error::NotFinite("flow"));
        }
        psi.clear_mean();
        memory::check(psi.truncation().bytes())?;
        let psi = psi.trimmed();
        // Its vorticity, its copy in a problem, and the gradients that measure its steadiness.
        memory::check(5.0 * psi.truncation().bytes())?;
        let (mut vorticity, coefficients) = (psi.clone(), psi.nonzero_modes().collect::<Vec<_>>());
        for &(mode, value) in &coefficients {
            let inversion = equation.inversion(psi.torus().wavevector(mode.map(f64::from)));
            Error::check_option(
                inversion.is_normal(),
                "inversion",
                "finite and not zero",
                inversion,
            )?;
            vorticity.set_coefficient(mode, value / inversion);
        }
        let steadiness = OnceLock::new();
        let series =
            Arc::new(Series { equation, mean_velocity, psi, vorticity, coefficients, steadiness });
        Ok(Self { series, precision: precision.max(ROUNDING) })
    }

    /// The same ψ with the uniform velocity `mean_velocity` added to its own. A flow that travels at
    /// the velocity c is steady with −c.
    ///
    /// # Errors
    /// If the velocity is not finite.
    pub fn with_mean_velocity(&self, mean_velocity: [f64; 2]) -> Result<Self, Error> {
        Self::checked(self.psi().clone(), mean_velocity, self.equation(), self.precision)
    }

    /// The same ψ under another equation. Wherever the documents say vorticity, they then mean its
    /// advected scalar q, and the [energy norm](Norm::Energy) has the weight |ψₖ/qₖ|.
    ///
    /// # Errors
    /// If its inversion is zero or not finite for a mode of the flow.
    pub fn with_equation(&self, equation: impl Equation) -> Result<Self, Error> {
        Self::checked(self.psi().clone(), self.mean_velocity(), Arc::new(equation), self.precision)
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

    /// The uniform part of the velocity.
    pub fn mean_velocity(&self) -> [f64; 2] {
        self.series.mean_velocity
    }

    /// The equation.
    pub fn equation(&self) -> Arc<dyn Equation> {
        Arc::clone(&self.series.equation)
    }

    /// Whether that is [`Euler`].
    pub fn is_euler(&self) -> bool {
        (&*self.series.equation as &dyn Any).is::<Euler>()
    }

    /// The equation, if it is that of three-dimensional perturbations.
    pub fn axial(&self) -> Option<Axial> {
        (&*self.series.equation as &dyn Any).downcast_ref().copied()
    }

    /// The smallest K that holds every mode of the flow.
    pub fn modes(&self) -> usize {
        self.series.psi.modes()
    }

    /// The smallest K that drops at most 10⁻⁴ of the vorticity, in L². A [`Problem`] needs it.
    ///
    /// [`Problem`]: crate::Problem
    pub fn least_modes(&self) -> usize {
        least_modes(self.vorticity(), 0..2)
    }

    /// The stream function ψ, without the part of the mean velocity.
    pub fn psi(&self) -> &Field {
        &self.series.psi
    }

    /// The vorticity ω = Δψ, or the advected scalar of another equation.
    pub fn vorticity(&self) -> &Field {
        &self.series.vorticity
    }

    /// The root mean square of Δψ, which is the scale of the flow's growth rates.
    pub fn rms_vorticity(&self) -> f64 {
        Norm::L2.of(&self.psi().laplacian()) / self.torus().area().sqrt()
    }

    /// Every (p, ψₚ) with ψₚ ≠ 0, for both signs of p.
    pub fn coefficients(&self) -> &[([i32; 2], Complex64)] {
        &self.series.coefficients
    }

    /// The value of `measure`, which is the steadiness, computed only once.
    pub(crate) fn cached_steadiness(&self, measure: impl FnOnce() -> f64) -> f64 {
        *self.series.steadiness.get_or_init(measure)
    }

    /// ψₖ/qₖ.
    #[inline]
    pub(crate) fn inversion(&self, wavevector: [f64; 2]) -> f64 {
        self.series.equation.inversion(wavevector)
    }

    /// The equation's diagonal term, with the advection by the mean velocity.
    #[inline]
    pub(crate) fn diagonal(&self, [k1, k2]: [f64; 2], viscosity: f64) -> Complex64 {
        let [u, v] = self.series.mean_velocity;
        self.series.equation.diagonal([k1, k2], viscosity) - Complex64::new(0.0, k1 * u + k2 * v)
    }

    /// The weight of a perturbation's mode. That of the energy follows the equation.
    pub(crate) fn weight(&self, norm: Norm, mode: [i32; 2]) -> f64 {
        let k = self.torus().wavevector(mode.map(f64::from));
        match (self.axial().map(|axial| axial.wavenumber_squared(k)), norm) {
            (None, Norm::Energy) => self.inversion(k).abs(),
            (None, _) => norm.weight(self.torus(), mode),
            // A velocity has the norm of its curl.
            (Some(square), Norm::Sobolev(order)) if square > 0.0 => {
                square * (1.0 + square).powf(order)
            }
            (Some(_), _) => 1.0,
        }
    }

    /// The flow without its modes beyond a truncation.
    pub(crate) fn truncated(&self, truncation: Truncation) -> Result<Self, Error> {
        if self.coefficients().iter().all(|term| truncation.holds(term.0)) {
            return Ok(self.clone());
        }
        let psi = self.psi().truncated(truncation.min(self.modes().into()));
        Self::checked(psi, self.mean_velocity(), self.equation(), self.precision)
    }
}

impl Equilibrium for Flow {
    fn stream_function(&self, x: f64, y: f64) -> f64 {
        self.psi().at(x, y)
    }
    fn torus(&self) -> Torus {
        Self::torus(self)
    }
    fn mean_velocity(&self) -> [f64; 2] {
        Self::mean_velocity(self)
    }
    fn equation(&self) -> Arc<dyn Equation> {
        Self::equation(self)
    }
    fn fourier_series(&self) -> Result<Field, Error> {
        Ok(self.psi().clone())
    }
    fn precision(&self) -> f64 {
        self.precision
    }
}

/// Succeeds if the mean of a vorticity is at the level of rounding.
#[doc(hidden)]
pub fn check_zero_mean(vorticity: &impl Rows) -> Result<(), Error> {
    let rms = Norm::L2.of(vorticity) / vorticity.torus().area().sqrt();
    let mean = vorticity.ranks().sum(vorticity.held_coefficient([0, 0]).unwrap_or_default().re);
    if mean.abs() > 1e-12 * rms {
        return Err(Error::VorticityMean(mean));
    }
    Ok(())
}

/// The least truncation that holds a field: a square one, or else the least size of each direction.
pub(crate) fn least_truncation(field: &impl Rows, is_square: bool) -> Truncation {
    if is_square {
        least_modes(field, 0..2).into()
    } else {
        Truncation([0..1, 1..2].map(|axes| least_modes(field, axes)))
    }
}

/// Succeeds if a truncation holds the field with this `name`.
pub(crate) fn check_holds(
    kept: Truncation,
    name: &'static str,
    field: &impl Rows,
) -> Result<(), Error> {
    let least = least_truncation(field, kept.is_square());
    let Some(axis) = (0..2).find(|&axis| kept.0[axis] < least.0[axis]) else { return Ok(()) };
    let (modes, needed) = (kept.0[axis], least.0[axis]);
    Err(if kept.is_square() {
        Error::TooFewModes { field: name, modes, needed }
    } else {
        Error::TooFewModesAlong { field: name, axis: ['x', 'y'][axis], modes, needed }
    })
}

/// The smallest positive K at which cutting off these `axes` drops at most 10⁻⁴ of a field, in L².
fn least_modes(field: &impl Rows, axes: Range<usize>) -> usize {
    let mut squares = vec![0.0; field.modes() + 1];
    field.held_modes().filter(|term| term.0 != [0, 0]).for_each(|(mode, value)| {
        let copies = if mode[0] == 0 { 1.0 } else { 2.0 };
        let reach = mode[axes.clone()].iter().fold(0, |reach, j| j.unsigned_abs().max(reach));
        squares[reach as usize] += copies * value.norm_sqr();
    });
    field.ranks().reduce(&mut squares, Reduction::Sum);
    let allowed = 1e-8 * squares.iter().sum::<f64>();
    let mut dropped = 0.0;
    let needed = (1..squares.len()).rev().find(|&modes| {
        dropped += squares[modes];
        dropped > allowed
    });
    needed.unwrap_or(1)
}
