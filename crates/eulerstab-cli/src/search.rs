//! The arguments that the searches for eigenvalues share.

use clap::Args;
use eulerstab::io::{parse_constant, parse_tuple};
use eulerstab::run::Method;

use crate::common::one_of;

#[derive(Args)]
pub(crate) struct Shift {
    /// Shift every mode j to j + b, for perturbations longer than the box
    #[arg(long, value_name = "B1,B2", value_parser = parse_tuple::<2>)]
    pub(crate) bloch: Option<[f64; 2]>,
}

#[derive(Args)]
pub(crate) struct Search {
    #[command(flatten)]
    pub(crate) shift: Shift,
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = one_of(&[
        ("auto", Method::Auto, "Those of the flow itself; galerkin with --modes, --filter or --near"),
        ("galerkin", Method::Galerkin, "Truncate the vorticity"),
        ("streamline", Method::Streamline, "Integrate along streamlines, and truncate only the stream function"),
        ("profile", Method::Profile, "Solve a parallel flow in one coordinate, for each wavenumber"),
    ]))]
    pub(crate) method: Method,
    /// Refine until each estimated error is below this times |λ| [default: 1e-4, or 1e-8 for a
    /// shear or a vortex]
    #[arg(long, value_name = "TOL", value_parser = parse_constant)]
    pub(crate) tolerance: Option<f64>,
}
