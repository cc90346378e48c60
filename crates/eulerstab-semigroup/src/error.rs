use eulerstab_operator::Error as OperatorError;

/// Why an equation could not be integrated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option was refused, or an operator failed.
    #[error(transparent)]
    Operator(#[from] OperatorError),
    /// A dissipative equation was to be run backwards, which is ill-posed.
    #[error("an equation with viscosity or other dissipation cannot run backwards in `time`")]
    Irreversible,
    /// A fixed step is too long for the integrator to be stable.
    #[error(
        "the time step {step} is beyond the stability limit {limit:.3e}; a step of {suggestion} works"
    )]
    UnstableStep {
        /// The step asked for.
        step: f64,
        /// The longest stable step.
        limit: f64,
        /// A round step that leaves a margin.
        suggestion: f64,
    },
    /// The solution overflowed, or became too fast for the step.
    #[error("the solution blew up by t = {time}; use a shorter time step, or a shorter time")]
    BlowUp {
        /// When it was noticed.
        time: f64,
    },
}

impl Error {
    /// Whether the input was refused, as opposed to the integration having failed.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Operator(error) => error.is_bad_input(),
            Self::Irreversible | Self::UnstableStep { .. } => true,
            Self::BlowUp { .. } => false,
        }
    }
}

pub(crate) fn check_positive(value: f64, name: &'static str) -> Result<(), Error> {
    Ok(OperatorError::check_option(value > 0.0 && value.is_finite(), name, "positive and finite")?)
}

pub(crate) fn check_stable(step: f64, limit: f64) -> Result<(), Error> {
    if step <= limit {
        return Ok(());
    }
    // Printing and parsing gives the nearest number with two decimal digits.
    let suggestion = format!("{:.1e}", 0.75 * limit).parse().unwrap_or(0.75 * limit);
    Err(Error::UnstableStep { step, limit, suggestion })
}

/// Refuses a span of time that is not finite, cannot be reversed or would never be covered.
pub(crate) fn check_span(span: f64, step: f64, reversible: bool) -> Result<(), Error> {
    OperatorError::check_option(span.is_finite(), "time", "finite")?;
    OperatorError::check_option(span.abs() <= 1e12 * step, "time", "within reach of 10¹² steps")?;
    if span < 0.0 && !reversible { Err(Error::Irreversible) } else { Ok(()) }
}
