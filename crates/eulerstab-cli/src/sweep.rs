//! The arguments and the table of `sweep`.

use std::fmt::{self, Formatter};

use clap::Args;
use eulerstab::run::{Significant, SweepPoint, SweepRange, SweepRequest, SweepSummary};

use crate::common::Common;
use crate::report::Report;
use crate::search::Search;
use crate::task::{Plan, refuse};

#[derive(Args)]
pub(crate) struct Sweep {
    /// N values of wavenumber, of an option of the physics, or of a parameter of a catalogue flow;
    /// give it twice for a map
    #[arg(long, required = true, value_name = "NAME=LO:HI:N[:log]")]
    over: Vec<SweepRange>,
    #[command(flatten)]
    search: Search,
}

impl Sweep {
    pub(crate) fn plan(self, common: &Common) -> Plan {
        // The library cannot tell a value of 0 from none.
        let is_swept = |flag: &&str| self.over.iter().any(|range| range.name() == *flag);
        if let Some(flag) = common.flags.given().find(is_swept) {
            return refuse(&format!("{flag} is swept, so it cannot be given too; drop --{flag}"));
        }
        let Search { shift, method, tolerance } = self.search;
        let request = SweepRequest::over(self.over).bloch(shift.bloch.unwrap_or_default());
        let request = request.method(method).tolerance(tolerance);
        match common.profile() {
            Some(setup) => common.plan_on(setup, request),
            None => common.plan(request),
        }
    }
}

fn place(point: &SweepPoint) -> String {
    let part = |(name, value): &(String, f64)| format!("{name} = {:.6}", Significant(*value));
    Vec::from_iter(point.parameters.iter().map(part)).join(", ")
}

/// A part of an eigenvalue, with the digits that its error leaves.
fn digits(value: f64, error: Option<f64>) -> String {
    let is_plain = value == 0.0 || (0.01..1e4).contains(&value.abs());
    let unit = if is_plain { 1.0 } else { 10_f64.powf(value.abs().log10().floor()) };
    let decimals =
        error.map_or(8.0, |error| (unit / error).log10().ceil().clamp(2.0, 8.0)) as usize;
    format!("{:.decimals$}", Significant(value))
}

fn write_row(out: &mut Formatter<'_>, point: &SweepPoint, widths: &[usize]) -> fmt::Result {
    for (column, width) in widths.iter().enumerate() {
        let value = point.parameters.get(column).map(|part| format!("{:.6}", Significant(part.1)));
        write!(out, "{:>width$}", value.unwrap_or_default())?;
    }
    let [re, im, error] = point.value.or(point.least_stable).map_or_else(Default::default, |z| {
        let error = point.error.map(|error| format!("{error:.0e}"));
        [digits(z.re, point.error), digits(z.im, point.error), error.unwrap_or_default()]
    });
    let verdict = match (&point.failure, point.status) {
        (Some(failure), _) => format!("failed: {failure}"),
        (None, Some(status)) if point.value.is_some() => status.to_string(),
        (None, _) => "none unstable".into(),
    };
    let spurious = point.spurious.map(|z| format!("; a spurious value has Re λ = {:.1e}", z.re));
    writeln!(out, "{re:>16}{im:>16}{error:>8}  {verdict}{}", spurious.unwrap_or_default())
}

impl Report for SweepSummary {
    const KEEPS_A_PART: bool = true;

    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Some(fullest) = self.points.iter().max_by_key(|point| point.parameters.len()) else {
            return Ok(());
        };
        let names = fullest.parameters.iter().map(|parameter| &parameter.0);
        let widths = Vec::from_iter(names.clone().map(|name| name.len().max(12) + 1));
        names.zip(&widths).try_for_each(|(name, width)| write!(out, "{name:>width$}"))?;
        writeln!(out, "{:>16}{:>16}{:>8}  status", "Re λ", "Im λ", "error")?;
        self.points.iter().try_for_each(|point| write_row(out, point, &widths))?;
        if self.points.iter().any(|point| point.spurious.is_some()) {
            writeln!(
                out,
                "A spurious value is an artefact, or a mode for which K is too low (--modes)."
            )?;
        }
        let Some((top, value)) = self.maximum.as_ref().and_then(|top| Some((top, top.value?)))
        else {
            return writeln!(out, "No unstable eigenvalue was found at these points.");
        };
        let rate = digits(value.re, top.error);
        writeln!(out, "The largest growth rate of these points is {rate}, at {}.", place(top))?;
        for neutral in self.neutral.iter().filter(|neutral| neutral.at.is_none()) {
            let (name, [from, to]) = (self.over[0].name(), neutral.between.map(Significant));
            let near = neutral.estimate.map(|at| format!(", near {:.4}", Significant(at)));
            let near = near.unwrap_or_default();
            writeln!(out, "Stability changes between {name} = {from:.6} and {to:.6}{near}.")?;
        }
        Ok(())
    }

    fn shortfall(&self) -> Option<String> {
        let (failed, done) = (self.failed, self.points.len());
        if self.skipped > 0 {
            return Some(format!("interrupted after {done} of {} points", done + self.skipped));
        }
        (failed > 0).then(|| format!("{failed} of the {done} points failed; the others stand"))
    }
}
