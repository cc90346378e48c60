//! From a subspace and its projected matrix to eigenpairs with true residuals.

use eulerstab_space::{Complex64, InnerProductSpace, Scalar, Vector};
use nalgebra::DVector;
use num_traits::Zero;

use super::options::Merit;
use super::schur::Schur;
use super::{Eigenpair, Projected};
use crate::{Error, LinearOperator};

/// The eigenpairs of `operator` projected on the span of an orthonormal `basis`, largest real part
/// first. They are eigenpairs of the operator itself as far as the span is invariant, which their
/// residuals measure.
///
/// Couplings below `noise` count as zero, so that a repeated eigenvalue gets independent vectors.
///
/// # Errors
/// If a vector is not in the space, or the operator fails or returns NaN or infinity.
pub fn rayleigh_ritz<S: InnerProductSpace>(
    space: &S,
    mut operator: impl LinearOperator<Vector = S::Vector>,
    basis: &[S::Vector],
    noise: f64,
) -> Result<Vec<Eigenpair<S::Vector>>, Error> {
    if !basis.iter().all(|vector| space.contains(vector)) {
        return Err(Error::NotInSpace("basis"));
    }
    let mut image = space.zero();
    let mut products = vec![Zero::zero(); basis.len()];
    let mut entries = Vec::new();
    for vector in basis {
        operator.apply(vector, &mut image)?;
        space.inner_many(basis, &image, &mut products);
        entries.extend(products.iter().map(|product| product.to_complex()));
    }
    if !entries.iter().all(|entry| entry.is_finite()) {
        return Err(Error::NotFinite("result of the operator"));
    }
    let projected = Projected::from_vec(basis.len(), basis.len(), entries);
    let schur = Schur::sorted(projected, |value| Merit::RealPart(1.0).of(value))?;
    let mut pairs = ritz_pairs(space, basis, &schur, basis.len(), noise);
    measure_residuals(space, &mut operator, &mut pairs)?;
    Ok(pairs)
}

/// The first `count` Ritz pairs, with the conjugates that a real space adds, and no residuals yet.
pub(super) fn ritz_pairs<S: InnerProductSpace>(
    space: &S,
    basis: &[S::Vector],
    schur: &Schur,
    count: usize,
    noise: f64,
) -> Vec<Eigenpair<S::Vector>> {
    let mut pairs = Vec::new();
    for j in 0..schur.len() {
        if pairs.len() >= count {
            break;
        }
        let (value, coefficients) = (schur.value(j), schur.eigenvector(j, noise));
        // A real matrix has a mirror image for every complex eigenvalue, and rounding gives a real
        // eigenvalue a small imaginary part but no such partner.
        let is_mirror = |i: usize| (schur.value(i) - value.conj()).norm() < 0.5 * value.im.abs();
        if S::Scalar::IS_COMPLEX {
            pairs.push(combine(space, basis, value, &coefficients));
        } else if value.im.abs() <= noise || !(0..schur.len()).any(is_mirror) {
            pairs.push(combine(space, basis, value.re.into(), &coefficients));
        } else if value.im > 0.0 {
            pairs.push(combine(space, basis, value, &coefficients));
            pairs.push(combine(space, basis, value.conj(), &coefficients.conjugate()));
        }
    }
    pairs
}

/// The pair of `value` and Σᵢ coefficientsᵢ·basisᵢ, with no residual yet.
pub(super) fn combine<S: InnerProductSpace>(
    space: &S,
    basis: &[S::Vector],
    value: Complex64,
    coefficients: &DVector<Complex64>,
) -> Eigenpair<S::Vector> {
    let part = |turn: Complex64| {
        let weights: Vec<_> = coefficients.iter().map(|c| Scalar::from_complex(turn * c)).collect();
        let mut vector = space.zero();
        space.add_combination(&weights, basis, &mut vector);
        vector
    };
    let imaginary_norm = coefficients.map(|c| c.im).norm();
    let is_real = imaginary_norm <= 100.0 * S::Scalar::EPSILON * coefficients.norm();
    let imaginary_part = (!S::Scalar::IS_COMPLEX && !is_real).then(|| part(-Complex64::I));
    Eigenpair { value, vector: part(Complex64::ONE), imaginary_part, residual: f64::NAN }
}

/// Sets the residual of each pair, and returns the number of operator applications that it took.
pub(super) fn measure_residuals<S: InnerProductSpace>(
    space: &S,
    operator: &mut impl LinearOperator<Vector = S::Vector>,
    pairs: &mut [Eigenpair<S::Vector>],
) -> Result<usize, Error> {
    let mut defect = space.zero();
    let mut applications = 0;
    for pair in pairs {
        // With v = x + iy: Re(Av − λv) = Ax − x Re λ + y Im λ, Im(Av − λv) = Ay − y Re λ − x Im λ.
        let (x, y) = (&pair.vector, pair.imaginary_part.as_ref());
        let parts = [Some((x, y, pair.value.im)), y.map(|y| (y, Some(x), -pair.value.im))];
        let (mut defect_norm, mut vector_norm) = (0.0_f64, 0.0_f64);
        for (part, other, coupling) in parts.into_iter().flatten() {
            operator.apply(part, &mut defect)?;
            applications += 1;
            defect.add_scaled(Scalar::from_complex(-pair.value), part);
            if let Some(other) = other {
                defect.add_scaled(Scalar::from_real(coupling), other);
            }
            defect_norm = defect_norm.hypot(space.norm(&defect));
            vector_norm = vector_norm.hypot(space.norm(part));
        }
        pair.residual = defect_norm / vector_norm;
    }
    Ok(applications)
}
