//! Formulas, array files, run folders and checkpoints.
//!
//! ```
//! use eulerstab_io::Formula;
//!
//! let psi: Formula = "-cos(x) cos(2y)".parse()?;
//! assert_eq!(psi.eval(0.0, 0.0), -1.0);
//! # Ok::<(), eulerstab_io::FormulaError>(())
//! ```

mod formula;

pub use formula::{
    Formula, FormulaError, FormulaFault, UnaryFormula, parse_complex, parse_constant, parse_list,
    parse_tuple,
};
