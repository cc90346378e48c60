use eulerstab_space::{Complex32, Complex64, Scalar};

/// A scalar type that a [`SparseMatrix`](crate::SparseMatrix) can hold: `f32`, `f64` or their complex numbers.
pub trait Entry: Scalar + sealed::Dense {}

impl<T: Scalar + sealed::Dense> Entry for T {}

mod sealed {
    use super::{Complex32, Complex64};

    /// What the dense kernels need. It is sealed so that their crate is no part of the interface.
    pub trait Dense: faer::traits::ComplexField + bytemuck::Pod {}

    impl Dense for f32 {}
    impl Dense for f64 {}
    impl Dense for Complex32 {}
    impl Dense for Complex64 {}
}
