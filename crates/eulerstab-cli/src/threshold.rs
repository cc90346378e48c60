//! `eulerstab bloch` and `eulerstab critical`.

use std::fmt;
use std::process::ExitCode;

use clap::Args;
use eulerstab::io::parse_tuple;
use eulerstab::run::{self, BlochRequest, BlochSummary, CriticalRequest, CriticalSummary};

use crate::common::Common;
use crate::report::Report;

#[derive(Args)]
pub(crate) struct BlochArguments {
    /// The number of shifts along each side of the Brillouin zone
    #[arg(long, value_name = "N", default_value_t = 17)]
    points: usize,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
pub(crate) struct CriticalArguments {
    /// Shift every mode j to j + b, for perturbations longer than the box
    #[arg(long, value_name = "B1,B2", allow_hyphen_values = true, value_parser = parse_tuple::<2>)]
    bloch: Option<[f64; 2]>,
    #[command(flatten)]
    common: Common,
}

impl BlochArguments {
    pub(crate) fn run(&self) -> ExitCode {
        let request = BlochRequest::new(self.points);
        self.common.run(|setup, output, terminal| run::bloch(setup, &request, output, terminal))
    }
}

impl CriticalArguments {
    pub(crate) fn run(&self) -> ExitCode {
        let request = CriticalRequest::default().bloch(self.bloch.unwrap_or_default());
        self.common.run(|setup, output, terminal| run::critical(setup, &request, output, terminal))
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
        writeln!(out, "drift of ν          {drift:.1e}  from half of K = {modes}")
    }
}
