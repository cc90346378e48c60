use crate::field::copies;
use crate::slab::{Reduction, Rows, Slab};
use crate::{Field, Norm};

/// How modes are gathered into the shells of a spectrum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shells {
    /// By the 2-norm: shell s holds s ≤ |j| < s + 1.
    #[default]
    Circles,
    /// By the 1-norm: shell s holds |j₁| + |j₂| = s.
    Diamonds,
}

impl Shells {
    /// The number of the shell that holds a mode.
    pub fn index(self, mode: [i32; 2]) -> usize {
        let [a, b] = mode.map(|j| j.unsigned_abs() as usize);
        match self {
            Self::Circles => (a * a + b * b).isqrt(),
            Self::Diamonds => a + b,
        }
    }
}

impl Field {
    /// The share of each shell in the squared `norm`; the entries add up to ‖f‖².
    ///
    /// For a vorticity, [`Norm::Energy`] gives twice the spectrum of kinetic energy.
    pub fn shell_spectrum(&self, norm: Norm, shells: Shells) -> Vec<f64> {
        shell_spectrum(self, norm, shells)
    }
}

impl Slab {
    /// [`Field::shell_spectrum`] of the whole field. Collective.
    pub fn shell_spectrum(&self, norm: Norm, shells: Shells) -> Vec<f64> {
        shell_spectrum(self, norm, shells)
    }
}

fn shell_spectrum(field: &impl Rows, norm: Norm, shells: Shells) -> Vec<f64> {
    let torus = field.torus();
    let mut spectrum = vec![0.0; shells.index(field.truncation().0.map(|size| size as i32)) + 1];
    field.held_modes().for_each(|(mode, value)| {
        let weight = copies(mode[0] as usize) * torus.area() * norm.weight(torus, mode);
        spectrum[shells.index(mode)] += weight * value.norm_sqr();
    });
    field.ranks().reduce(&mut spectrum, Reduction::Sum);
    spectrum
}
