use eulerstab_operator::{Error, LinearOperator};
use eulerstab_space::Complex64;
use ndarray::Array2;

/// A square matrix M(z) that is analytic in z, and small enough to factorise many times.
pub trait MatrixFunction: Sync {
    /// M(z) and M′(z).
    ///
    /// # Errors
    /// If they cannot be computed.
    fn value_and_slope(&self, z: Complex64) -> Result<[Array2<Complex64>; 2], Error>;

    /// The radius of a disc about z in which M is about linear: the distance to its nearest
    /// singularity, or 1/τ for a term exp(−τz). A contour takes no longer step.
    fn smooth_radius(&self, z: Complex64) -> f64;

    /// Whether det M(conj z) = conj det M(z), which halves the work of a contour that is its own
    /// mirror image.
    fn is_real(&self) -> bool {
        false
    }
}

/// A linear operator M(z) that is analytic in z, and is only ever applied.
pub trait OperatorFunction {
    /// M(z).
    fn at(&self, z: Complex64) -> impl LinearOperator<Vector = Vec<Complex64>>;

    /// M′(z).
    fn slope_at(&self, z: Complex64) -> impl LinearOperator<Vector = Vec<Complex64>>;

    /// Whether M is defined at z.
    fn admits(&self, _z: Complex64) -> bool {
        true
    }
}
