//! Tests of the operator algebra and the Krylov solvers, through the public interface.

mod algebra;
mod eigen;
mod gmres;
mod minimal;

use eulerstab_space::{Scalar, random_scalars};
use ndarray::Array2;

fn random_matrix<T: Scalar>(size: usize, seed: u64) -> Array2<T> {
    let entries = random_scalars(seed).take(size * size).collect();
    Array2::from_shape_vec((size, size), entries).unwrap()
}
