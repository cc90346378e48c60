//! Arrays and functions that a program holds, which are read as files and formulas are.

use std::fmt;
use std::sync::Arc;

use crate::HeldArray;

/// A function of x and y, or of a profile's one coordinate.
pub trait Function: Send + Sync {
    /// The value at a point.
    fn at(&self, point: &[f64]) -> f64;

    /// Runs `work`, which asks for many values, all from this thread. A lock can be taken once here.
    fn batch(&self, work: &mut dyn FnMut()) {
        work();
    }
}

impl<F: Fn(&[f64]) -> f64 + Send + Sync> Function for F {
    fn at(&self, point: &[f64]) -> f64 {
        self(point)
    }
}

/// A name that stands for an array or a function, wherever a formula or a path may be given.
///
/// ```
/// use eulerstab_io::{Binding, FlowReader};
///
/// let bindings = [Binding::function("<psi>", |point: &[f64]| point[1].cos() - 0.3 * point[1])];
/// let mut reader = FlowReader::default();
/// reader.bindings = &bindings;
/// assert!((reader.stream_function("<psi>")?.mean_velocity[0] - 0.3).abs() < 1e-14);
/// # Ok::<(), eulerstab_io::Error>(())
/// ```
#[derive(Clone)]
pub struct Binding {
    name: String,
    value: Bound,
}

#[derive(Clone)]
pub(crate) enum Bound {
    Array(HeldArray),
    Function(Arc<dyn Function>),
}

impl Binding {
    /// An array, which gets the checks that a file gets.
    pub fn array(name: impl Into<String>, array: HeldArray) -> Self {
        Self { name: name.into(), value: Bound::Array(array) }
    }

    /// A function, which gets the checks that a formula gets.
    pub fn function(name: impl Into<String>, function: impl Function + 'static) -> Self {
        Self { name: name.into(), value: Bound::Function(Arc::new(function)) }
    }
}

impl fmt::Debug for Binding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Binding").field("name", &self.name).finish_non_exhaustive()
    }
}

pub(crate) fn find<'a>(bindings: &'a [Binding], name: &str) -> Option<&'a Bound> {
    bindings.iter().find(|binding| binding.name == name).map(|binding| &binding.value)
}
