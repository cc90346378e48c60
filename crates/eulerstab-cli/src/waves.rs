//! The tables of shears and vortices.

use std::fmt::{self, Formatter};

use eulerstab::euler::Coverage;
use eulerstab::run::{
    ProfileCriticalSummary, ProfileGrowthSummary, ProfileInspectSummary,
    ProfilePseudospectrumSummary, ProfileResolventSummary, ProfileSpectrumSummary,
    SemicircleSummary, Significant, WaveSummary,
};
use eulerstab::space::Complex64;

use crate::eigenvalues::{Detail, MAY_BE_MORE, Row, write_count, write_omitted, write_rows};
use crate::report::Report;
use crate::tables::write_pseudospectrum;

const UNRESOLVED: &str = "the refinement did not converge: the error is over 1 %";
/// A list with more places than this is no longer short.
const MOST_PLACES: usize = 8;

fn row(&WaveSummary { re, im, error, status, c, condition, .. }: &WaveSummary) -> Row {
    Row {
        value: Complex64::new(re, im),
        doubt: error,
        status,
        detail: Detail::Speed(c),
        condition: [condition, None],
    }
}

/// A whole number as it is, and any other with five decimals.
fn brief(value: f64) -> String {
    let is_whole = value.fract() == 0.0 && value.abs() < 1e6;
    if is_whole { value.to_string() } else { format!("{:.5}", Significant(value)) }
}

fn range([low, high]: [f64; 2]) -> String {
    format!("from {} to {}", brief(low), brief(high))
}

/// A value with the digits that its error leaves, and that error.
fn with_error(value: f64, error: f64) -> String {
    let is_plain = (0.01..1e4).contains(&value.abs());
    let unit = if is_plain { 1.0 } else { 10_f64.powf(value.abs().log10().floor()) };
    let decimals = (unit / error).log10().clamp(1.0, 10.0) as usize;
    format!("{:.decimals$}, to {error:.0e}", Significant(value))
}

fn write_miss(out: &mut Formatter<'_>, tolerance_met: bool) -> fmt::Result {
    if tolerance_met { Ok(()) } else { writeln!(out, "The error misses the tolerance.") }
}

impl Report for ProfileSpectrumSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if let Some(reason) = self.proof {
            let scope = self.wavenumber.map(|k| format!(" at the wavenumber {}", Significant(k)));
            let scope = scope.unwrap_or_default();
            return writeln!(out, "No unstable eigenvalue. It is stable{scope}, by {reason}.");
        }
        let is_complete = self.coverage != Coverage::Local;
        match (self.wavenumber, self.wavenumbers.map(range)) {
            (Some(k), Some(range)) if !self.eigenvalues.is_empty() => {
                writeln!(out, "The most unstable wavenumber is {}, of those {range}.", brief(k))?;
            }
            (_, Some(range)) => {
                return writeln!(out, "No unstable eigenvalue was found at wavenumbers {range}.");
            }
            _ if self.eigenvalues.is_empty() && self.count.is_none() => {
                let is_stable = self.viscosity > 0.0 && self.converged && is_complete;
                let verdict =
                    if is_stable { ". It is stable at this wavenumber" } else { " was found" };
                writeln!(out, "No unstable eigenvalue{verdict}.")?;
            }
            _ => {}
        }
        if self.least_stable.is_some() {
            writeln!(out, "This mode decays most slowly:")?;
        }
        let rows = Vec::from_iter(self.eigenvalues.iter().chain(&self.least_stable).map(row));
        if !rows.is_empty() {
            write_rows(out, &rows, None)?;
        }
        if !self.tolerance_met {
            writeln!(
                out,
                "Those that are converging miss the tolerance of {:e} |λ|.",
                self.tolerance
            )?;
        }
        if let Some(edge) = self.continuum.filter(|_| self.eigenvalues.is_empty()) {
            writeln!(out, "The continuous spectrum begins at Re λ = {:.6}.", Significant(edge))?;
        }
        self.count.map_or(Ok(()), |count| write_count(out, count))?;
        if !is_complete {
            writeln!(out, "{MAY_BE_MORE}")?;
        }
        write_omitted(out, self.omitted)
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged)
            .then(|| "the search did not converge, so the list may be incomplete".into())
    }
}

impl Report for ProfileCriticalSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if let Some((least, wavenumbers)) = self.least_viscosity.zip(self.wavenumbers) {
            let searched = format!("ν down to {least:.1e} and wavenumbers {}", range(wavenumbers));
            writeln!(out, "No unstable eigenvalue was found, for {searched}.")?;
        }
        let found = self.viscosity.zip(self.error).zip(self.wavenumber).zip(self.neutral);
        let Some((((viscosity, error), wavenumber), wave)) = found else { return Ok(()) };
        writeln!(out, "critical viscosity  {}", with_error(viscosity, error))?;
        writeln!(
            out,
            "1/ν                 {}",
            with_error(viscosity.recip(), error / viscosity.powi(2))
        )?;
        writeln!(out, "wavenumber          {:.5}", Significant(wavenumber))?;
        writeln!(out, "frequency           {:.5}", Significant(wave.im.abs()))?;
        writeln!(out, "phase speed         {:.5}", Significant(wave.c.re))?;
        write_miss(out, self.tolerance_met)?;
        let caveat = "That is the longest wave tried. Longer ones grow at a larger viscosity.";
        if self.long_waves { writeln!(out, "{caveat}") } else { Ok(()) }
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| UNRESOLVED.into())
    }
}

impl Report for ProfileGrowthSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "gain        {}", with_error(self.gain, self.error))?;
        if let Some(rate) = self.mean_rate {
            writeln!(out, "mean rate   {:.7}", Significant(rate))?;
        }
        write_miss(out, self.tolerance_met)
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| UNRESOLVED.into())
    }
}

impl Report for ProfileResolventSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "‖(z − L)⁻¹‖ = {}", with_error(self.norm, self.error))?;
        write_miss(out, self.tolerance_met)
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| UNRESOLVED.into())
    }
}

impl Report for ProfilePseudospectrumSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write_pseudospectrum(
            out,
            &self.norms,
            &format!("the wavenumber {}", Significant(self.wavenumber)),
        )
    }
}

impl Report for ProfileInspectSummary {
    fn table(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut line = |label: &str, text: &str| writeln!(out, "{label:22}{text}");
        line("domain", &range(self.domain))?;
        for (label, places) in [
            ("inflection points", &self.inflections),
            ("corners", &self.corners),
            ("jumps", &self.jumps),
        ] {
            let shown =
                places.iter().take(MOST_PLACES).map(|&at| format!("{:.6}", Significant(at)));
            let more = (places.len() > MOST_PLACES).then(|| "and more: see --json".into());
            let list = Vec::from_iter(shown.chain(more)).join(", ");
            line(label, if places.is_empty() { "none" } else { &list })?;
        }
        let verdict = |allows| if allows { "allows instability" } else { "rules out instability" };
        line("Rayleigh's criterion", verdict(self.rayleigh))?;
        line("Fjørtoft's criterion", verdict(self.fjortoft))?;
        if let Some(bound) = self.wavenumber_bound.filter(|&bound| bound > 0.0) {
            line("unstable wavenumbers", &format!("none above {:.6}", Significant(bound)))?;
        }
        let semicircle = self.semicircle.map(|SemicircleSummary { centre, radius, .. }| {
            // A centre that is rounding beside the radius is zero.
            let centre = Significant(if centre.abs() < 1e-9 * radius { 0.0 } else { centre });
            format!("centre {centre:.6}, radius {:.6}", Significant(radius))
        });
        line(
            "Howard's semicircle",
            semicircle.as_deref().unwrap_or("with --beta it needs a --wavenumber"),
        )?;
        if let Some(bound) = self.growth_bound {
            line("growth rate", &format!("at most {:.6} by that radius", Significant(bound)))?;
        }
        self.proof
            .iter()
            .try_for_each(|reason| writeln!(out, "Without viscosity it is stable, by {reason}."))
    }
}
