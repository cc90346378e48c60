//! The phase in which an eigenfunction is reported.

use eulerstab_space::{Complexified, InnerProductSpace};
use eulerstab_torus::Sobolev;
use eulerstab_torus::slab::Rows;
use num_complex::Complex64;

/// The factor e^{iθ} that gives a w of L² norm 1 the largest real part.
///
/// ‖Re(e^{iθ} w)‖² = (1 + Re(e^{2iθ} ∫w²))/2. A travelling wave has ∫w² = 0, and no best θ.
pub(super) fn best_turn<V: Rows>(l2: &Sobolev<V>, mode: &Complexified<V>) -> Option<Complex64> {
    let Complexified { re, im } = mode;
    let square = Complex64::new(l2.inner(re, re) - l2.inner(im, im), 2.0 * l2.inner(re, im));
    (square.norm() >= 1e-8).then(|| Complex64::cis(-square.arg() / 2.0))
}
