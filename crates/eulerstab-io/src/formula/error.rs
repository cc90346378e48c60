/// The longest formula, in bytes.
pub(super) const MAX_LENGTH: usize = 64 * 1024;
/// The deepest nesting of parentheses and powers.
pub(super) const MAX_DEPTH: usize = 200;

/// A formula that cannot be read. Its message shows the text, with a caret under the column.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("column {column}: {fault}\n{excerpt}")]
#[non_exhaustive]
pub struct FormulaError {
    /// Where the fault is, in characters, counted from 1.
    pub column: usize,
    /// What is wrong.
    pub fault: FormulaFault,
    excerpt: String,
}

impl FormulaError {
    pub(super) fn new(text: &str, column: usize, fault: FormulaFault) -> Self {
        const CONTEXT: usize = 36;
        let skipped = column.saturating_sub(CONTEXT + 1);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let shown: String = text.chars().skip(skipped).take(2 * CONTEXT).map(printable).collect();
        let excerpt = format!("    {shown}\n    {:>1$}", '^', column - skipped);
        Self { column, fault, excerpt }
    }
}

/// What is wrong with a formula.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FormulaFault {
    /// The text is over 64 KiB.
    #[error("the formula is longer than the limit of {} KiB", MAX_LENGTH / 1024)]
    TooLong,
    /// Parentheses or powers are nested over 200 levels deep.
    #[error("the formula is nested deeper than the limit of {MAX_DEPTH} levels")]
    TooDeep,
    /// A character that no formula holds.
    #[error("the character {0:?} has no meaning in a formula")]
    Character(char),
    /// Something else had to come here.
    #[error("expected {0}")]
    Expected(&'static str),
    /// A name that is no variable, constant or function.
    #[error("unknown name `{name}`; use {known}")]
    UnknownName {
        /// The name.
        name: String,
        /// The names that could stand here.
        known: String,
    },
    /// A product without a sign directly after a division, such as `1/2pi`.
    #[error("a/bc can mean two things; write a/(b*c) or a/b*c")]
    AmbiguousDivision,
    /// A constant whose value is NaN or infinite.
    #[error("the value is not finite")]
    NotFinite,
    /// A function of a complex number.
    #[error("functions take real arguments only; write the number as a+bi")]
    ComplexArgument,
    /// A list of the wrong length.
    #[error("expected {expected} value(s), but found {found}; commas separate values")]
    Count {
        /// How many were needed.
        expected: usize,
        /// How many there are.
        found: usize,
    },
}
