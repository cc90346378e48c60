use num_traits::{One, Zero};

use crate::Scalar;

/// An element of a vector space, updated in place.
///
/// There is no indexing, no `Clone` and no `Send`, so a vector may live on many machines. New
/// vectors come from [`InnerProductSpace::zero`](crate::InnerProductSpace::zero).
///
/// Both operands of a method must belong to one space, and an implementation may panic otherwise.
/// Solvers test what a caller hands them with [`contains`](crate::InnerProductSpace::contains).
pub trait Vector {
    /// The field of the vector space.
    type Scalar: Scalar;

    /// self ← a·self. With a = 0 the result is zero even if `self` held NaN.
    fn scale(&mut self, a: Self::Scalar);

    /// self ← a·x + b·self. With b = 0 the old contents are ignored, even NaN.
    fn axpby(&mut self, a: Self::Scalar, x: &Self, b: Self::Scalar);

    /// self ← self + a·x.
    fn add_scaled(&mut self, a: Self::Scalar, x: &Self) {
        self.axpby(a, x, One::one());
    }

    /// self ← x.
    fn copy_from(&mut self, x: &Self) {
        self.axpby(One::one(), x, Zero::zero());
    }
}
