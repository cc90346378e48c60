use eulerstab_operator::orthogonalise;
use eulerstab_space::{Complex64, Euclidean};

/// An eigenvalue λ with a vector v for which M(λ)v = 0, or a guess of them.
#[derive(Clone, Debug)]
pub struct Pair {
    /// λ.
    pub value: Complex64,
    /// v.
    pub vector: Vec<Complex64>,
}

/// Groups the items so that any two whose values lie within `radius` are together.
pub fn clusters<T>(items: Vec<T>, value: impl Fn(&T) -> Complex64, radius: f64) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let is_near = |other: &T| (value(other) - value(&item)).norm() <= radius;
        let mut joined: Vec<_> =
            groups.extract_if(.., |group| group.iter().any(is_near)).flatten().collect();
        joined.push(item);
        groups.push(joined);
    }
    groups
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
