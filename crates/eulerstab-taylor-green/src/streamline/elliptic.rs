//! Jacobi's elliptic functions, in terms of the complementary modulus k′ = √(1 − k²), so that they
//! stay accurate on streamlines next to the separatrix, where k rounds to 1.

use std::f64::consts::FRAC_PI_2;

/// A modulus, as the Landen transformations that carry it to zero.
pub(super) struct Modulus {
    /// k and 1 − k after each transformation.
    descent: Vec<[f64; 2]>,
}

impl Modulus {
    /// For 0 < k′ ≤ 1.
    pub(super) fn from_complement(mut complement: f64) -> Self {
        let mut descent = Vec::new();
        // Convergence is quadratic: even k′ = 10⁻³⁰⁰ takes only 14 steps.
        while 1.0 - complement > f64::EPSILON && descent.len() < 20 {
            descent
                .push([1.0 - complement, 2.0 * complement].map(|part| part / (1.0 + complement)));
            complement = 2.0 * complement.sqrt() / (1.0 + complement);
        }
        Self { descent }
    }

    /// The complete integral K(k).
    pub(super) fn quarter_period(&self) -> f64 {
        self.descent.iter().fold(FRAC_PI_2, |product, [k, _]| product * (1.0 + k))
    }

    /// [sn t, cn t, dn t].
    pub(super) fn functions(&self, t: f64) -> [f64; 3] {
        let (sine, cosine) = (t * FRAC_PI_2 / self.quarter_period()).sin_cos();
        self.descent.iter().rev().fold([sine, cosine, 1.0], |[s, c, d], [k, gap]| {
            [(1.0 + k) * s, c * d, c * c + gap * s * s].map(|part| part / (1.0 + k * s * s))
        })
    }
}

/// The t between −K and K with these values of sn, |cn| and dn, by Carlson's integral:
/// t = sn·R_F(cn², dn², 1).
pub(super) fn argument([sn, cn, dn]: [f64; 3]) -> f64 {
    let mut arguments = [cn * cn, dn * dn, 1.0];
    // Each duplication quarters the spread of the arguments, and the error is its square.
    for _ in 0..30 {
        let [x, y, z] = arguments.map(f64::sqrt);
        arguments = arguments.map(|argument| (argument + x * y + y * z + z * x) / 4.0);
    }
    sn / (arguments.iter().sum::<f64>() / 3.0).sqrt()
}
