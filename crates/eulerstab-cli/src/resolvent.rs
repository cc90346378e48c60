//! `eulerstab resolvent`.

use std::fmt;
use std::process::ExitCode;

use clap::{ArgGroup, Args};
use eulerstab::io::{parse_complex, parse_constant, parse_tuple};
use eulerstab::run::{
    PseudospectrumRequest, PseudospectrumSummary, ResolventRequest, ResolventSummary,
};
use eulerstab::space::Complex64;

use crate::common::Common;
use crate::report::Report;

#[derive(Args)]
#[command(group(ArgGroup::new("place").required(true)))]
pub(crate) struct Arguments {
    /// The order m of the Sobolev norm
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = parse_constant)]
    #[arg(required_unless_present = "norm", conflicts_with = "norm")]
    sobolev: Option<f64>,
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
        let order = self.sobolev.unwrap_or_default();
        let norm = self.common.norm().unwrap_or(order.into());
        let Some([re0, re1, im0, im1]) = self.region else {
            let request = ResolventRequest::new(order, self.at.unwrap_or_default());
            return self.common.run(&request.norm(norm));
        };
        let request = PseudospectrumRequest::new(order, [re0..=re1, im0..=im1], self.points);
        self.common.run(&request.norm(norm))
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
