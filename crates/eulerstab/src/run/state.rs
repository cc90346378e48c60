//! A perturbation in two dimensions or in three, as the commands hold it.

use super::prelude::*;
use crate::euler::{State, Velocity, check_zero_mean};

/// A vorticity, and in three dimensions the velocity whose vertical vorticity that is.
pub(super) type Parts = (Slab, Option<Velocity>);

/// What a command follows in time.
pub(super) trait Followed: State {
    /// Without a velocity of its own, it is horizontal.
    fn from_parts(parts: Parts) -> Result<Self>;

    fn into_parts(self) -> Parts;
}

impl Followed for Slab {
    fn from_parts((vorticity, _): Parts) -> Result<Self> {
        Ok(vorticity)
    }
    fn into_parts(self) -> Parts {
        (self, None)
    }
}

impl Followed for Velocity {
    fn from_parts((vorticity, velocity): Parts) -> Result<Self> {
        // The velocity of a vorticity would lose its mean without a word.
        check_zero_mean(&vorticity)?;
        Ok(velocity.unwrap_or_else(|| {
            let mut whole = Field::zeros_in(vorticity.torus(), vorticity.truncation());
            whole.as_mut_slice().copy_from_slice(vorticity.as_slice());
            Self::from_vorticity(&whole)
        }))
    }
    fn into_parts(self) -> Parts {
        (spread(&self.vorticity(), &Ranks::alone()), Some(self))
    }
}

/// This rank's rows of a field that every rank has.
pub(super) fn spread(field: &Field, ranks: &Ranks) -> Slab {
    Slab::from_field_in(field, field.truncation(), ranks)
}

pub(super) fn spread_complex(field: &Complexified<Field>, ranks: &Ranks) -> Complexified<Slab> {
    Complexified { re: spread(&field.re, ranks), im: spread(&field.im, ranks) }
}
