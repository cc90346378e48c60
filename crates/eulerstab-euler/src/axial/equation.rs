//! The equation of a velocity that varies along z too.

use std::ops::{Add, Mul};

use num_complex::Complex64;

use crate::{Equation, Error, Euler};

/// Euler's equations for a perturbation u(x, y) exp(ik_z z) of a two-dimensional flow U, in a frame
/// that turns about z with the Coriolis parameter f:
///
/// ∂u/∂t = P(−U·∇u − u·∇U − f ẑ × u) + νΔu,
///
/// where P removes the gradient. Each wavevector, k = 0 included, carries two components across it.
/// A real perturbation is a [`Velocity`](crate::Velocity), and its norms are those of its whole vorticity.
///
/// ```
/// use eulerstab_euler::{Axial, Flow, Problem, SpectrumOptions};
/// use eulerstab_torus::{Field, Torus};
///
/// // This shear is stable in two dimensions, but not where its vorticity opposes the rotation.
/// let shear = Flow::from_stream_function(Field::from_fn(Torus::default(), |_, y| y.cos())?)?;
/// let problem = Problem::new(&shear.with_equation(Axial::new(4.0, 0.5)?)?, 16)?;
/// let leading = &problem.spectrum(SpectrumOptions::default().count(1))?.eigenvalues[0];
/// assert!(0.4 < leading.value.re && leading.value.re < 0.5);
/// let [u, v, w] = leading.velocity()?.re.components;
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axial {
    wavenumber: f64,
    coriolis: f64,
}

impl Axial {
    /// The equation for the wavenumber k_z and the Coriolis parameter f.
    ///
    /// # Errors
    /// If k_z is negative, or either is not finite.
    pub fn new(wavenumber: f64, coriolis: f64) -> Result<Self, Error> {
        let is_usable = wavenumber == 0.0 || (1e-50..=1e50).contains(&wavenumber);
        let requirement = "0, or from 1e-50 to 1e50 (a negative one gives only the mirror image)";
        Error::check_option(is_usable, "axial", requirement, wavenumber)?;
        Error::check_option(coriolis.abs() < 1e100, "coriolis", "below 1e100 in size", coriolis)?;
        Ok(Self { wavenumber, coriolis })
    }

    /// k_z.
    pub fn wavenumber(&self) -> f64 {
        self.wavenumber
    }

    /// f.
    pub fn coriolis(&self) -> f64 {
        self.coriolis
    }

    /// |K|² for the whole wavevector K = (k₁, k₂, k_z).
    #[inline]
    pub(crate) fn wavenumber_squared(&self, [k1, k2]: [f64; 2]) -> f64 {
        k1 * k1 + k2 * k2 + self.wavenumber * self.wavenumber
    }

    /// Two unit vectors across K: x̂ and ŷ, carried along by the least rotation that takes ẑ to K.
    /// They are smooth at k = 0, and the symmetries of a square only swap them and change their signs.
    pub(crate) fn polarisations(&self, [k1, k2]: [f64; 2]) -> [[f64; 3]; 2] {
        let length = self.wavenumber_squared([k1, k2]).sqrt();
        let [x, y, z] = [k1, k2, self.wavenumber].map(|k| k / length);
        let [along_x, along_y] = [x, y].map(|part| part / (1.0 + z));
        [[1.0 - along_x * x, -along_x * y, -x], [-along_y * x, 1.0 - along_y * y, -y]]
    }

    /// The coefficient of exp(i(k + p)·x) in −U·∇u − u·∇U, for ψ = exp(ip·x) and u exp(ik·x).
    #[inline]
    pub(crate) fn advection<T>([p1, p2]: [f64; 2], [k1, k2]: [f64; 2], [u, v, w]: [T; 3]) -> [T; 3]
    where
        T: Copy + Add<Output = T> + Mul<f64, Output = T>,
    {
        let (sweep, stretch) = (p1 * k2 - p2 * k1, u * p1 + v * p2);
        [u * sweep + stretch * -p2, v * sweep + stretch * p1, w * sweep]
    }

    /// The same for the adjoint term U·∇u − (∇U) u.
    #[inline]
    pub(crate) fn adjoint_advection(
        [p1, p2]: [f64; 2],
        [k1, k2]: [f64; 2],
        [u, v, w]: [Complex64; 3],
    ) -> [Complex64; 3] {
        let (sweep, stretch) = (p2 * k1 - p1 * k2, v * p1 - u * p2);
        [u * sweep + stretch * p1, v * sweep + stretch * p2, w * sweep]
    }

    /// The horizontal part of −f ẑ × u, which is all of it.
    #[inline]
    pub(crate) fn deflection<T: Mul<f64, Output = T>>(&self, u: T, v: T) -> [T; 2] {
        [v * self.coriolis, u * -self.coriolis]
    }
}

impl Equation for Axial {
    fn inversion(&self, wavevector: [f64; 2]) -> f64 {
        Euler.inversion(wavevector)
    }
    fn diagonal(&self, wavevector: [f64; 2], viscosity: f64) -> Complex64 {
        (-viscosity * self.wavenumber_squared(wavevector)).into()
    }
    /// A mirror reverses the rotation of the frame.
    fn is_symmetric(&self, [[a, b], [c, d]]: [[i32; 2]; 2]) -> bool {
        self.coriolis == 0.0 || a * d > b * c
    }
    fn is_conservative(&self) -> bool {
        true
    }
}
