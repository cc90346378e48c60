use std::fmt::{Debug, Display};
use std::iter::Sum;
use std::ops::Neg;

use num_complex::{Complex, Complex64};
use num_traits::NumAssign;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A real or complex floating-point number, in single or double precision.
///
/// Only vectors are stored in this type. Norms, tolerances and times are always `f64`, and
/// eigenvalues always [`Complex64`], which keeps generic code free of conversions.
pub trait Scalar:
    Copy + Debug + Display + NumAssign + Neg<Output = Self> + Sum + Send + Sync + 'static
{
    /// The distance from 1 to the next larger number.
    const EPSILON: f64;
    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;

    /// The nearest value to `z`. A real type drops the imaginary part.
    fn from_complex(z: Complex64) -> Self;

    /// The same number in double-precision complex form.
    fn to_complex(self) -> Complex64;

    /// The complex conjugate.
    fn conjugate(self) -> Self;

    /// The product with a real number.
    fn times(self, factor: f64) -> Self;

    /// The nearest value to `x`.
    #[inline]
    fn from_real(x: f64) -> Self {
        Self::from_complex(x.into())
    }

    /// The real part.
    #[inline]
    fn real(self) -> f64 {
        self.to_complex().re
    }

    /// The absolute value.
    #[inline]
    fn modulus(self) -> f64 {
        self.to_complex().norm()
    }
}

macro_rules! impl_scalar {
    ($real:ty) => {
        impl Scalar for $real {
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const IS_COMPLEX: bool = false;

            #[inline]
            fn from_complex(z: Complex64) -> Self {
                z.re as $real
            }
            #[inline]
            fn to_complex(self) -> Complex64 {
                f64::from(self).into()
            }
            #[inline]
            fn conjugate(self) -> Self {
                self
            }
            #[inline]
            fn times(self, factor: f64) -> Self {
                self * factor as $real
            }
        }

        impl Scalar for Complex<$real> {
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const IS_COMPLEX: bool = true;

            #[inline]
            fn from_complex(z: Complex64) -> Self {
                Self::new(z.re as $real, z.im as $real)
            }
            #[inline]
            fn to_complex(self) -> Complex64 {
                Complex64::new(self.re.into(), self.im.into())
            }
            #[inline]
            fn conjugate(self) -> Self {
                self.conj()
            }
            #[inline]
            fn times(self, factor: f64) -> Self {
                self * factor as $real
            }
        }
    };
}

impl_scalar!(f32);
impl_scalar!(f64);

/// An endless sequence whose real and imaginary parts are uniform on (−1, 1).
///
/// A seed gives the same sequence on every platform.
pub fn random_scalars<T: Scalar>(seed: u64) -> impl Iterator<Item = T> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut uniform = move || 2.0 * generator.random::<f64>() - 1.0;
    std::iter::repeat_with(move || T::from_complex(Complex64::new(uniform(), uniform())))
}
