//! What makes [`Method::Auto`](super::Method::Auto) fall back on the Galerkin matrix.

use crate::{Error, streamline};

/// Why a method for the flow itself gave no result.
#[derive(Debug, thiserror::Error)]
pub(super) enum Hindrance {
    #[error(transparent)]
    Streamline(#[from] streamline::Error),
    #[error("the profile method does not apply, since {0}")]
    Profile(&'static str),
    #[error(transparent)]
    Other(#[from] Error),
}

impl From<crate::euler::Error> for Hindrance {
    fn from(error: crate::euler::Error) -> Self {
        Self::Other(error.into())
    }
}

impl From<Hindrance> for Error {
    fn from(cause: Hindrance) -> Self {
        match cause {
            Hindrance::Streamline(error) => error.into(),
            Hindrance::Profile(_) => Self::Refused(format!("{cause}; use `method` galerkin")),
            Hindrance::Other(error) => error,
        }
    }
}
