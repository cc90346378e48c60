//! Formulas, array files, run folders and checkpoints.
//!
//! [`read_field`] turns what a user typed, a [`Formula`] or the path of some [`Samples`], into a
//! field, and a [`FlowReader`] into a base flow.
//! Results go into a [`RunFolder`]. Every writer is atomic: a file appears whole or not at
//! all, and a failure leaves the earlier file intact.
//!
//! ```
//! use eulerstab_io::{Axes, Role, read_field};
//! use eulerstab_torus::Torus;
//!
//! let psi = read_field("-cos(x) cos(2y)", Torus::default(), Axes::Yx, Role::Flow)?.field;
//! assert!((psi.coefficient([1, 2]).re + 0.25).abs() < 1e-15);
//! # Ok::<(), eulerstab_io::Error>(())
//! ```

mod array;
mod binding;
mod checkpoint;
mod error;
mod field;
mod flow;
mod formula;
mod netcdf;
mod note;
mod npy;
mod profile;
mod run;
mod write;

pub use array::{ArrayError, Axes, Columns, HeldArray, Role, Samples};
pub use binding::{Binding, Function};
pub use checkpoint::{CheckpointReader, CheckpointWriter};
pub use error::{Damage, Error};
pub use field::{FieldInput, read_field};
pub use flow::{FlowInput, FlowReader};
pub use formula::{
    Formula, FormulaError, FormulaFault, UnaryFormula, parse_complex, parse_constant,
    parse_interval, parse_list, parse_tuple,
};
pub use netcdf::NetcdfWriter;
pub use note::Note;
pub use npy::{NpyEntry, NpyReader, NpyWriter, write_npy};
pub use profile::{ProfileInput, read_profile};
pub use run::{Existing, RunFolder, RunRecord};
pub use write::{write_bytes, write_csv};
