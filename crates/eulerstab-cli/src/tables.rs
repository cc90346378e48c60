//! The tables of the commands that list no eigenvalues.

use std::fmt;

use eulerstab::run::{
    BlochSummary, CriticalSummary, EvolveSummary, GrowthSummary, InspectSummary,
    PseudospectrumSummary, ResolventSummary, StagnationSummary, StripSummary,
};
use eulerstab::torus::Truncation;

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
        writeln!(out, "t = {time} after {steps} steps at K = {}", Truncation(truncation))?;
        writeln!(out, "whole flow    energy           {:.9e}", self.energy)?;
        writeln!(out, "              enstrophy        {:.9e}", self.enstrophy)?;
        writeln!(out, "perturbation  norm             {norm:.6e}, from {initial_norm:.6e}")?;
        writeln!(out, "              growth rate      {:.6}", self.growth_rate)?;
        writeln!(out, "              autocorrelation  {:.6}", self.autocorrelation)?;
        let warning = "of its L² norm lies beyond 2K/3, so the result depends on K";
        if tail > RESOLVED_TAIL { writeln!(out, "{tail:.1e} {warning}.") } else { Ok(()) }
    }

    fn shortfall(&self) -> Option<String> {
        let remedy = "--resume goes on from the checkpoint";
        self.interrupted.then(|| format!("interrupted at t = {}; {remedy}", self.time))
    }
}

impl Report for GrowthSummary {
    const CAN_GO_ON: bool = true;

    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { gain, iterations, residual, .. } = self;
        let is_plain = (0.01..1e7).contains(gain);
        let gain = if is_plain { format!("{gain:.7}") } else { format!("{gain:.7e}") };
        writeln!(out, "gain        {gain} at K = {}", Truncation(self.truncation))?;
        if let Some(rate) = self.mean_rate {
            writeln!(out, "mean rate   {rate:.7}")?;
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
        writeln!(out, "‖(z − L)⁻¹‖ = {:.9} at K = {}", self.norm, Truncation(self.truncation))
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| LOWER_BOUND.into())
    }
}

impl Report for PseudospectrumSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let norms = || self.norms.iter().flatten().copied();
        let (least, most) = (norms().fold(f64::INFINITY, f64::min), norms().fold(0.0, f64::max));
        let (points, modes) = (self.re.len(), Truncation(self.truncation));
        writeln!(out, "‖(z − L)⁻¹‖ runs from {least:.2e} to {most:.2e} at K = {modes}.")?;
        writeln!(out, "--json lists all {points} × {points} values, and --out draws them.")
    }

    fn shortfall(&self) -> Option<String> {
        (!self.converged).then(|| LOWER_BOUND.into())
    }
}

impl Report for InspectSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict =
            if self.steady { "steady" } else { "not steady, so what follows does not apply" };
        writeln!(out, "residual of u·∇ω    {:.1e}: {verdict}", self.steadiness)?;
        writeln!(out, "least K             {}", self.least_modes)?;
        writeln!(out, "Lyapunov exponent   {:.6}", self.lyapunov)?;
        for StripSummary { sobolev, half_width, .. } in &self.essential_spectrum {
            writeln!(out, "essential spectrum  |Re z| ≤ {half_width:.6} in H^{sobolev}")?;
        }
        if let Some(regularity) = self.regularity {
            let (p, s) = (regularity.lin_exponent, regularity.sobolev_regularity);
            let spaces = format!("in W^(1,p) for p < {p:.4}, and in H^s for s < {s:.4}");
            writeln!(out, "eigenfunction       {spaces}")?;
        }
        match &self.proof {
            Some(reason) => writeln!(out, "Arnold's criteria   stable: {reason}")?,
            None => writeln!(out, "Arnold's criteria   do not decide")?,
        }

        writeln!(out, "\n        x          y       rate  stagnation")?;
        let (shown, more) = self.stagnation.split_at(self.stagnation.len().min(MOST_POINTS));
        for StagnationSummary { x, y, kind, line, rate, .. } in shown {
            let line = if *line { " line" } else { "" };
            writeln!(out, "{x:9.6}  {y:9.6}  {rate:9.6}  {kind}{line}")?;
        }
        if more.is_empty() { Ok(()) } else { writeln!(out, "and {} more: see --json", more.len()) }
    }
}

impl Report for BlochSummary {
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (growth_rate, [b1, b2], modes) =
            (self.growth_rate, self.bloch, Truncation(self.truncation));
        if growth_rate == 0.0 {
            return writeln!(out, "No unstable eigenvalue for any of the shifts at K = {modes}.");
        }
        writeln!(out, "The largest growth rate at K = {modes} is {growth_rate:.6}.")?;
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
            let searched = "up to Reynolds number 10⁶";
            return writeln!(out, "No unstable eigenvalue at K = {modes}, {searched}.");
        };
        writeln!(out, "critical viscosity  {viscosity:.8e}  (1/ν = {:.8})", viscosity.recip())?;
        writeln!(out, "frequency           {frequency:.8}")?;
        let caveat = "digits below it are not converged";
        writeln!(out, "drift of ν          {drift:.1e}  from half of K = {modes}; {caveat}")
    }
}
