//! Every eigenvalue of a block, in real arithmetic where its conjugation allows that.

use std::f64::consts::FRAC_1_SQRT_2;

use eulerstab_operator::Error;
use eulerstab_space::Complex64;
use eulerstab_sparse::SparseMatrix;

use crate::block::Block;

/// A smaller matrix is quick as it is, and keeps the exact zeros that a change of basis would blur.
const LEAST_FOR_REAL_FORM: usize = 500;

pub(super) fn dense_eigenvalues(
    block: &dyn Block,
    resolution: usize,
) -> Result<Vec<Complex64>, Error> {
    let matrix = block.matrix(resolution)?;
    let is_worthwhile = block.is_self_conjugate() && matrix.dimension() >= LEAST_FOR_REAL_FORM;
    let real =
        is_worthwhile.then(|| real_form(&matrix, |x| block.conjugate(resolution, x))).flatten();
    Ok(real.map_or_else(|| matrix.eigenvalues(), |real| real.eigenvalues())?)
}

/// The matrix in an orthonormal basis of vectors that `conjugate` leaves unchanged, if it is real there.
/// The map must exchange coordinates in pairs: (Jx)ₖ = cₖ conj xₚ, where p is the partner of k.
fn real_form(
    matrix: &SparseMatrix<Complex64>,
    conjugate: impl Fn(&[Complex64]) -> Option<Vec<Complex64>>,
) -> Option<SparseMatrix<f64>> {
    let dimension = matrix.dimension();
    let phases = conjugate(&vec![Complex64::ONE; dimension])?;
    let ramp = conjugate(&Vec::from_iter((0..dimension).map(|k| Complex64::from(k as f64))))?;
    let partner = |k: usize| Some(ramp.get(k)?.norm().round() as usize);
    // What coordinate k holds of each new basis vector.
    let shares = |k: usize| {
        let p = partner(k).filter(|&p| partner(p) == Some(k))?;
        let phase = Complex64::cis(phases.get(k)?.arg());
        let (share, turn) =
            if k < p { (phase, -Complex64::I) } else { (Complex64::ONE, Complex64::I) };
        let pair = [(k.min(p), FRAC_1_SQRT_2 * share), (k.max(p), FRAC_1_SQRT_2 * turn * share)];
        Some(if k == p { vec![(k, phase.sqrt())] } else { pair.into() })
    };
    let shares: Vec<_> = (0..dimension).map(shares).collect::<Option<_>>()?;

    let mut entries = Vec::new();
    for (row, column, value) in matrix.entries() {
        for &(i, left) in &shares[row] {
            entries.extend(
                shares[column].iter().map(|&(j, right)| (i, j, left.conj() * value * right)),
            );
        }
    }
    let changed = SparseMatrix::from_entries(dimension, entries).ok()?;
    let rounding = 1e-14 * matrix.entries().map(|entry| entry.2.norm()).fold(0.0, f64::max);
    changed.entries().all(|entry| entry.2.im.abs() <= rounding).then_some(())?;
    SparseMatrix::from_entries(dimension, changed.entries().map(|(i, j, z)| (i, j, z.re))).ok()
}

#[cfg(test)]
mod tests {
    use eulerstab_space::random_scalars;

    use super::*;

    #[test]
    fn a_matrix_that_commutes_with_a_conjugation_has_a_real_form_with_its_eigenvalues() {
        let phase = |k: usize| Complex64::cis(k.abs_diff(3) as f64 + 0.4);
        let conjugate =
            |x: &[Complex64]| Some(Vec::from_iter((0..7).map(|k| phase(k) * x[6 - k].conj())));
        let random = || (0..49).zip(random_scalars::<Complex64>(1)).map(|(n, z)| (n / 7, n % 7, z));
        let mirrored = random().map(|(i, j, z)| (6 - i, 6 - j, phase(i) * (z * phase(j)).conj()));
        let matrix = SparseMatrix::from_entries(7, random().chain(mirrored)).unwrap();

        let found = real_form(&matrix, conjugate).unwrap().eigenvalues().unwrap();
        for value in matrix.eigenvalues().unwrap() {
            assert!(found.iter().any(|other| (other - value).norm() < 1e-12), "{value}");
        }
        assert!(real_form(&SparseMatrix::from_entries(7, random()).unwrap(), conjugate).is_none());
    }
}
