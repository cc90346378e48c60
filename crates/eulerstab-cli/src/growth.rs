//! `eulerstab growth`.

use std::fmt;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use eulerstab::euler::GrowthMethod;
use eulerstab::io::parse_constant;
use eulerstab::run::{GrowthRequest, GrowthSummary};

use crate::common::Common;
use crate::job;
use crate::report::Report;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The order m of the Sobolev norm
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = parse_constant)]
    #[arg(required_unless_present = "norm", conflicts_with = "norm")]
    sobolev: Option<f64>,
    /// The time T at which the gain is measured
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = parse_constant)]
    time: f64,
    /// The method for the linear problem [default: lanczos, or rcg with --amplitude]
    #[arg(long, value_enum)]
    method: Option<MethodName>,
    /// Follow the full equations, from perturbations with this L² norm
    #[arg(long, value_name = "D", allow_hyphen_values = true, value_parser = parse_constant)]
    amplitude: Option<f64>,
    /// Climb from exactly this vorticity, and keep its symmetries
    #[arg(long, value_name = "FIELD", allow_hyphen_values = true)]
    start: Option<String>,
    /// Begin near this vorticity, such as an earlier optimal.npy, and still search everywhere
    #[arg(long, value_name = "FIELD", allow_hyphen_values = true, conflicts_with = "start")]
    guess: Option<String>,
    /// Pass the perturbation through the filter first, which keeps it off the frozen modes
    #[arg(long, conflicts_with = "amplitude")]
    taper: bool,
    /// The relative residual for lanczos [default: 1e-6], or change of the gain for rcg [1e-10]
    #[arg(long, value_name = "TOL", allow_hyphen_values = true, value_parser = parse_constant)]
    tolerance: Option<f64>,
    /// The cap on iterations [default: 5000]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    max_iterations: Option<usize>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Lanczos' method, which takes the fewer iterations
    Lanczos,
    /// Riemannian conjugate gradients
    Rcg,
}

impl Arguments {
    pub(crate) fn run(&self) -> ExitCode {
        let order = self.sobolev.unwrap_or_default();
        let norm = self.common.norm().unwrap_or(order.into());
        let method = match (self.method, self.amplitude) {
            (Some(MethodName::Lanczos), Some(_)) => {
                return job::refuse("lanczos is for the linear problem; with --amplitude use rcg");
            }
            (Some(MethodName::Lanczos) | None, None) => GrowthMethod::Lanczos,
            _ => GrowthMethod::ConjugateGradient,
        };
        let request = GrowthRequest::new(order, self.time)
            .norm(norm)
            .method(method)
            .amplitude(self.amplitude)
            .start(self.start.clone())
            .guess(self.guess.clone())
            .taper(self.taper)
            .tolerance(self.tolerance)
            .max_iterations(self.max_iterations);
        self.common.run(&request)
    }
}

impl Report for GrowthSummary {
    const CAN_GO_ON: bool = true;

    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { gain, iterations, residual, modes, .. } = self;
        if (0.01..1e7).contains(gain) {
            writeln!(out, "gain        {gain:.7} at K = {modes}")?;
        } else {
            writeln!(out, "gain        {gain:.7e} at K = {modes}")?;
        }
        if let Some(rate) = self.mean_rate {
            writeln!(out, "mean rate   {rate:.7}")?;
        }
        writeln!(out, "iterations  {iterations}, to a residual of {residual:.1e}")
    }

    fn shortfall(&self) -> Option<String> {
        let cause = if self.interrupted { "was interrupted" } else { "did not converge" };
        (!self.converged).then(|| {
            format!(
                "the search {cause}, so the gain is a lower bound; \
                 to go on, give the optimal.npy of --out to --guess or --start"
            )
        })
    }
}
