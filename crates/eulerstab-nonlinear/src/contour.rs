//! The argument principle.

use std::f64::consts::TAU;

use eulerstab_operator::Error;
use eulerstab_space::Complex64;
use eulerstab_sparse::DenseLu;
use rayon::prelude::*;

use crate::{MatrixFunction, Rectangle};

/// A side is halved at most this often.
const DEPTH: usize = 44;

/// det M at one point.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) z: Complex64,
    log: Complex64,
    /// (ln det M)′ = tr M⁻¹M′.
    pub(crate) slope: Complex64,
    /// Within this distance M(z)⁻¹M stays near the identity, so no eigenvalue lies there.
    reach: f64,
}

impl Sample {
    pub(crate) fn new(function: &impl MatrixFunction, z: Complex64) -> Result<Self, Error> {
        let [value, slope] = function.value_and_slope(z)?;
        let lu = DenseLu::new(&value)?;
        let quotient = lu.solve_matrix(&slope)?;
        // In the trace, eigenvalues on the two sides of a contour cancel. In the norm they cannot.
        let norm = quotient.fold(0.0, |sum, entry| sum + entry.norm_sqr()).sqrt();
        if norm.is_nan() {
            return Err(Error::NotFinite("slope of the matrix"));
        }
        let radius = function.smooth_radius(z);
        Error::check_option(radius > 0.0, "smooth_radius", "positive on the contour")?;
        let slope = quotient.diag().sum();
        Ok(Self { z, log: lu.log_determinant(), slope, reach: (0.5 * radius).min(0.75 / norm) })
    }

    fn mirrored(&self) -> Self {
        Self { z: self.z.conj(), log: self.log.conj(), slope: self.slope.conj(), ..*self }
    }
}

/// A straight piece of a contour.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) ends: [Sample; 2],
    /// The change of ln det M along it.
    change: Complex64,
}

impl Step {
    /// The step, if it is so short that the branch of the logarithm is beyond doubt.
    fn between(from: Sample, to: Sample) -> Option<Self> {
        let predicted = (to.z - from.z) * (from.slope + to.slope) / 2.0;
        let mut excess = to.log - from.log - predicted;
        excess.im -= TAU * (excess.im / TAU).round();
        // Near a zero of M′ one disc is large by chance, so neither may cover the step alone.
        let reach = (from.reach + to.reach).min(3.0 * from.reach.min(to.reach));
        let is_short = (to.z - from.z).norm() <= reach && excess.norm() <= 0.1;
        is_short.then_some(Self { ends: [from, to], change: predicted + excess })
    }

    /// ∫ (ln det M)′(ζ)/(ζ − z) dζ, with the parabola that has the right ends and the right integral.
    fn cauchy_integral(&self, z: Complex64) -> Complex64 {
        let [from, to] = self.ends;
        let length = to.z - from.z;
        let bulge = 6.0 * (self.change / length - (from.slope + to.slope) / 2.0);
        let pieces = (4.0 * length.norm() / (from.z + length / 2.0 - z).norm()).min(32.0).ceil();
        let nodes = (0..pieces as usize).flat_map(|piece| {
            [-1.0, 1.0].map(|side| (piece as f64 + 0.5 + side / 12_f64.sqrt()) / pieces)
        });
        let integrand = |t: f64| {
            (from.slope + t * (to.slope - from.slope + (1.0 - t) * bulge))
                / (from.z + t * length - z)
        };
        nodes.map(integrand).sum::<Complex64>() * length / (2.0 * pieces)
    }
}

/// det M followed once around a rectangle.
///
/// Two discs about the ends of each step, of at most the radius 0.75/‖M⁻¹M′‖, must cover it, and each
/// a third of it. Its change of phase must agree with tr M⁻¹M′. So the steps shorten near an
/// eigenvalue, and lose no turn.
pub struct Contour<'f, F> {
    pub(crate) function: &'f F,
    pub(crate) region: Rectangle,
    pub(crate) steps: Vec<Step>,
    count: usize,
}

impl<'f, F: MatrixFunction> Contour<'f, F> {
    /// Walks around a `region` in which the `function` is analytic.
    ///
    /// # Errors
    /// If an eigenvalue lies on its edge, if det M shows a pole inside, or if the function fails.
    pub fn around(function: &'f F, region: Rectangle) -> Result<Self, Error> {
        let Rectangle { low, high } = region;
        let is_mirrored = function.is_real() && low.im == -high.im;
        let bottom = if is_mirrored { 0.0 } else { low.im };
        let corners = [(high.re, bottom), (high.re, high.im), (low.re, high.im), (low.re, bottom)];
        let corners =
            corners.par_iter().map(|&(re, im)| Sample::new(function, Complex64::new(re, im)));
        let corners = corners.collect::<Result<Vec<_>, _>>()?;

        let sides = (0..if is_mirrored { 3 } else { 4 }).into_par_iter();
        let sides = sides.map(|side| walk(function, corners[side], corners[(side + 1) % 4], DEPTH));
        let mut steps = sides.collect::<Result<Vec<_>, _>>()?.concat();
        if is_mirrored {
            let mirrored = |&Step { ends: [from, to], change }: &Step| Step {
                ends: [to.mirrored(), from.mirrored()],
                change: -change.conj(),
            };
            steps.extend(steps.iter().rev().map(mirrored).collect::<Vec<_>>());
        }
        let turns = steps.iter().map(|step| step.change.im).sum::<f64>() / TAU;
        let is_whole = (turns - turns.round()).abs() < 0.25;
        Error::check_option(is_whole, "is_real", "false unless det M is real on the real axis")?;
        Error::check_option(turns > -0.5, "function", "analytic inside the contour")?;
        Ok(Self { function, region, steps, count: turns.round() as usize })
    }

    /// The number of eigenvalues inside, by algebraic multiplicity.
    pub fn count(&self) -> usize {
        self.count
    }

    /// For det M = ph, where the polynomial p has all the zeros, h′/h inside and −p′/p outside.
    pub(crate) fn cauchy_integral(&self, z: Complex64) -> Complex64 {
        let sum: Complex64 = self.steps.iter().map(|step| step.cauchy_integral(z)).sum();
        sum / Complex64::new(0.0, TAU)
    }
}

fn walk(
    function: &impl MatrixFunction,
    from: Sample,
    to: Sample,
    depth: usize,
) -> Result<Vec<Step>, Error> {
    if let Some(step) = Step::between(from, to) {
        return Ok(vec![step]);
    }
    let depth = depth.checked_sub(1).ok_or(Error::Singular)?;
    let middle = Sample::new(function, (from.z + to.z) / 2.0)?;
    let (first, second) =
        rayon::join(|| walk(function, from, middle, depth), || walk(function, middle, to, depth));
    Ok([first?, second?].concat())
}
