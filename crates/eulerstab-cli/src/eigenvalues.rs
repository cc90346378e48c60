//! The tables of eigenvalues, which show only the digits that can be trusted.

use std::fmt::{self, Formatter};

use eulerstab::euler::{Count, Coverage, Status};
use eulerstab::run::{
    EigenvalueSummary, LimitSummary, Method, Searched, Significant, SpectrumSummary,
    StreamlineSummary,
};
use eulerstab::space::Complex64;
use eulerstab::torus::Truncation;

use crate::report::Report;

/// The decimals to which the eigenvalues of a truncation are computed, if they are of order one.
const DECIMALS: usize = 11;

pub(crate) const MAY_BE_MORE: &str =
    "There may be more: a tiny viscosity, or waves radiating to infinity, left some unresolved.";

impl Report for SpectrumSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        // Values that were asked for by their place are shown whatever their status.
        let is_local = self.coverage == Coverage::Local;
        let (rows, spurious): (Vec<&EigenvalueSummary>, Vec<_>) =
            self.eigenvalues.iter().partition(|e| is_local || e.status != Status::Spurious);
        let is_matrix = self.method == Method::Galerkin;
        if let Some(reason) = self.searched.proof.filter(|_| !is_matrix) {
            return writeln!(
                out,
                "No unstable eigenvalue. It is stable, by Arnold's criteria: {reason}."
            );
        }
        if self.eigenvalues.is_empty() && self.omitted == 0 && !is_local && is_matrix {
            let search = match self.coverage {
                Coverage::Propagator { .. } => "by Krylov-Schur on the propagator".into(),
                Coverage::Coarse { dense, .. } => format!("densely at K = {dense}"),
                _ => "every eigenvalue that theory leaves open".into(),
            };
            write_none_found(out, self.truncation, &search, self.searched)?;
            if self.searched.proof.is_some() {
                return Ok(());
            }
        }
        if !rows.is_empty() {
            let is_limit = !is_matrix || self.tolerance.is_some();
            write_eigenvalues(out, &rows, (!is_limit).then_some(Truncation(self.truncation)))?;
        } else if !is_matrix && self.count.is_none() {
            writeln!(out, "No unstable eigenvalue was found.")?;
        }
        if let Some(tolerance) = self.tolerance.filter(|_| self.tolerance_met == Some(false)) {
            let missed = rows.iter().filter(|row| row.misses(tolerance)).count();
            let end = format!(" Refinement ended at K = {}.", Truncation(self.truncation));
            let end = if self.method == Method::Profile { "" } else { &end };
            writeln!(out, "{missed} of these miss the tolerance of {tolerance:e} |λ|.{end}")?;
        }
        if let Some(cause) = &self.fallback {
            writeln!(
                out,
                "This is the Galerkin matrix at K = {}: {cause}.",
                Truncation(self.truncation)
            )?;
        }
        self.count.map_or(Ok(()), |count| write_count(out, count))?;
        if let Some(wavenumber) = self.largest_wavenumber.map(Significant) {
            writeln!(
                out,
                "Waves along the flow were searched up to the wavenumber {wavenumber:.3}."
            )?;
        }
        if let Some(largest) = spurious.first() {
            let (count, re) = (spurious.len(), largest.re);
            let cause = "artefacts, or K is too low (--json lists them)";
            writeln!(out, "{count} spurious, with Re λ up to {re:.1e}: {cause}.")?;
        }
        write_omitted(out, self.omitted)?;
        match self.coverage {
            Coverage::Propagator { exhausted: true, .. } => {
                writeln!(out, "Growth rates below 2 % of the rms vorticity were not looked for.")
            }
            Coverage::Propagator { .. } => {
                writeln!(out, "There may be more: the search stopped early, or at --count.")
            }
            Coverage::Coarse { dense, arnoldi, .. } => {
                let further = (arnoldi > dense).then(|| format!(", Arnoldi to K = {arnoldi}"));
                let search = format!("dense to K = {dense}{}", further.unwrap_or_default());
                writeln!(out, "That there are no others rests on a coarse search ({search}).")
            }
            Coverage::Local if !is_matrix => writeln!(out, "{MAY_BE_MORE}"),
            _ => Ok(()),
        }
    }

    fn shortfall(&self) -> Option<String> {
        let advice = "the eigenvalue iteration did not converge, so the list may be incomplete";
        (!self.converged).then(|| advice.into())
    }
}

impl Report for StreamlineSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write_eigenvalues(out, &self.eigenvalues.each_ref(), Some(Truncation(self.truncation)))?;
        self.count.map_or(Ok(()), |count| write_count(out, count))?;
        let Some(LimitSummary { re, im, error, .. }) = self.extrapolated else { return Ok(()) };
        let decimals = supported_decimals(2.0 * error, DECIMALS) + 1;
        let value = format!("{re:.decimals$} ± {im:.decimals$}i");
        writeln!(out, "Extrapolated to K = ∞: {value}, with an error below about {error:.0e}.")
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| "the streamline iteration did not converge".into())
    }
}

pub(crate) fn write_omitted(out: &mut Formatter<'_>, omitted: usize) -> fmt::Result {
    let remedy = "more unstable eigenvalues left out: raise --count";
    if omitted > 0 { writeln!(out, "{omitted} {remedy}.") } else { Ok(()) }
}

pub(crate) fn write_count(
    out: &mut Formatter<'_>,
    Count { unstable, above, .. }: Count,
) -> fmt::Result {
    let number = match unstable {
        0 => "No unstable eigenvalue has".into(),
        1 => "Exactly 1 eigenvalue has".into(),
        _ => format!("Exactly {unstable} eigenvalues have"),
    };
    if above == 0.0 && unstable == 0 {
        return writeln!(out, "No unstable eigenvalue. It is stable, by the criteria for a shear.");
    }
    let above = Significant(above);
    writeln!(
        out,
        "{number} Re λ > {above}, by the argument principle. Weaker ones are not counted."
    )
}

/// Says that nothing was found, and either why nothing can be or what the `search` may have missed.
pub(crate) fn write_none_found(
    out: &mut Formatter<'_>,
    truncation: [usize; 2],
    search: &str,
    Searched { least_growth_rate, proof, .. }: Searched,
) -> fmt::Result {
    writeln!(out, "No unstable eigenvalue at K = {}.", Truncation(truncation))?;
    if let Some(reason) = proof {
        return writeln!(out, "It is stable at any K, by Arnold's criteria: {reason}.");
    }
    writeln!(out, "Searched {search}, for growth rates above {least_growth_rate:.1e}.")?;
    writeln!(out, "That is no proof: a weak instability may need a larger K (--modes).")
}

/// The decimals whose last unit is at least the error, up to `most`.
fn supported_decimals(error: f64, most: usize) -> usize {
    (-error.log10()).clamp(0.0, most as f64) as usize
}

/// One line of a table.
pub(crate) struct Row {
    pub(crate) value: Complex64,
    /// Its drift or its error.
    pub(crate) doubt: f64,
    pub(crate) status: Status,
    pub(crate) detail: Detail,
    /// Its condition number, and the drift of that.
    pub(crate) condition: [Option<f64>; 2],
}

/// What a table shows after the status.
#[derive(Clone, Copy)]
pub(crate) enum Detail {
    Residual(f64),
    Speed(Complex64),
}

fn write_eigenvalues(
    out: &mut Formatter<'_>,
    eigenvalues: &[&EigenvalueSummary],
    k: Option<Truncation>,
) -> fmt::Result {
    let row = |&&EigenvalueSummary {
                   re,
                   im,
                   residual,
                   drift,
                   status,
                   error,
                   condition,
                   condition_drift,
                   ..
               }| Row {
        value: Complex64::new(re, im),
        doubt: error.filter(|_| k.is_none()).unwrap_or(drift),
        status,
        detail: Detail::Residual(residual),
        condition: [condition, condition_drift],
    };
    write_rows(out, &Vec::from_iter(eigenvalues.iter().map(row)), k)
}

/// The eigenvalues of a truncation `k` with their drifts, or else those of the flow with their errors.
pub(crate) fn write_rows(
    out: &mut Formatter<'_>,
    rows: &[Row],
    k: Option<Truncation>,
) -> fmt::Result {
    let name = if k.is_some() { "drift" } else { "error" };
    let has_speeds = rows.iter().any(|row| matches!(row.detail, Detail::Speed(_)));
    // A flow in physical units can have rates that no fixed number of decimals suits.
    let largest = rows.iter().map(|row| row.value.norm()).fold(0.0, f64::max);
    let is_plain = largest == 0.0 || (1e-3..1e3).contains(&largest);
    let unit = if is_plain { 1.0 } else { 10_f64.powf(largest.log10().floor()) };
    if !is_plain {
        let others =
            if has_speeds { " and errors".into() } else { format!(", {name}s and residuals") };
        writeln!(out, "The eigenvalues{others} are in units of {unit:.0e}.")?;
    }
    let most = match largest / unit {
        size if size == 0.0 || (0.01..10.0).contains(&size) => DECIMALS,
        size => (DECIMALS as f64 - 1.0 - size.log10().floor()) as usize,
    };
    let supported = |row: &Row| {
        // Rounding away the growth rate, or nearly all of it, would misstate it.
        let (sound, size) =
            (supported_decimals(row.doubt / unit, most), (row.value.re / unit).abs());
        let needed = if size > 0.0 { (-size.log10()).ceil().min(most as f64) as usize } else { 0 };
        format!(
            "{}{}",
            if needed > sound { "~" } else { "" },
            complex(row.value, unit, sound.max(needed))
        )
    };
    let width = rows.iter().map(|row| supported(row).len()).fold("eigenvalue".len(), usize::max);
    let heading = k.map_or("as computed".into(), |k| format!("at K = {k}"));
    let detail = |row: &Row| match row.detail {
        Detail::Residual(residual) => format!("{:.1e}", residual / unit),
        Detail::Speed(speed) => {
            let digits = supported_decimals(row.doubt / row.value.norm(), 8).max(2);
            format!("{:.digits$}", Significant(speed))
        }
    };
    let room = rows.iter().map(|row| detail(row).len()).fold(8, usize::max);
    let label = if has_speeds { "speed c" } else { "residual" };
    let cell = rows.iter().map(|row| condition(row).chars().count()).max().filter(|&most| most > 0);
    let cell =
        |text: &str| cell.map(|most| format!("{text:0$}  ", most.max(9))).unwrap_or_default();
    let column = cell("condition");
    writeln!(
        out,
        "{:width$}  {name}    status      {label:room$}  {column}[{heading}]",
        "eigenvalue"
    )?;
    for row @ Row { status, .. } in rows {
        let (value, all) = (supported(row), complex(row.value, unit, most));
        let (doubt, detail, cell) = (row.doubt / unit, detail(row), cell(&condition(row)));
        writeln!(out, "{value:width$}  {doubt:<7.1e}  {status:10}  {detail:room$}  {cell}[{all}]")?;
    }
    let caveat = "Digits below it, in [ ] or after ~, are not converged";
    let meaning =
        k.map_or("estimated distance to the flow's own eigenvalue", |_| "change from half this K");
    writeln!(out, "The {name} is the {meaning}. {caveat}.")
}

/// With its drift, if that reaches the digits shown.
fn condition(&Row { condition: [condition, drift], .. }: &Row) -> String {
    let Some(condition) = condition else { return String::new() };
    let drift = drift
        .filter(|&drift| drift > 5e-5 * condition)
        .map(|drift| format!(" (drift {drift:.0e})"));
    format!("{:.4}{}", Significant(condition), drift.unwrap_or_default())
}

fn complex(value: Complex64, unit: f64, decimals: usize) -> String {
    let (re, im) = (value.re / unit, value.im.abs() / unit);
    match value.im {
        0.0 => format!("{re:.decimals$}"),
        ..0.0 => format!("{re:.decimals$} - {im:.decimals$}i"),
        _ => format!("{re:.decimals$} + {im:.decimals$}i"),
    }
}
