//! `eulerstab evolve`.

use std::error::Error;
use std::fmt;
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use eulerstab::io::parse_constant;
use eulerstab::run::{EvolveRequest, EvolveSummary, Perturbation};

use crate::common::Common;
use crate::report::Report;

/// With more of the perturbation than this in the highest modes, the table says so.
const RESOLVED_TAIL: f64 = 1e-3;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The final time
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = parse_constant)]
    time: f64,
    /// The vorticity added at t = 0: a formula in x and y, a file of samples, or `eigenmode`
    #[arg(long, value_name = "FIELD", allow_hyphen_values = true)]
    perturbation: String,
    /// Rescale the perturbation to this L² norm
    #[arg(long, value_name = "D", allow_hyphen_values = true, value_parser = parse_constant)]
    amplitude: Option<f64>,
    /// Solve the linearised equation
    #[arg(long)]
    linear: bool,
    /// A fixed step of RK4 [default: steps chosen for accuracy]
    #[arg(long, value_name = "DT", allow_hyphen_values = true, value_parser = parse_constant)]
    dt: Option<f64>,
    /// The relative error allowed per unit of time [default: in proportion to the rms vorticity]
    #[arg(long, value_name = "E", allow_hyphen_values = true, value_parser = parse_constant)]
    #[arg(conflicts_with_all = ["dt", "linear"])]
    tolerance: Option<f64>,
    /// The order m of the Sobolev norm in which the perturbation is measured
    #[arg(long, value_name = "M", default_value = "0", allow_hyphen_values = true)]
    #[arg(value_parser = parse_constant, conflicts_with = "norm")]
    sobolev: f64,
    /// The time between rows of history.csv [default: short at first, then longer]
    #[arg(long, value_name = "DT", allow_hyphen_values = true, value_parser = parse_constant)]
    sample_every: Option<f64>,
    /// The time between checkpoints [default: 5, or more if writing one is slow]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    checkpoint_every: Option<Duration>,
    /// Go on from the checkpoint in --out, with the same settings and the same or a later time
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    #[command(flatten)]
    common: Common,
}

fn parse_seconds(text: &str) -> Result<Duration, Box<dyn Error + Send + Sync>> {
    Ok(Duration::try_from_secs_f64(parse_constant(text)?)?)
}

impl Arguments {
    pub(crate) fn run(&self) -> ExitCode {
        let perturbation = match self.perturbation.as_str() {
            "eigenmode" => Perturbation::Eigenmode,
            field => Perturbation::Field(field.into()),
        };
        let request = EvolveRequest::new(perturbation, self.time)
            .amplitude(self.amplitude)
            .linear(self.linear)
            .dt(self.dt)
            .tolerance(self.tolerance)
            .norm(self.common.norm().unwrap_or(self.sobolev.into()))
            .sample_every(self.sample_every)
            .checkpoint_every(self.checkpoint_every)
            .resume(self.resume);
        self.common.run(&request)
    }
}

impl Report for EvolveSummary {
    const CAN_GO_ON: bool = true;

    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { time, steps, modes, norm, initial_norm, tail, .. } = *self;
        writeln!(out, "t = {time} after {steps} steps at K = {modes}")?;
        writeln!(out, "whole flow    energy           {:.9e}", self.energy)?;
        writeln!(out, "              enstrophy        {:.9e}", self.enstrophy)?;
        writeln!(out, "perturbation  norm             {norm:.6e}, from {initial_norm:.6e}")?;
        writeln!(out, "              growth rate      {:.6}", self.growth_rate)?;
        writeln!(out, "              autocorrelation  {:.6}", self.autocorrelation)?;
        if tail > RESOLVED_TAIL {
            writeln!(
                out,
                "{tail:.1e} of its L² norm lies beyond 2K/3, so the result depends on K."
            )?;
        }
        Ok(())
    }

    fn shortfall(&self) -> Option<String> {
        let time = self.time;
        self.interrupted
            .then(|| format!("interrupted at t = {time}; --resume goes on from the checkpoint"))
    }
}
