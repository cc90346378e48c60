//! `eulerstab bloch`.

use std::fmt;
use std::process::ExitCode;

use clap::Args;
use eulerstab::run::{BlochRequest, BlochSummary};

use crate::common::Common;
use crate::report::Report;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The number of shifts along each side of the Brillouin zone
    #[arg(long, value_name = "N", default_value_t = 17)]
    points: usize,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub(crate) fn run(&self) -> ExitCode {
        let request = BlochRequest::new(self.points);
        self.common.run_without_norm(&request)
    }
}

impl Report for BlochSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { growth_rate, bloch: [b1, b2], modes, .. } = *self;
        if growth_rate == 0.0 {
            return writeln!(out, "No unstable eigenvalue for any of the shifts at K = {modes}.");
        }
        writeln!(out, "The largest growth rate at K = {modes} is {growth_rate:.6}.")?;
        writeln!(out, "Check its convergence with `spectrum --bloch {b1},{b2}`.")
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| "the search did not converge at every shift".into())
    }
}
