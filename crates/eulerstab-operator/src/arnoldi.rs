use eulerstab_space::{InnerProductSpace, Scalar, Vector};
use num_traits::Zero;

/// Removes from `x` its components along the orthonormal `basis`, and normalises the rest.
///
/// On return the old x equals Σᵢ componentsᵢ·basisᵢ + r·x, where r is the value returned. If x lay
/// in the span of the basis to rounding, r and the new x are exactly zero.
///
/// This is classical Gram-Schmidt, repeated where it cancels, so a pass needs one reduction.
/// `work` is scratch that the caller keeps between calls.
pub fn orthogonalise<S: InnerProductSpace>(
    space: &S,
    basis: &[S::Vector],
    x: &mut S::Vector,
    components: &mut Vec<S::Scalar>,
    work: &mut Vec<S::Scalar>,
) -> f64 {
    // A pass that keeps this share of the norm leaves x orthogonal to rounding.
    const KEPT_SHARE: f64 = std::f64::consts::FRAC_1_SQRT_2;
    const PASSES: usize = 3;

    components.clear();
    components.resize(basis.len(), Zero::zero());
    work.resize(basis.len(), Zero::zero());
    let original = space.norm(x);
    if !original.is_finite() {
        return original;
    }
    let mut before = original;
    for _ in 0..PASSES {
        space.inner_many(basis, x, work);
        for (component, product) in components.iter_mut().zip(work.iter_mut()) {
            *component += *product;
            *product = -*product;
        }
        space.add_combination(work, basis, x);
        let after = space.norm(x);
        if after <= S::Scalar::EPSILON * original {
            break;
        }
        if after > KEPT_SHARE * before {
            x.scale(Scalar::from_real(after.recip()));
            return after;
        }
        before = after;
    }
    x.scale(Zero::zero());
    0.0
}
