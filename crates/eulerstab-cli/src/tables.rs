//! The tables of the commands that list no eigenvalues.

use std::fmt;

use eulerstab::run::{
    BlochSummary, CriticalSummary, EvolveSummary, GrowthSummary, InspectSummary, Method,
    PseudospectrumSummary, ResolventSummary, ShortWaveRow, ShortWaveSummary, Significant,
    StagnationSummary, StripSummary,
};
use eulerstab::torus::Truncation;

use crate::eigenvalues::write_none_found;
use crate::report::Report;

/// With more of the perturbation than this in the highest modes, the table says so.
const RESOLVED_TAIL: f64 = 1e-3;
/// A table with more points than this is no longer short.
const MOST_POINTS: usize = 24;
const LOWER_BOUND: &str = "Lanczos' method did not converge, so the norm is a lower bound";

impl Report for EvolveSummary {
    const CAN_GO_ON: bool = true;

    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { time, steps, truncation, norm, initial_norm, tail, .. } = *self;
        let time = Significant(time);
        writeln!(out, "t = {time} after {steps} steps at K = {}", Truncation(truncation))?;
        writeln!(out, "whole flow    energy           {:.9e}", self.energy)?;
        writeln!(out, "              enstrophy        {:.9e}", self.enstrophy)?;
        writeln!(out, "perturbation  norm             {norm:.6e}, from {initial_norm:.6e}")?;
        writeln!(out, "              growth rate      {:.6}", Significant(self.growth_rate))?;
        writeln!(out, "              autocorrelation  {:.6}", Significant(self.autocorrelation))?;
        let warning = "of its L² norm lies beyond 2K/3, so the result depends on K";
        if tail > RESOLVED_TAIL { writeln!(out, "{tail:.1e} {warning}.") } else { Ok(()) }
    }

    fn shortfall(&self) -> Option<String> {
        let remedy = "--resume goes on from the checkpoint";
        self.interrupted.then(|| format!("interrupted at t = {}; {remedy}", Significant(self.time)))
    }
}

impl Report for GrowthSummary {
    const CAN_GO_ON: bool = true;

    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { gain, iterations, residual, .. } = self;
        let gain = Significant(*gain);
        writeln!(out, "gain        {gain:.7} at K = {}", Truncation(self.truncation))?;
        if let Some(rate) = self.mean_rate {
            writeln!(out, "mean rate   {:.7}", Significant(rate))?;
        }
        writeln!(out, "iterations  {iterations}, to a residual of {residual:.1e}")
    }

    fn shortfall(&self) -> Option<String> {
        let cause = if self.interrupted { "was interrupted" } else { "did not converge" };
        let remedy = "to go on, give the optimal.npy of --out to --guess or --start";
        let message = format!("the search {cause}, so the gain is a lower bound; {remedy}");
        (!self.converged).then_some(message)
    }
}

impl Report for ResolventSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (norm, modes) = (Significant(self.norm), Truncation(self.truncation));
        writeln!(out, "‖(z − L)⁻¹‖ = {norm:.9} at K = {modes}")
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| LOWER_BOUND.into())
    }
}

impl Report for PseudospectrumSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_pseudospectrum(out, &self.norms, &format!("K = {}", Truncation(self.truncation)))
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| LOWER_BOUND.into())
    }
}

pub(crate) fn write_pseudospectrum(
    out: &mut fmt::Formatter<'_>,
    rows: &[Vec<f64>],
    place: &str,
) -> fmt::Result {
    let norms = || rows.iter().flatten().copied();
    let (least, most) = (norms().fold(f64::INFINITY, f64::min), norms().fold(0.0, f64::max));
    writeln!(out, "‖(z − L)⁻¹‖ runs from {least:.2e} to {most:.2e} at {place}.")?;
    writeln!(out, "--json lists all {0} × {0} values, and --out draws them.", rows.len())
}

impl Report for InspectSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict =
            if self.steady { "steady" } else { "not steady, so what follows does not apply" };
        writeln!(out, "residual of u·∇ω    {:.1e}: {verdict}", self.steadiness)?;
        writeln!(out, "least K             {}", self.least_modes)?;
        writeln!(out, "Lyapunov exponent   {:.6}", Significant(self.lyapunov))?;
        for StripSummary { sobolev, half_width, centre, .. } in &self.essential_spectrum {
            let half_width = Significant(*half_width);
            let shift =
                if *centre == 0.0 { String::new() } else { format!(" + {}", Significant(-centre)) };
            writeln!(out, "essential spectrum  |Re z{shift}| ≤ {half_width:.6} in H^{sobolev}")?;
        }
        if let Some(regularity) = self.regularity {
            let (p, s) = (regularity.lin_exponent, regularity.sobolev_regularity);
            let [p, s] = [p, s].map(Significant);
            let spaces = format!("in W^(1,p) for p < {p:.4}, and in H^s for s < {s:.4}");
            writeln!(out, "eigenfunction       {spaces}")?;
        }
        match &self.proof {
            Some(reason) => writeln!(out, "Arnold's criteria   stable: {reason}")?,
            None => writeln!(out, "Arnold's criteria   do not decide")?,
        }

        let (shown, more) = self.stagnation.split_at(self.stagnation.len().min(MOST_POINTS));
        // A coordinate that is rounding beside the others is zero.
        let rounding = 1e-9 * shown.iter().map(|point| point.x.hypot(point.y)).fold(0.0, f64::max);
        let cells = |&StagnationSummary { x, y, rate, .. }: &StagnationSummary| {
            let [x, y] = [x, y].map(|at| if at.abs() < rounding { 0.0 } else { at });
            [x, y, rate].map(|value| format!("{:.6}", Significant(value)))
        };
        let width = shown.iter().flat_map(cells).map(|cell| cell.len()).fold(9, usize::max);
        writeln!(out, "\n{:>width$}  {:>width$}  {:>width$}  stagnation", "x", "y", "rate")?;
        for point @ StagnationSummary { kind, line, .. } in shown {
            let ([x, y, rate], line) = (cells(point), if *line { " line" } else { "" });
            writeln!(out, "{x:>width$}  {y:>width$}  {rate:>width$}  {kind}{line}")?;
        }
        if !more.is_empty() {
            writeln!(out, "and {} more: see --json", more.len())?;
        }
        self.short_wave.iter().try_for_each(|waves| write_short_waves(out, waves))
    }
}

/// The fastest wave of each kind of place.
fn write_short_waves(out: &mut fmt::Formatter<'_>, waves: &ShortWaveSummary) -> fmt::Result {
    let (bound, rate) =
        (if waves.obstacle.is_some() { "at least " } else { "" }, Significant(waves.rate));
    writeln!(out, "\nAs k_z → ∞, the largest inviscid growth rate is {bound}{rate:.6}.")?;
    let mut rows = Vec::from_iter(&waves.streamlines);
    rows.sort_by(|a, b| a.kind.cmp(&b.kind).then(b.rate.total_cmp(&a.rate)));
    rows.dedup_by_key(|row| &row.kind);
    let rounding = 1e-9 * waves.streamlines.iter().map(|row| row.psi.abs()).fold(0.0, f64::max);
    writeln!(out, "{:>12}  {:>12}  inclination  fastest", "ψ", "rate")?;
    for ShortWaveRow { kind, psi, rate, inclination, .. } in rows {
        let psi = if psi.abs() <= rounding { 0.0 } else { *psi };
        let [psi, rate] = [psi, *rate].map(|value| format!("{:.6}", Significant(value)));
        let angle =
            inclination.map_or("none".into(), |angle| format!("{:.1}°", angle.to_degrees()));
        writeln!(out, "{psi:>12}  {rate:>12}  {angle:>11}  {kind}")?;
    }
    waves
        .obstacle
        .iter()
        .try_for_each(|cause| writeln!(out, "Only stagnation points were examined, since {cause}."))
}

impl Report for BlochSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (growth_rate, [b1, b2], modes) =
            (self.growth_rate, self.bloch, Truncation(self.truncation));
        if growth_rate == 0.0 && self.method != Method::Galerkin {
            let above = Significant(self.searched.least_growth_rate);
            return writeln!(
                out,
                "No unstable eigenvalue with Re λ > {above} at any of these shifts."
            );
        } else if growth_rate == 0.0 {
            let search = format!("{0} × {0} shifts, each as `spectrum` does", self.shifts.len());
            return write_none_found(out, self.truncation, &search, self.searched);
        }
        let growth_rate = Significant(growth_rate);
        match self.error {
            Some(error) => writeln!(
                out,
                "The largest growth rate is {growth_rate:.6}. The errors reach {error:.0e}."
            )?,
            None => writeln!(out, "The largest growth rate at K = {modes} is {growth_rate:.6}.")?,
        }
        writeln!(out, "Check its convergence with `spectrum --bloch {b1},{b2}`.")
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| "the search did not converge at every shift".into())
    }
}

impl Report for CriticalSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let modes = Truncation(self.truncation);
        let found = self.viscosity.zip(self.frequency).zip(self.drift);
        let Some(((viscosity, frequency), drift)) = found else {
            let search = "up to Reynolds number 10⁶ by factors of 4, each as `spectrum` does";
            return write_none_found(out, self.truncation, search, self.searched);
        };
        let [inverse, frequency] = [viscosity.recip(), frequency].map(Significant);
        writeln!(out, "critical viscosity  {viscosity:.8e}  (1/ν = {inverse:.8})")?;
        writeln!(out, "frequency           {frequency:.8}")?;
        if self.method == Method::Profile {
            return writeln!(
                out,
                "error of ν          {drift:.1e}  digits below it are not converged"
            );
        } else if drift.is_infinite() {
            let cause = format!("half of K = {modes} has no such mode, so raise --modes");
            return writeln!(out, "drift of ν          unknown (null in --json): {cause}");
        }
        let caveat = "digits below it are not converged";
        writeln!(out, "drift of ν          {drift:.1e}  from half of K = {modes}; {caveat}")
    }
}
