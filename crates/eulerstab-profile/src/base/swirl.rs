//! The angular velocity of a vortex, from its vorticity.

use super::piece::Piece;
use crate::polynomial::{composed, derivative, horner};

/// The most coefficients that a piece has.
pub(crate) const TERMS: usize = 24;

/// Solves dΩ/ds + 2Ω = ω in s = ln r by Taylor series, from the value `inner` at the lower end.
pub(super) fn angular_velocity(vorticity: &[Piece], inner: f64) -> Vec<Piece> {
    let (mut pieces, mut start) = (Vec::new(), inner);
    for whole in vorticity {
        // The series of exp(−2s) has to converge within the terms.
        let parts = (2.0 * whole.half()).ceil();
        let end = |part: f64| match part {
            _ if part == parts => whole.high,
            _ => whole.low + 2.0 * whole.half() * part / parts,
        };
        for part in (0..parts as u32).map(f64::from) {
            let half = whole.half() / parts;
            let source = composed(&whole.values, (2.0 * part + 1.0) / parts - 1.0, parts.recip());
            let series = |centre: f64| {
                let mut values = vec![centre];
                for n in 0..TERMS - 1 {
                    let rate = source.get(n).unwrap_or(&0.0) - 2.0 * values[n];
                    values.push(half * rate / (n + 1) as f64);
                }
                values
            };
            let guess = source[0] / 2.0;
            let mut values =
                series(guess + (start - horner(&series(guess), -1.0)) * (-2.0 * half).exp());
            start = horner(&values, 1.0);
            let last = values
                .iter()
                .rposition(|a| a.abs() > 1e-3 * whole.noise.min(1e-14 * values[0].abs()));
            values.truncate(last.map_or(1, |last| last + 1));
            let piece = Piece::new([end(part), end(part + 1.0)], values, whole.noise);
            pieces.push(Piece { gradient: derivative(&source, half), ..piece });
        }
    }
    pieces
}
