use std::f64::consts::{PI, SQRT_2};

use eulerstab_euler::{Error, memory};
use eulerstab_operator::Error as OperatorError;
use eulerstab_space::Complex64;
use eulerstab_torus::{Field, Torus};

/// The two real basis functions of a mode j.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    /// φⱼ = cos(j·x)/(√2 π).
    Phi,
    /// ψⱼ = −sin(j·x)/(√2 π).
    Psi,
}

/// The paper's real basis of the modes with |j₁|, |j₂| ≤ K, orthonormal in L².
///
/// The ring s = max(|j₁|, |j₂|) is walked clockwise through the right half-plane, from (0, s) to
/// (1, −s), and φⱼ comes before ψⱼ. A smaller basis is thus the beginning of a larger one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SpiralBasis {
    modes: usize,
}

/// A real field has the coordinates (Re f̂ⱼ, Im f̂ⱼ) times this.
const SCALE: f64 = 2.0 * SQRT_2 * PI;

impl SpiralBasis {
    /// The basis with the truncation K = `modes`.
    ///
    /// # Errors
    /// If a vector would not fit in memory.
    pub fn new(modes: usize) -> Result<Self, Error> {
        memory::check(Field::bytes(modes))?;
        Ok(Self { modes })
    }

    /// 4K(K + 1).
    pub fn dimension(self) -> usize {
        4 * self.modes * (self.modes + 1)
    }

    /// The mode and the wave of the function at `index`, counted from zero.
    pub fn function(index: usize) -> ([i32; 2], Wave) {
        let ring = (index + 1).isqrt().div_ceil(2);
        let (s, step) = (ring as i32, ((index - 4 * ring * (ring - 1)) / 2) as i32);
        let mode = match step / s {
            0 => [step, s],
            1 | 2 => [s, 2 * s - step],
            _ => [4 * s - step, -s],
        };
        (mode, if index.is_multiple_of(2) { Wave::Phi } else { Wave::Psi })
    }

    /// The index of a function and the sign it has there, since φ₋ⱼ = φⱼ and ψ₋ⱼ = −ψⱼ.
    /// The mean, and modes beyond K, have none.
    pub fn index(self, mode: [i32; 2], wave: Wave) -> Option<(usize, f64)> {
        let ring = mode[0].unsigned_abs().max(mode[1].unsigned_abs()) as usize;
        if !(1..=self.modes).contains(&ring) {
            return None;
        }
        let (s, sign) = (ring as i32, if mode > [0, 0] { 1 } else { -1 });
        let step = match mode.map(|j| sign * j) {
            [j1, j2] if j2 == s => j1,
            [j1, j2] if j1 == s => 2 * s - j2,
            [j1, _] => 4 * s - j1,
        };
        let first = 4 * ring * (ring - 1) + 2 * step as usize;
        Some(match wave {
            Wave::Phi => (first, 1.0),
            Wave::Psi => (first + 1, f64::from(sign)),
        })
    }

    /// The coordinates of a field on the 2π × 2π box, without its modes beyond K.
    pub fn coordinates(self, field: &Field) -> Vec<f64> {
        let coefficients = self.half_plane().map(|mode| SCALE * field.coefficient(mode));
        coefficients.flat_map(|coefficient| [coefficient.re, coefficient.im]).collect()
    }

    /// The field with these coordinates.
    ///
    /// # Errors
    /// If their number is not the dimension.
    pub fn field(self, coordinates: &[f64]) -> Result<Field, Error> {
        OperatorError::check_dimension(self.dimension(), coordinates.len())?;
        let values =
            coordinates.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im) / SCALE);
        Ok(Field::from_modes(Torus::default(), self.half_plane().zip(values)))
    }

    fn half_plane(self) -> impl Iterator<Item = [i32; 2]> {
        (0..self.dimension()).step_by(2).map(|index| Self::function(index).0)
    }
}
