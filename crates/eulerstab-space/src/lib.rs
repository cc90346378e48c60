//! Scalars, vectors and inner-product spaces: the vocabulary of every solver in eulerstab.
//!
//! A [`Vector`] can only be scaled and added. Lengths and angles belong to an
//! [`InnerProductSpace`], so one vector can be measured in several norms chosen at run time.
//!
//! ```
//! use eulerstab_space::{Euclidean, InnerProductSpace, Weighted};
//!
//! let x = vec![3.0, 4.0];
//! assert_eq!(Euclidean::new(2).norm(&x), 5.0);
//! assert_eq!(Weighted::new(vec![1.0, 10.0])?.norm(&x), 13.0);
//! # Ok::<(), eulerstab_space::InvalidWeight>(())
//! ```

mod complexified;
mod coordinates;
mod euclidean;
#[doc(hidden)]
pub mod legendre;
mod scalar;
mod space;
mod vector;

pub use complexified::Complexified;
pub use coordinates::Coordinates;
pub use euclidean::{Euclidean, InvalidWeight, Weighted};
pub use num_complex::{Complex32, Complex64};
pub use scalar::{Scalar, random_scalars};
pub use space::{Gram, InnerProductSpace};
pub use vector::Vector;

/// For a struct of options, the method that sets each of the listed fields.
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $type:ty,)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $field(mut self, $field: $type) -> Self {
            self.$field = $field.into();
            self
        }
    )*};
}
