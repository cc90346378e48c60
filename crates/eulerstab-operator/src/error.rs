/// Why an operator could not be applied, or a solver could not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A vector does not have the length that the operator acts on.
    #[error("the operator acts on vectors of dimension {expected}, but got one of {found}")]
    DimensionMismatch {
        /// The operator's dimension.
        expected: usize,
        /// The vector's dimension.
        found: usize,
    },
    /// A vector does not belong to the space that the solver works in.
    #[error("the {0} does not belong to the space")]
    NotInSpace(&'static str),
    /// An option has a value that the solver cannot use.
    #[error("`{name}` must be {requirement}")]
    InvalidOption {
        /// The option.
        name: &'static str,
        /// What it has to satisfy.
        requirement: &'static str,
    },
    /// A vector came to hold NaN or infinity.
    #[error("the {0} is not finite")]
    NotFinite(&'static str),
    /// A shifted system has no solution to working precision.
    #[error("the shift is an eigenvalue to working precision; move it slightly")]
    Singular,
    /// An inner iteration, whose result the operator needs, reached its cap.
    #[error("{solver} did not converge in {iterations} iterations")]
    NotConverged {
        /// The iteration that failed.
        solver: &'static str,
        /// Its cap.
        iterations: usize,
    },
    /// A failure of an operator defined outside this crate.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Succeeds if a vector of dimension `found` fits an operator of dimension `expected`.
    ///
    /// # Errors
    /// [`Error::DimensionMismatch`] otherwise.
    pub fn check_dimension(expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::DimensionMismatch { expected, found }) }
    }

    /// Succeeds if the option `name` `meets` its `requirement`.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] otherwise.
    pub fn check_option(
        meets: bool,
        name: &'static str,
        requirement: &'static str,
    ) -> Result<(), Self> {
        if meets { Ok(()) } else { Err(Self::InvalidOption { name, requirement }) }
    }

    /// Whether the input was refused, as opposed to a computation having failed.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::DimensionMismatch { .. } | Self::InvalidOption { .. } | Self::NotInSpace(_)
        )
    }
}
