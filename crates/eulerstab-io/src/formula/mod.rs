//! Formulas: text is split into tokens, then compiled to a flat program for a stack machine.

mod error;
mod functions;
mod lexer;
mod number;
mod parser;
mod program;

use std::fmt;
use std::str::FromStr;

use num_complex::Complex64;

pub use error::{FormulaError, FormulaFault};
use number::Number;
use parser::{compile, compile_list};
use program::Program;

/// A real function of x and y, such as `-cos(x) cos(2y)`.
///
/// It may use `+ - * / ^ **`, the usual functions, `pi` or `π`, `e`, and `x y` or `x1 x2`, in any
/// letter case. Factors side by side are multiplied. `-x^2` is −(x²), and `2^3^2` is 512.
#[derive(Clone, Debug)]
pub struct Formula {
    text: String,
    program: Program,
}

impl Formula {
    /// The value at (x, y): NaN or infinite where the formula is not defined.
    pub fn eval(&self, x: f64, y: f64) -> f64 {
        let point = [x, y];
        self.program.eval(|slot| point[slot % 2])
    }
}

impl FromStr for Formula {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        Ok(Self { program: compile(text, &["x", "y", "x1", "x2"])?, text: text.to_owned() })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A real function of one named variable and any named parameters.
///
/// ```
/// let f = eulerstab_io::UnaryFormula::parse("-a sinh(psi)", "psi", &["a"])?;
/// assert_eq!(f.eval(1.0, &[2.0]), -2.0 * 1f64.sinh());
/// # Ok::<(), eulerstab_io::FormulaError>(())
/// ```
#[derive(Clone, Debug)]
pub struct UnaryFormula {
    program: Program,
}

impl UnaryFormula {
    /// Reads `text`, with the syntax of [`Formula`]. The given names hide built-in ones.
    ///
    /// # Errors
    /// A syntax error or an unknown name, with its column.
    pub fn parse(text: &str, variable: &str, parameters: &[&str]) -> Result<Self, FormulaError> {
        Ok(Self { program: compile(text, &[&[variable], parameters].concat())? })
    }

    /// The value at `argument`, with the parameters in the order in which they were named.
    /// A parameter that is left out counts as NaN.
    pub fn eval(&self, argument: f64, parameters: &[f64]) -> f64 {
        self.compute(argument, parameters)
    }

    /// The [value](Self::eval) with its first and second derivative, which are exact but for
    /// rounding. At a corner or a jump they are those of one side.
    pub fn derivatives(&self, argument: f64, parameters: &[f64]) -> [f64; 3] {
        self.compute([argument, 1.0, 0.0], parameters)
    }

    fn compute<T: Number>(&self, argument: T, parameters: &[f64]) -> T {
        self.program.eval(|slot| match slot {
            0 => argument,
            _ => T::constant(parameters.get(slot - 1).copied().unwrap_or(f64::NAN)),
        })
    }
}

/// The value of a formula without variables, such as `4*pi`.
///
/// # Errors
/// A syntax error, a variable, or a value that is not finite.
pub fn parse_constant(text: &str) -> Result<f64, FormulaError> {
    parse_tuple(text).map(|[value]| value)
}

/// One or more constants with commas between them, such as `4*pi, max(1, 2)`.
///
/// # Errors
/// As for [`parse_constant`].
pub fn parse_list(text: &str) -> Result<Vec<f64>, FormulaError> {
    let value = |(column, program): (usize, Program)| {
        Some(program.eval(|_| f64::NAN))
            .filter(|value| value.is_finite())
            .ok_or_else(|| FormulaError::new(text, column, FormulaFault::NotFinite))
    };
    compile_list(text, &[])?.into_iter().map(value).collect()
}

/// The ends of an interval, such as `0,2*pi` or `-inf,1`.
///
/// # Errors
/// As for [`parse_tuple`], but that `inf` is a value.
pub fn parse_interval(text: &str) -> Result<[f64; 2], FormulaError> {
    let value = |(column, program): (usize, Program)| {
        Some(program.eval(|_| f64::INFINITY))
            .filter(|value| !value.is_nan())
            .ok_or_else(|| FormulaError::new(text, column, FormulaFault::NotFinite))
    };
    let ends = compile_list(text, &["inf", "infinity"])?.into_iter().map(value);
    counted(text, ends.collect::<Result<_, _>>()?)
}

/// Exactly `N` constants with commas between them, such as the pair `4*pi,2pi`.
///
/// # Errors
/// As for [`parse_constant`], or another number of values.
pub fn parse_tuple<const N: usize>(text: &str) -> Result<[f64; N], FormulaError> {
    counted(text, parse_list(text)?)
}

fn counted<const N: usize>(text: &str, values: Vec<f64>) -> Result<[f64; N], FormulaError> {
    values.try_into().map_err(|values: Vec<f64>| {
        FormulaError::new(text, 1, FormulaFault::Count { expected: N, found: values.len() })
    })
}

/// A complex constant with `i` or `j` as the imaginary unit, such as `0.14+0.59i`.
///
/// # Errors
/// As for [`parse_constant`], or a function of an argument that is not real.
pub fn parse_complex(text: &str) -> Result<Complex64, FormulaError> {
    let fail = |fault| FormulaError::new(text, 1, fault);
    let value = compile(text, &["i", "j"])?.eval_complex(Complex64::I);
    let value = value.ok_or_else(|| fail(FormulaFault::ComplexArgument))?;
    // Adding zero turns the −0 of `-i` into 0.
    if value.is_finite() { Ok(value + Complex64::ZERO) } else { Err(fail(FormulaFault::NotFinite)) }
}
