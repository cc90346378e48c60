//! `eulerstab resolvent`.

use std::fmt;
use std::process::ExitCode;

use clap::{ArgGroup, Args};
use eulerstab::io::{parse_complex, parse_constant, parse_tuple};
use eulerstab::run::{
    self, PseudospectrumRequest, PseudospectrumSummary, ResolventRequest, ResolventSummary,
};
use eulerstab::space::Complex64;

use crate::common::Common;
use crate::report::Report;

#[derive(Args)]
#[command(group(ArgGroup::new("place").required(true)))]
pub(crate) struct Arguments {
    /// The order m of the Sobolev norm
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = parse_constant)]
    sobolev: f64,
    /// The point z, such as 0.5+0.3i
    #[arg(long, value_name = "Z", allow_hyphen_values = true, value_parser = parse_complex)]
    #[arg(group = "place", conflicts_with = "points")]
    at: Option<Complex64>,
    /// The part of the complex plane over which to map the norm
    #[arg(long, value_name = "RE0,RE1,IM0,IM1", allow_hyphen_values = true)]
    #[arg(group = "place", value_parser = parse_tuple::<4>)]
    region: Option<[f64; 4]>,
    /// The number of points along each side of the region
    #[arg(long, value_name = "N", default_value_t = 32)]
    points: usize,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub(crate) fn run(&self) -> ExitCode {
        if let Some([re0, re1, im0, im1]) = self.region {
            let request =
                PseudospectrumRequest::new(self.sobolev, [re0..=re1, im0..=im1], self.points);
            return self.common.run(|setup, output, terminal| {
                run::pseudospectrum(setup, &request, output, terminal)
            });
        }
        let request = ResolventRequest::new(self.sobolev, self.at.unwrap_or_default());
        self.common.run(|setup, output, terminal| run::resolvent(setup, &request, output, terminal))
    }
}

const LOWER_BOUND: &str = "Lanczos' method did not converge, so the norm is a lower bound";

impl Report for ResolventSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "‖(z − L)⁻¹‖ = {:.9} at K = {}", self.norm, self.modes)
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| LOWER_BOUND.into())
    }
}

impl Report for PseudospectrumSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let norms = || self.norms.iter().flatten().copied();
        let (least, most) = (norms().fold(f64::INFINITY, f64::min), norms().fold(0.0, f64::max));
        let (points, modes) = (self.re.len(), self.modes);
        writeln!(out, "‖(z − L)⁻¹‖ runs from {least:.2e} to {most:.2e} at K = {modes}.")?;
        writeln!(out, "--json lists all {points} × {points} values, and --out draws them.")
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| LOWER_BOUND.into())
    }
}
