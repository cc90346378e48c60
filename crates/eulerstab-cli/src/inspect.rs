//! `eulerstab inspect`.

use std::fmt;
use std::process::ExitCode;

use clap::Args;
use eulerstab::io::{parse_complex, parse_constant};
use eulerstab::run::{InspectRequest, InspectSummary, StagnationSummary};
use eulerstab::space::Complex64;

use crate::common::Common;
use crate::report::Report;

/// A table with more points than this is no longer short.
const MOST_POINTS: usize = 24;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The orders m for which to give the essential spectrum in H^m
    #[arg(long, value_name = "M,...", allow_hyphen_values = true, value_parser = parse_constant)]
    #[arg(value_delimiter = ',', default_value = "-1,0,1", conflicts_with = "norm")]
    sobolev: Vec<f64>,
    /// An unstable eigenvalue, for the regularity of its eigenfunction
    #[arg(long, value_name = "Z", allow_hyphen_values = true, value_parser = parse_complex)]
    eigenvalue: Option<Complex64>,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub(crate) fn run(&self) -> ExitCode {
        let request = InspectRequest::default().sobolev(&*self.sobolev).eigenvalue(self.eigenvalue);
        self.common.run(&self.common.norm().into_iter().fold(request, InspectRequest::norm))
    }
}

impl Report for InspectSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict =
            if self.steady { "steady" } else { "not steady, so what follows does not apply" };
        writeln!(out, "residual of u·∇ω    {:.1e}: {verdict}", self.steadiness)?;
        writeln!(out, "least K             {}", self.least_modes)?;
        writeln!(out, "Lyapunov exponent   {:.6}", self.lyapunov)?;
        for strip in &self.essential_spectrum {
            writeln!(
                out,
                "essential spectrum  |Re z| ≤ {:.6} in H^{}",
                strip.half_width, strip.sobolev
            )?;
        }
        if let Some(regularity) = self.regularity {
            let (p, s) = (regularity.lin_exponent, regularity.sobolev_regularity);
            writeln!(
                out,
                "eigenfunction       in W^(1,p) for p < {p:.4}, and in H^s for s < {s:.4}"
            )?;
        }
        match &self.proof {
            Some(reason) => writeln!(out, "Arnold's criteria   stable: {reason}")?,
            None => writeln!(out, "Arnold's criteria   do not decide")?,
        }

        writeln!(out, "\n        x          y       rate  stagnation")?;
        for StagnationSummary { x, y, kind, line, rate, .. } in
            self.stagnation.iter().take(MOST_POINTS)
        {
            writeln!(
                out,
                "{x:9.6}  {y:9.6}  {rate:9.6}  {kind}{}",
                if *line { " line" } else { "" }
            )?;
        }
        match self.stagnation.len().saturating_sub(MOST_POINTS) {
            0 => Ok(()),
            more => writeln!(out, "and {more} more: see --json"),
        }
    }
}
