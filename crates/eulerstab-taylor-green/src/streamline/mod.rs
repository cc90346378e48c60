//! The unstable eigenvalue with no truncation of the vorticity.

mod elliptic;
mod extrapolation;
mod orbits;

use std::f64::consts::FRAC_PI_2;
use std::ops::ControlFlow;

use eulerstab_euler::{Count, Error, Flow};
use eulerstab_operator::Error as OperatorError;
use eulerstab_space::Complex64;
use eulerstab_streamline::{Error as StreamlineError, PointwiseMode, StreamlineSearch};
use eulerstab_torus::Truncation;
use ndarray::Array2;
use rayon::prelude::*;

pub use self::extrapolation::Extrapolation;
use crate::TaylorGreen;

/// The unstable mode of the inviscid vortex, by a [`StreamlineSearch`] on its streamlines in closed
/// form. They give the vorticity at any point, with no truncation.
///
/// ```
/// use eulerstab_taylor_green::StreamlineMode;
///
/// let mode = StreamlineMode::new(16)?;
/// assert!(mode.converged && mode.value.re > 0.0);
/// println!("λ = {:.6}, w(1, 0.5) = {:.6}", mode.value, mode.vorticity(1.0, 0.5));
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct StreamlineMode {
    /// The eigenvalue with Im λ > 0, at the truncation of φ that was asked for.
    pub value: Complex64,
    /// The residual of the truncated equation for φ, relative, in the energy norm.
    pub residual: f64,
    /// Whether the iteration converged at every truncation.
    pub converged: bool,
    /// (K, λ) as K doubles from about 4, ending with `value`.
    pub history: Vec<(usize, Complex64)>,
    /// The estimated distance from `value` to the limit.
    pub error: f64,
    /// The number of unstable eigenvalues, if the iteration converged.
    pub count: Option<Count>,
    limit: Option<Extrapolation>,
    pointwise: PointwiseMode,
    /// The factor that makes the coefficient of sin x in φ positive.
    phase: Complex64,
    /// Whether it is conj λ that lies in the sector of sin x + i sin y.
    is_conjugate: bool,
}

impl StreamlineMode {
    /// Solves with φ truncated at K = `modes`. The time grows like K².
    ///
    /// # Errors
    /// If K is below 4, or too large for the memory.
    pub fn new(modes: usize) -> Result<Self, Error> {
        Error::check_option(modes >= 4, "modes", "at least 4", modes as f64)?;
        Self::solve(modes).map_err(|error| match error {
            StreamlineError::Euler(error) => error,
            other => OperatorError::Other(other.into()).into(),
        })
    }

    fn solve(modes: usize) -> Result<Self, StreamlineError> {
        let (flow, search) = (Flow::new(&TaylorGreen)?, StreamlineSearch::default());
        let search = search.truncation(Truncation::from(modes));
        let spectrum = search.run_with(&flow, Some(&TaylorGreen), |_| ControlFlow::Continue(()))?;
        let missing =
            OperatorError::NotConverged { solver: "the streamline search", iterations: 1 };
        let leading = spectrum.eigenvalues.first().ok_or(missing)?;
        let field = leading.eigenfunction()?;
        let [along_x, along_y] = [[1, 0], [0, 1]]
            .map(|j| field.re.coefficient(j) + Complex64::I * field.im.coefficient(j));
        let mut history = leading.history.clone();
        history.retain(|rung| (0..usize::BITS).any(|halvings| modes >> halvings == rung.0));
        Ok(Self {
            value: leading.value,
            residual: leading.residual,
            converged: spectrum.converged,
            history,
            error: leading.error.unwrap_or(f64::INFINITY),
            count: spectrum.count,
            limit: Extrapolation::of(&leading.history),
            pointwise: PointwiseMode::new(&flow, &TaylorGreen, leading.value, &field)?,
            phase: Complex64::I * along_x.norm() / along_x,
            is_conjugate: (along_y / along_x).im < 0.0,
        })
    }

    /// The limit as K → ∞, if the [`history`](Self::history) has four values. It has ten digits from K = 512.
    pub fn extrapolate(&self) -> Option<Extrapolation> {
        self.limit.filter(|_| self.history.len() >= 4)
    }

    /// The vorticity of the eigenfunction at any point. Its L² norm on the torus is 1.
    ///
    /// It is continuous, but near the separatrices it varies like a small power of the distance.
    pub fn vorticity(&self, x: f64, y: f64) -> Complex64 {
        // The mode is even about the sides of the cells, so only these values matter.
        let [(sin_x, cos_x), (sin_y, cos_y)] = [x, y].map(|angle| (angle.sin(), angle.cos().abs()));
        let kappa = sin_y.hypot(sin_x * cos_y);
        if kappa == 0.0 || kappa.is_nan() {
            return kappa.into();
        }
        let time = elliptic::argument([sin_y / kappa, sin_x * cos_y / kappa, cos_y]);
        let start = |quarter: f64| if sin_x < 0.0 { 2.0 * quarter - time } else { time };
        self.phase * self.pointwise.vorticity(&orbits::central(cos_x * cos_y, start))
    }

    /// The [`vorticity`](Self::vorticity) on a square grid of 4·`quarter` points a side, indexed
    /// [y, x]. Symmetry leaves a sixteenth of them to compute.
    pub fn to_grid(&self, quarter: u16) -> Array2<Complex64> {
        let (last, side) = (i32::from(quarter), usize::from(quarter) + 1);
        let coordinate = |index: usize| index as f64 * FRAC_PI_2 / f64::from(quarter);
        let points = (0..side * side).into_par_iter();
        let corner: Vec<_> =
            points.map(|i| self.vorticity(coordinate(i % side), coordinate(i / side))).collect();

        let into_cell = |index: usize| last - ((index as i32 + last) % (4 * last) - 2 * last).abs();
        let turn = if self.is_conjugate { -Complex64::I } else { Complex64::I };
        Array2::from_shape_fn([4 * usize::from(quarter); 2], |(row, column)| {
            let (mut x, mut y, mut factor) = (into_cell(column), into_cell(row), Complex64::ONE);
            while x < 0 || y < 0 {
                (x, y, factor) = (y, -x, factor * turn);
            }
            factor * corner[y as usize * side + x as usize]
        })
    }
}
