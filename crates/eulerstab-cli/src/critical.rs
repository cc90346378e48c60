//! `eulerstab critical`.

use std::fmt;
use std::process::ExitCode;

use clap::Args;
use eulerstab::io::parse_tuple;
use eulerstab::run::{CriticalRequest, CriticalSummary};

use crate::common::Common;
use crate::report::Report;

#[derive(Args)]
pub(crate) struct Arguments {
    /// Shift every mode j to j + b, for perturbations longer than the box
    #[arg(long, value_name = "B1,B2", allow_hyphen_values = true, value_parser = parse_tuple::<2>)]
    bloch: Option<[f64; 2]>,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub(crate) fn run(&self) -> ExitCode {
        let request = CriticalRequest::default().bloch(self.bloch.unwrap_or_default());
        self.common.run_without_norm(&request)
    }
}

impl Report for CriticalSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let modes = self.modes;
        let (Some(viscosity), Some(frequency), Some(drift)) =
            (self.viscosity, self.frequency, self.drift)
        else {
            return writeln!(
                out,
                "No unstable eigenvalue at K = {modes}, up to Reynolds number 10⁶."
            );
        };
        writeln!(out, "critical viscosity  {viscosity:.8e}  (1/ν = {:.8})", viscosity.recip())?;
        writeln!(out, "frequency           {frequency:.8}")?;
        writeln!(
            out,
            "drift of ν          {drift:.1e}  from half of K = {modes}; digits below it are not converged"
        )
    }
}
