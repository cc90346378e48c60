use nalgebra::DVector;
use ndarray::{Array1, ArrayView1, ArrayViewMut1};

use crate::{Scalar, Vector};

/// A vector that is a list of numbers in memory: `Vec`, ndarray's `Array1` or nalgebra's `DVector`.
pub trait Coordinates: Vector {
    /// The vector with these entries.
    fn from_entries(entries: Vec<Self::Scalar>) -> Self;

    /// A view of the entries.
    fn entries(&self) -> ArrayView1<'_, Self::Scalar>;

    /// A mutable view of the entries.
    fn entries_mut(&mut self) -> ArrayViewMut1<'_, Self::Scalar>;
}

impl<T: Scalar> Coordinates for Array1<T> {
    fn from_entries(entries: Vec<T>) -> Self {
        entries.into()
    }
    fn entries(&self) -> ArrayView1<'_, T> {
        self.view()
    }
    fn entries_mut(&mut self) -> ArrayViewMut1<'_, T> {
        self.view_mut()
    }
}

macro_rules! impl_contiguous {
    ($($container:ident),*) => {$(
        impl<T: Scalar> Coordinates for $container<T> {
            fn from_entries(entries: Vec<T>) -> Self {
                entries.into()
            }
            fn entries(&self) -> ArrayView1<'_, T> {
                self.as_slice().into()
            }
            fn entries_mut(&mut self) -> ArrayViewMut1<'_, T> {
                self.as_mut_slice().into()
            }
        }
    )*};
}

impl_contiguous!(Vec, DVector);

macro_rules! impl_vector {
    ($($container:ident),*) => {$(
        impl<T: Scalar> Vector for $container<T> {
            type Scalar = T;

            fn scale(&mut self, a: T) {
                scale(self.entries_mut(), a);
            }
            fn axpby(&mut self, a: T, x: &Self, b: T) {
                axpby(self.entries_mut(), a, x.entries(), b);
            }
        }
    )*};
}

impl_vector!(Vec, Array1, DVector);

fn scale<T: Scalar>(mut y: ArrayViewMut1<'_, T>, a: T) {
    if a.is_zero() {
        y.fill(a);
    } else {
        y.map_inplace(|y| *y *= a);
    }
}

fn axpby<T: Scalar>(mut y: ArrayViewMut1<'_, T>, a: T, x: ArrayView1<'_, T>, b: T) {
    if b.is_zero() {
        y.zip_mut_with(&x, |y, &x| *y = a * x);
    } else if b.is_one() {
        y.zip_mut_with(&x, |y, &x| *y += a * x);
    } else {
        y.zip_mut_with(&x, |y, &x| *y = a * x + b * *y);
    }
}
