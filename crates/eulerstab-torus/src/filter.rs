use std::fmt;

use crate::Truncation;

/// A smooth damping of the highest modes, applied to the right-hand side of an equation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// No damping: the exact Galerkin truncation.
    #[default]
    None,
    /// Hou and Li's exp(−36 ((|j₁|/K)³⁶ + (|j₂|/K)³⁶)).
    HouLi,
}

impl fmt::Display for Filter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::None => "none",
            Self::HouLi => "hou-li",
        })
    }
}

impl Filter {
    /// The factor of the mode j at the truncation K = `modes`.
    ///
    /// It is a product of one factor for each direction. The mode is real so that it can carry a
    /// Bloch shift.
    pub fn factor(self, mode: [f64; 2], modes: usize) -> f64 {
        self.factor_in(mode, modes.into())
    }

    /// [`Self::factor`] at any truncation, each of whose sizes scales its own direction.
    #[inline]
    pub fn factor_in(self, mode: [f64; 2], truncation: Truncation) -> f64 {
        match self {
            Self::None => 1.0,
            Self::HouLi => {
                let [a, b] = [0, 1].map(|i| (mode[i] / truncation.0[i].max(1) as f64).powi(36));
                (-36.0 * (a + b)).exp()
            }
        }
    }
}
