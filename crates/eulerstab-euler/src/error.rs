use eulerstab_operator::Error as OperatorError;

/// Why a problem could not be posed or solved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field or a space could not be made.
    #[error(transparent)]
    Field(#[from] eulerstab_torus::Error),
    /// An operator or a solver failed.
    #[error(transparent)]
    Operator(OperatorError),
    /// A time integration failed, or was refused.
    #[error(transparent)]
    Integration(#[from] eulerstab_semigroup::Error),
    /// An option has a value that cannot be used.
    #[error("`{name}` must be {requirement}, but is {}", briefly(*value))]
    InvalidOption {
        /// The option.
        name: &'static str,
        /// What it has to satisfy.
        requirement: &'static str,
        /// Its value.
        value: f64,
    },
    /// A coefficient of a field is NaN or infinite.
    #[error("the {0} is not finite")]
    NotFinite(&'static str),
    /// A vorticity has a mean, which no periodic velocity can produce.
    #[error("the vorticity has the mean {0:.6e}, but a periodic flow has none; subtract it")]
    VorticityMean(f64),
    /// The base flow does not solve its steady equation.
    #[error(
        "the flow is not steady: u·∇ω has the relative residual {residual:.2e}; \
         correct the flow, or allow an unsteady one with `allow_unsteady`"
    )]
    NotSteady {
        /// Its [steadiness](crate::Flow::steadiness).
        residual: f64,
    },
    /// The truncation cuts off part of a field.
    #[error("`modes` = {modes} is too small to hold the {field}; use at least {needed}")]
    TooFewModes {
        /// The field that does not fit.
        field: &'static str,
        /// The truncation asked for.
        modes: usize,
        /// The smallest one that works.
        needed: usize,
    },
    /// One direction of a truncation with two sizes cuts off part of a field.
    #[error(
        "`modes` = {modes} along {axis} is too small to hold the {field}; use at least {needed}"
    )]
    #[non_exhaustive]
    TooFewModesAlong {
        /// The field that does not fit.
        field: &'static str,
        /// The direction, `x` or `y`.
        axis: char,
        /// The size asked for.
        modes: usize,
        /// The smallest one that works.
        needed: usize,
    },
    /// The resolvent was asked for where it does not exist.
    #[error("z = {0} is an eigenvalue, where the resolvent is infinite; choose another point")]
    OnEigenvalue(num_complex::Complex64),
    /// Settings that are each valid, but that the analysis cannot use together.
    #[error("{0}")]
    Incompatible(&'static str),
    /// An option that works only on whole fields was given to a distributed problem.
    #[error("`{0}` cannot be spread over ranks; leave it out, or run on one rank")]
    NotDistributed(&'static str),
    /// The computation would not fit in memory.
    #[error(
        "this needs about {} of memory, but the machine has {} for it; use fewer `modes`",
        bytes(*needed), bytes(*available)
    )]
    OutOfMemory {
        /// The estimate, in bytes.
        needed: f64,
        /// The limit, in bytes.
        available: f64,
    },
}

/// With an exponent where the plain form would be a long row of zeros.
fn briefly(value: f64) -> String {
    let is_plain = value == 0.0 || (1e-6..1e15).contains(&value.abs());
    if is_plain { value.to_string() } else { format!("{value:e}") }
}

/// An amount of memory, in a unit that suits it.
fn bytes(amount: f64) -> String {
    match amount {
        ..1e9 => format!("{:.0} MB", amount / 1e6),
        ..1e15 => format!("{:.1} GB", amount / 1e9),
        _ => format!("{:.1e} GB", amount / 1e9),
    }
}

/// An error of this crate that passed through a solver comes out as it went in.
impl From<OperatorError> for Error {
    fn from(error: OperatorError) -> Self {
        let OperatorError::Other(cause) = error else { return Self::Operator(error) };
        if let Some(&eulerstab_sparse::Error::OutOfMemory { bytes }) = cause.downcast_ref() {
            return Self::OutOfMemory {
                needed: bytes as f64,
                available: eulerstab_sparse::memory_limit(),
            };
        }
        cause
            .downcast()
            .map_or_else(|cause| Self::Operator(OperatorError::Other(cause)), |own| *own)
    }
}

impl From<eulerstab_sparse::Error> for Error {
    fn from(error: eulerstab_sparse::Error) -> Self {
        OperatorError::from(error).into()
    }
}

impl Error {
    /// The refusal of the full equations in three dimensions.
    #[doc(hidden)]
    pub const LINEAR_ONLY: Self = Self::Incompatible(
        "a wave along z makes others unless it is small, so `axial` needs the linear equation",
    );

    /// Succeeds if the option `name`, which has this `value`, `meets` its `requirement`.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] otherwise.
    #[doc(hidden)]
    pub fn check_option(
        meets: bool,
        name: &'static str,
        requirement: &'static str,
        value: f64,
    ) -> Result<(), Self> {
        if meets { Ok(()) } else { Err(Self::InvalidOption { name, requirement, value }) }
    }

    /// The error in the form that passes through a solver.
    pub(crate) fn for_solver(self) -> OperatorError {
        match self {
            Self::Operator(error)
            | Self::Integration(eulerstab_semigroup::Error::Operator(error)) => error,
            other => OperatorError::Other(other.into()),
        }
    }

    /// Whether the input was refused, as opposed to a computation having failed.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Operator(error) => error.is_bad_input(),
            Self::Integration(error) => error.is_bad_input(),
            Self::Field(_)
            | Self::InvalidOption { .. }
            | Self::NotFinite(_)
            | Self::VorticityMean(_)
            | Self::NotSteady { .. }
            | Self::TooFewModes { .. }
            | Self::TooFewModesAlong { .. }
            | Self::OnEigenvalue(_)
            | Self::Incompatible(_)
            | Self::NotDistributed(_)
            | Self::OutOfMemory { .. } => true,
        }
    }
}
