//! One rotating layer of fluid.

use std::any::Any;

use num_complex::Complex64;

use crate::{Equation, Error, Flow};

/// Quasi-geostrophy on a β-plane with a linear drag r. Its scalar is q = Δψ − ψ/L_d², and
///
/// ∂q/∂t + (u + V)·∇q + β ∂ψ/∂x = −rΔψ + νΔ²ψ.
///
/// The mean velocity V is a change of frame, and adds nothing to β. The default is Euler's equation.
///
/// ```
/// use eulerstab_euler::{Flow, QuasiGeostrophic};
/// use eulerstab_torus::{Field, Torus};
///
/// // A Rossby wave travels west at β/(|k|² + 1/L_d²).
/// let wave = Field::from_fn(Torus::default(), |x, y| (x + 2.0 * y).cos())?;
/// let layer = QuasiGeostrophic::new(3.0, 1.0, 0.0)?;
/// let flow = Flow::from_stream_function(wave)?.with_equation(layer)?;
/// assert!(flow.with_mean_velocity([0.5, 0.0])?.steadiness() < 1e-14);
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct QuasiGeostrophic {
    beta: f64,
    /// 1/L_d².
    screening: f64,
    drag: f64,
}

impl QuasiGeostrophic {
    /// The equation with the gradient β of the background vorticity along y, the deformation radius
    /// L_d, which may be infinite, and the drag r.
    ///
    /// # Errors
    /// If β is not finite, the radius is not positive, or the drag is negative.
    pub fn new(beta: f64, deformation_radius: f64, drag: f64) -> Result<Self, Error> {
        Error::check_option(beta.abs() < 1e100, "beta", "below 1e100 in size", beta)?;
        let radius = deformation_radius;
        Error::check_option(radius > 1e-50, "deformation_radius", "above 1e-50", radius)?;
        Error::check_option((0.0..1e100).contains(&drag), "drag", "from 0 to 1e100", drag)?;
        Ok(Self { beta, screening: radius.powi(-2), drag })
    }

    /// β.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// 1/L_d².
    pub fn screening(&self) -> f64 {
        self.screening
    }

    /// r.
    pub fn drag(&self) -> f64 {
        self.drag
    }

    /// Whether the drag just shifts every eigenvalue by −r. A deformation radius makes it spare the
    /// long waves, and it can then destabilise a flow.
    #[doc(hidden)]
    pub fn has_uniform_drag(&self) -> bool {
        self.drag == 0.0 || self.screening == 0.0
    }
}

impl Flow {
    /// The flow's equation, if it is quasi-geostrophy or Euler's, which is the default layer.
    pub fn layer(&self) -> Option<QuasiGeostrophic> {
        let equation = self.equation();
        let layer = (&*equation as &dyn Any).downcast_ref().copied();
        layer.or(self.is_euler().then(QuasiGeostrophic::default))
    }
}

impl Equation for QuasiGeostrophic {
    fn inversion(&self, [k1, k2]: [f64; 2]) -> f64 {
        -1.0 / (k1 * k1 + k2 * k2 + self.screening)
    }
    fn diagonal(&self, [k1, k2]: [f64; 2], viscosity: f64) -> Complex64 {
        let square = k1 * k1 + k2 * k2;
        Complex64::new((self.drag + viscosity * square) * square, -self.beta * k1)
            * self.inversion([k1, k2])
    }
    fn is_symmetric(&self, turn: [[i32; 2]; 2]) -> bool {
        self.beta == 0.0 || turn[0] == [1, 0]
    }
    fn is_laplacian(&self) -> bool {
        true
    }
    fn is_conservative(&self) -> bool {
        self.drag == 0.0
    }
    fn only_damps(&self) -> bool {
        true
    }
}
