//! `eulerstab spectrum`.

use std::fmt;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use eulerstab::euler::{Coverage, Status};
use eulerstab::io::{parse_complex, parse_tuple};
use eulerstab::run::{
    EigenvalueSummary, SpectrumRequest, SpectrumSummary, StreamlineRequest, StreamlineSummary,
};
use eulerstab::space::Complex64;

use crate::common::Common;
use crate::job;
use crate::report::Report;

/// The decimals to which the eigenvalues of a truncation are computed.
const DECIMALS: usize = 11;

#[derive(Args)]
pub(crate) struct Arguments {
    /// List the eigenvalues nearest to this point, such as 0.5+0.3i, stable or not
    #[arg(long, value_name = "Z", allow_hyphen_values = true, value_parser = parse_complex)]
    near: Option<Complex64>,
    /// The most eigenvalues to list [default: 50, or 6 with --near]
    #[arg(long, value_name = "C", allow_hyphen_values = true)]
    count: Option<usize>,
    /// Shift every mode j to j + b, for perturbations longer than the box
    #[arg(long, value_name = "B1,B2", allow_hyphen_values = true, value_parser = parse_tuple::<2>)]
    bloch: Option<[f64; 2]>,
    /// How to discretise
    #[arg(long, value_enum, default_value_t = Method::Galerkin)]
    method: Method,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Truncate the vorticity
    Galerkin,
    /// Integrate along streamlines, and truncate only the stream function (taylor-green alone)
    Streamline,
}

impl Arguments {
    pub(crate) fn run(&self) -> ExitCode {
        if self.method == Method::Streamline {
            if self.near.is_some() || self.count.is_some() || self.bloch.is_some() {
                let scope =
                    "the streamline method finds one pair; drop --near, --count and --bloch";
                return job::refuse(scope);
            }
            return self.common.run_without_norm(&StreamlineRequest::default());
        }
        let request = SpectrumRequest::default().near(self.near).count(self.count);
        let request = request.bloch(self.bloch.unwrap_or_default());
        self.common.run_without_norm(&request)
    }
}

impl Report for SpectrumSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Values that were asked for by their place are shown whatever their status.
        let is_local = self.coverage == Coverage::Local;
        let (rows, spurious): (Vec<&EigenvalueSummary>, Vec<_>) =
            self.eigenvalues.iter().partition(|e| is_local || e.status != Status::Spurious);
        if self.eigenvalues.is_empty() && !is_local {
            writeln!(out, "No unstable eigenvalue at K = {}.", self.modes)?;
        }
        if !rows.is_empty() {
            write_rows(out, &rows, self.modes)?;
        }
        if let Some(largest) = spurious.first() {
            let (count, re) = (spurious.len(), largest.re);
            writeln!(
                out,
                "{count} spurious, with Re λ up to {re:.1e}: artefacts, or K is too low (--json lists them)."
            )?;
        }
        if self.omitted > 0 {
            writeln!(out, "{} more unstable eigenvalues left out: raise --count.", self.omitted)?;
        }
        if let Coverage::Propagator { exhausted, .. } = self.coverage {
            let limit = if exhausted {
                "Growth rates below 2 % of the rms vorticity were not looked for."
            } else {
                "There may be more: the search stopped early, or at --count."
            };
            writeln!(out, "{limit}")?;
        }
        if let Coverage::Coarse { dense, arnoldi, .. } = self.coverage {
            let further =
                if arnoldi > dense { format!(", Arnoldi to K = {arnoldi}") } else { String::new() };
            writeln!(
                out,
                "That there are no others rests on a coarse search (dense to K = {dense}{further})."
            )?;
        }
        Ok(())
    }

    fn shortfall(&self) -> Option<String> {
        let advice = "the eigenvalue iteration did not converge, so the list may be incomplete";
        (!self.converged).then(|| advice.into())
    }
}

impl Report for StreamlineSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_rows(out, &self.eigenvalues.each_ref(), self.modes)?;
        self.extrapolated.map_or(Ok(()), |limit| {
            let decimals = supported_decimals(limit.error) + 1;
            let value = format!("{:.decimals$} ± {:.decimals$}i", limit.re, limit.im);
            writeln!(
                out,
                "Extrapolated to K = ∞: {value}, with an error below about {:.0e}.",
                limit.error
            )
        })
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| "the streamline iteration did not converge".into())
    }
}

/// The decimals whose last unit is at least twice the error.
fn supported_decimals(error: f64) -> usize {
    (-(2.0 * error).log10()).clamp(0.0, DECIMALS as f64) as usize
}

fn write_rows(
    out: &mut fmt::Formatter<'_>,
    rows: &[&EigenvalueSummary],
    modes: usize,
) -> fmt::Result {
    // A flow in physical units can have rates that no fixed number of decimals suits.
    let largest = rows.iter().map(|row| row.re.hypot(row.im)).fold(0.0, f64::max);
    let is_plain = largest == 0.0 || (1e-3..1e4).contains(&largest);
    let unit = if is_plain { 1.0 } else { 10_f64.powf(largest.log10().floor()) };
    if !is_plain {
        writeln!(out, "The eigenvalues are in units of {unit:.0e}.")?;
    }
    let complex = |row: &EigenvalueSummary, decimals| {
        complex(Complex64::new(row.re, row.im) / unit, decimals)
    };
    let supported = |row: &EigenvalueSummary| {
        // Rounding away the growth rate, or nearly all of it, would misstate it.
        let (sound, size) = (supported_decimals(row.drift / unit), (row.re / unit).abs());
        let needed =
            if size > 0.0 { (-size.log10()).ceil().min(DECIMALS as f64) as usize } else { 0 };
        format!("{}{}", if needed > sound { "~" } else { "" }, complex(row, sound.max(needed)))
    };
    let width = rows.iter().map(|row| supported(row).len()).fold("eigenvalue".len(), usize::max);
    writeln!(out, "{:width$}  drift    status      residual  [at K = {modes}]", "eigenvalue")?;
    for row in rows {
        let (EigenvalueSummary { drift, status, residual, .. }, all) =
            (row, complex(row, DECIMALS));
        writeln!(
            out,
            "{:width$}  {drift:<7.1e}  {status:10}  {residual:<8.1e}  [{all}]",
            supported(row)
        )?;
    }
    writeln!(
        out,
        "The drift is the change from half this K. Digits below it, in [ ] or after ~, are not converged."
    )
}

fn complex(value: Complex64, decimals: usize) -> String {
    let (re, im) = (value.re, value.im.abs());
    match value.im {
        0.0 => format!("{re:.decimals$}"),
        ..0.0 => format!("{re:.decimals$} - {im:.decimals$}i"),
        _ => format!("{re:.decimals$} + {im:.decimals$}i"),
    }
}
