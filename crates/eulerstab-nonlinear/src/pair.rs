use eulerstab_operator::orthogonalise;
use eulerstab_space::{Complex64, Euclidean};
use eulerstab_sparse::DenseLu;
use ndarray::Array2;

/// An eigenvalue λ with a vector v for which M(λ)v = 0, or a guess of them.
#[derive(Clone, Debug)]
pub struct Pair {
    /// λ.
    pub value: Complex64,
    /// v.
    pub vector: Vec<Complex64>,
}

/// An orthonormal basis of the span of independent vectors.
pub(crate) fn orthonormal(vectors: impl Iterator<Item = Vec<Complex64>>) -> Vec<Vec<Complex64>> {
    let mut basis = Vec::new();
    for mut vector in vectors {
        let space = Euclidean::new(vector.len());
        orthogonalise(&space, &basis, &mut vector, &mut Vec::new(), &mut Vec::new());
        basis.push(vector);
    }
    basis
}

/// The combinations of `count` left vectors that are dual to as many right ones, from the `product` of
/// the i-th left vector with the j-th right one. There are none if those products are singular.
#[doc(hidden)]
pub fn dual_basis(
    count: usize,
    product: impl Fn(usize, usize) -> Complex64,
) -> Option<Vec<Vec<Complex64>>> {
    let factors =
        DenseLu::new(&Array2::from_shape_fn((count, count), |(j, i)| product(i, j).conj()));
    let weights = factors.ok()?.solve_matrix(&Array2::eye(count)).ok()?;
    Some(weights.columns().into_iter().map(|column| column.to_vec()).collect())
}
