/// Why a profile was refused, or an analysis gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is at fault, or a solver failed.
    #[error(transparent)]
    Solver(#[from] eulerstab_operator::Error),
    /// The ends of a domain are equal, reversed or not numbers.
    #[error("`domain` from {low} to {high} is empty or reversed; give the lower end first")]
    EmptyDomain {
        /// The first end.
        low: f64,
        /// The second end.
        high: f64,
    },
    /// The profile is not a number somewhere in the domain.
    #[error("the profile is not finite at {}; choose a `domain` on which it is", short(*.at))]
    NotFinite {
        /// The coordinate.
        at: f64,
    },
    /// The profile grows without bound toward a point.
    #[error("the profile is unbounded near {}; choose a `domain` without that point", short(*.at))]
    Unbounded {
        /// The coordinate.
        at: f64,
    },
    /// The profile does not settle at an open end, or at the centre of a vortex.
    #[error(
        "the profile is unbounded or has no limit toward {end}; end the `domain` at a wall, or make a shear `periodic`"
    )]
    NoLimit {
        /// The end.
        end: f64,
    },
    /// The profile jumps where a periodic domain is joined.
    #[error(
        "the profile is not periodic: it is {} at one end of the `domain` and {} at the other",
        short(*.low), short(*.high)
    )]
    NotPeriodic {
        /// The value at the lower end.
        low: f64,
        /// The value at the upper end.
        high: f64,
    },
    /// No moderate number of polynomials follows the profile.
    #[error("the profile is too rough to resolve near {}; smooth it, end the `domain` before that, or give it as samples", short(*.at))]
    TooRough {
        /// The coordinate at which the attempt ended.
        at: f64,
    },
    /// No feature of the profile was found on an open domain.
    #[error("the profile has one value wherever it was tried; give a `domain` around its features")]
    Uniform,
    /// A sample cannot be used.
    #[error("sample {index} (counting from 0), at {coordinate}, {fault}")]
    Samples {
        /// Its place in the list.
        index: usize,
        /// Its coordinate.
        coordinate: f64,
        /// What is wrong with it.
        fault: &'static str,
    },
    /// A finite end of the domain is not covered by the samples.
    #[error("`domain` goes beyond the samples, which reach from {low} to {high}")]
    BeyondSamples {
        /// The least coordinate.
        low: f64,
        /// The greatest.
        high: f64,
    },
    /// A vortex was given a viscosity, or asked for an analysis that needs one.
    #[error("a vortex can be analysed only for its eigenvalues, and with no `viscosity`")]
    ViscousVortex,
    /// There is no most unstable wavenumber.
    #[error(
        "the velocity jumps at {}, so the growth rate rises without bound with the wavenumber; give a `wavenumber`",
        short(*.at)
    )]
    VortexSheet {
        /// The coordinate of the jump.
        at: f64,
    },
    /// The perturbation has too many scales across the domain.
    #[error(
        "the perturbations are too fine for this profile; lower the `wavenumber` or `beta`, or raise the `viscosity`"
    )]
    TooFine,
    /// The argument principle failed, as it does when rounding hides the phase of the mismatch.
    #[error("the eigenvalues at the wavenumber {} could not be counted; rounding hides them if the wave is very long for the profile", short(*.wavenumber))]
    NotCounted {
        /// The wavenumber.
        wavenumber: f64,
        /// How the last attempt ended.
        cause: eulerstab_operator::Error,
    },
}

/// Seven digits, and no more characters than they need.
fn short(number: f64) -> String {
    let number = if number.abs() < 1e-30 { 0.0 } else { number };
    format!("{:?}", format!("{number:.6e}").parse().unwrap_or(number))
}

impl Error {
    /// Whether the input was refused, as opposed to a computation having failed.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Solver(error) => error.is_bad_input(),
            Self::NotCounted { .. } => false,
            _ => true,
        }
    }

    pub(crate) fn check(
        meets: bool,
        name: &'static str,
        requirement: &'static str,
    ) -> Result<(), Self> {
        Ok(eulerstab_operator::Error::check_option(meets, name, requirement)?)
    }
}

impl From<eulerstab_sparse::Error> for Error {
    fn from(error: eulerstab_sparse::Error) -> Self {
        Self::Solver(error.into())
    }
}

/// Lets an analysis fail inside a generic search.
impl From<Error> for eulerstab_operator::Error {
    fn from(error: Error) -> Self {
        if let Error::Solver(error) = error { error } else { Self::Other(Box::new(error)) }
    }
}
