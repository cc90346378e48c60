use crate::{euler, io, operator, profile, semigroup, space, sparse, streamline, torus};

/// The catalogue depends on this file, so a test keeps this list equal to its entries.
const FLOWS: &str =
    "taylor-green, kolmogorov, shear, cats-eyes, hexagonal, shell, sinh-poisson, rossby";

pub(crate) type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Any error of the crates that this one gathers, so that `?` works across all of them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A problem could not be posed or solved.
    #[error(transparent)]
    Euler(#[from] euler::Error),
    /// A shear or a vortex could not be posed or solved.
    #[error(transparent)]
    Profile(#[from] profile::Error),
    /// An input could not be read, or an output written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Bytes in memory hold no usable array.
    #[error(transparent)]
    Array(#[from] io::ArrayError),
    /// A weighted space could not be made.
    #[error(transparent)]
    Weight(#[from] space::InvalidWeight),
    /// A figure could not be drawn.
    #[cfg(feature = "plot")]
    #[error(transparent)]
    Plot(#[from] crate::plot::Error),
    /// A name that the [`catalogue`](crate::catalogue) does not have.
    #[error("there is no flow `{0}`; choose one of {FLOWS}, or give `psi` or `vorticity`")]
    UnknownFlow(String),
    /// A setting that a flow of the catalogue does not take.
    #[error("cannot use `{setting}`; this flow is written `{usage}`")]
    UnknownParameter {
        /// The setting as it was given.
        setting: String,
        /// The flow with all its parameters.
        usage: String,
    },
    /// Settings that are each valid, but ask for something impossible together.
    #[error("{0}")]
    Refused(String),
}

impl Error {
    pub(crate) fn refuse_if(is_refused: bool, reason: impl std::fmt::Display) -> Result {
        if is_refused { Err(Self::Refused(reason.to_string())) } else { Ok(()) }
    }

    /// Whether the input was refused, as opposed to a computation having failed.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Euler(error) => error.is_bad_input(),
            Self::Profile(error) => error.is_bad_input(),
            Self::Io(error) => error.is_bad_input(),
            #[cfg(feature = "plot")]
            Self::Plot(_) => false,
            Self::Array(_) | Self::Weight(_) | Self::Refused(_) => true,
            Self::UnknownFlow(_) | Self::UnknownParameter { .. } => true,
        }
    }
}

impl From<streamline::Error> for Error {
    fn from(error: streamline::Error) -> Self {
        match error {
            streamline::Error::Euler(error) => error.into(),
            obstacle => Self::Refused(format!("{obstacle}; use `method` galerkin")),
        }
    }
}

macro_rules! convert_through {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::$variant(error.into())
            }
        }
    )*};
}

convert_through!(Euler: operator::Error, semigroup::Error, sparse::Error, torus::Error);
convert_through!(Io: io::FormulaError);
