//! The compiled part of the Python package, `eulerstab._native`.
//!
//! It turns a command line into work on other threads, and outcomes into bytes. Keywords,
//! NumPy, warnings and the wait for a result are in `python/eulerstab`.

#![cfg(feature = "python")]

mod answer;
mod calls;
mod inputs;
mod operator;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        answer::Found,
        calls::{flags, linearise, main, start},
        inputs::Input,
        operator::Operator,
        work::Work,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
