use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use num_complex::Complex64;

/// The equation ∂q/∂t + u·∇q = Dq of a scalar q, which gives its own velocity u = (−∂ψ/∂y, ∂ψ/∂x).
///
/// It is two functions of the wavevector k ≠ 0, of which only the first is required. About a flow
/// with the coefficients ψₚ and the mean velocity V, every matrix, kernel and bound follows from
///
/// L eₖ = Σₚ ψₚ (p × k) (1 − g(k)/g(p)) eₖ₊ₚ + (d(k) − ik·V) eₖ,
///
/// where g is the inversion and d the diagonal. The other methods allow short cuts. Their defaults
/// assume nothing, and `eulerstab-laws` checks whatever they claim.
///
/// ```
/// use eulerstab_euler::{Equation, Flow};
/// use eulerstab_torus::{Field, Torus};
///
/// /// Surface quasi-geostrophy.
/// #[derive(Debug)]
/// struct Surface;
///
/// impl Equation for Surface {
///     fn inversion(&self, [k1, k2]: [f64; 2]) -> f64 {
///         -1.0 / k1.hypot(k2)
///     }
/// }
///
/// let psi = Field::from_fn(Torus::default(), |_, y| (2.0 * y).cos())?;
/// let flow = Flow::from_stream_function(psi)?.with_equation(Surface)?;
/// assert!((flow.vorticity().at(0.0, 0.0) + 2.0).abs() < 1e-14);
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
pub trait Equation: Any + Debug + Send + Sync + RefUnwindSafe {
    /// ψₖ/qₖ. It must be finite and not zero, and the same for k and −k.
    fn inversion(&self, wavevector: [f64; 2]) -> f64;

    /// The entry of D with this viscosity: −ν|k|² unless overridden. Those of k and −k must be
    /// conjugate. A body force balances what its real part does to the base flow.
    fn diagonal(&self, [k1, k2]: [f64; 2], viscosity: f64) -> Complex64 {
        (-viscosity * (k1 * k1 + k2 * k2)).into()
    }

    /// Whether both are unchanged by a quarter turn or a mirror of k, whose matrix is given by rows.
    /// A flow's symmetry splits it into sectors only if the equation has it too.
    fn is_symmetric(&self, _turn: [[i32; 2]; 2]) -> bool {
        false
    }

    /// Whether q = Δψ − cψ for a constant c ≥ 0. Products then take fewer transforms, and time
    /// steps have sharper bounds.
    fn is_laplacian(&self) -> bool {
        false
    }

    /// Whether D is imaginary without viscosity, and viscosity only damps.
    fn is_conservative(&self) -> bool {
        false
    }

    /// Whether Re D ≤ 0 at any viscosity, as with a drag or in a conservative equation. If it is
    /// Laplacian too, a [theorem](crate::Sector::unstable_bound) shows many sectors stable.
    fn only_damps(&self) -> bool {
        self.is_conservative()
    }
}

/// The Euler equations with viscosity, whose scalar is the vorticity ω = Δψ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Euler;

impl Equation for Euler {
    fn inversion(&self, [k1, k2]: [f64; 2]) -> f64 {
        -1.0 / (k1 * k1 + k2 * k2)
    }
    fn is_symmetric(&self, _: [[i32; 2]; 2]) -> bool {
        true
    }
    fn is_laplacian(&self) -> bool {
        true
    }
    fn is_conservative(&self) -> bool {
        true
    }
}
