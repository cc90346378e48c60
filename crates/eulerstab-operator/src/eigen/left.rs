use eulerstab_space::{Complex64, Gram, Scalar};

use super::options::Merit;
use super::ritz::combine;
use super::{EigenOptions, EigenReport, Eigenpair, KrylovSchur, Projected};
use crate::{Adjoint, Error};

/// The left eigenvectors wᵢ that go with the right eigenpairs (λᵢ, vᵢ), so that ⟨wᵢ, vⱼ⟩ = δᵢⱼ.
///
/// They are eigenvectors of the adjoint in `space`, and pair i of the report is (conj λᵢ, wᵢ).
/// As vᵢ has norm 1, ‖wᵢ‖ is the condition number of λᵢ. The count and selection in `options` are
/// not used.
///
/// ```
/// use eulerstab_operator::{EigenOptions, KrylovSchur, left_eigenpairs};
/// use eulerstab_space::{Euclidean, InnerProductSpace};
///
/// let (space, options) = (Euclidean::new(2), EigenOptions::default());
/// let mut matrix = ndarray::array![[2.0, 1.0], [0.0, 1.0]];
/// let right = KrylovSchur::new(&space, &mut matrix, options)?.run()?;
/// let left = left_eigenpairs(&space, matrix, &right.pairs, options)?;
///
/// // For λ = 2, v = (1, 0) and w = (1, 1).
/// assert!((space.norm(&left.pairs[0].vector) - 2f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), eulerstab_operator::Error>(())
/// ```
///
/// # Errors
/// As for [`KrylovSchur`], and [`Error::NotConverged`] if the iteration ends without a subspace
/// that is dual to the right vectors, as it does for a defective eigenvalue.
pub fn left_eigenpairs<S: Gram>(
    space: &S,
    operator: impl Adjoint<Vector = S::Vector>,
    right: &[Eigenpair<S::Vector>],
    options: EigenOptions,
) -> Result<EigenReport<S::Vector>, Error> {
    let count = right.len();
    let mut parts =
        right.iter().flat_map(|pair| [Some(&pair.vector), pair.imaginary_part.as_ref()]);
    if !parts.all(|part| part.is_none_or(|part| space.contains(part))) {
        return Err(Error::NotInSpace("right eigenvector"));
    }
    let mut solver = KrylovSchur::new(space, operator.adjoint_in(space), options.count(count))?;
    if let [only] = right {
        // It is never orthogonal to its left vector, and picks that out of a multiple eigenvalue.
        solver = solver.start_from(&only.vector)?;
    }
    solver.merit = Merit::Closeness(right.iter().map(|pair| pair.value.conj()).collect());
    while solver.step()?.is_none() {}

    let iterations = solver.progress().applications;
    let failure = || Error::NotConverged { solver: "the search for left eigenvectors", iterations };
    let (schur, _) = solver.final_schur()?;
    if schur.len() < count {
        return Err(failure());
    }
    // With Z a basis of the left invariant subspace, W = Z (Z†V)⁻† is the one that is dual to V.
    let basis = solver.decomposition.basis();
    let products = Projected::from_fn(basis.len(), count, |i, j| {
        let inner = |part| space.inner(&basis[i], part).to_complex();
        let imaginary = right[j].imaginary_part.as_ref().map_or(Complex64::ZERO, inner);
        inner(&right[j].vector) + Complex64::I * imaginary
    });
    let subspace = schur.q.columns(0, count);
    let dual =
        subspace * subspace.ad_mul(&products).lu().try_inverse().ok_or_else(failure)?.adjoint();
    let pairs = (right.iter().zip(dual.column_iter()))
        .map(|(pair, column)| combine(&space, basis, pair.value.conj(), &column.into_owned()))
        .collect();
    solver.report(pairs)
}
