//! A steady flow of your own, and every analysis on it.

use eulerstab::euler::StagnationKind;
use eulerstab::plot::{Map, Panels};
use eulerstab::prelude::*;
use eulerstab::semigroup::Method;
use eulerstab_examples::{
    Experiment, Result, Sizes, chart_against_time, check_near, history, mean_rate,
};

/// Two waves at right angles. They have the same wavelength, so their sum is steady.
struct CrossedWaves {
    ratio: f64,
}

impl Equilibrium for CrossedWaves {
    fn stream_function(&self, x: f64, y: f64) -> f64 {
        (x + 2.0 * y).cos() + self.ratio * (2.0 * x - y).cos()
    }
}

fn main() -> Result {
    let sizes = Sizes { modes: [12, 24, 32], full_minutes: 3.0 };
    let mut run = Experiment::start("custom_equilibrium", sizes)?;
    let problem = Problem::new(&CrossedWaves { ratio: 0.4 }, run.modes)?.with_viscosity(0.05)?;
    let map = |field: &Field| Map::field(field.to_grid([256; 2]).view(), field.torus().size());

    // What the flow alone says.
    let inspection = problem.flow().inspect();
    run.compare("steadiness residual", "0", format!("{:.0e}", problem.flow().steadiness()))?;
    run.report("largest Lyapunov exponent", format!("{:.6}", inspection.lyapunov))?;
    let saddles = inspection.stagnation.iter().filter(|point| point.kind == StagnationKind::Saddle);
    let flow = map(problem.flow().psi()).markers("saddles", saddles.map(|point| point.position));

    // The leading eigenvalue, by the sparse search and among all of them.
    let spectrum = problem.spectrum(SpectrumOptions::default())?;
    let leading = spectrum.eigenvalues.first().ok_or("the flow is stable")?;
    let (mode, all) = (leading.eigenfunction()?.re, problem.all_eigenvalues()?);
    run.csv("eigenvalues", ["re", "im"], all.iter().map(|z| [z.re, z.im]))?;
    run.report("leading eigenvalue", format!("{:.6}, {}", leading.value, leading.status))?;
    run.compare("  by a dense solve", "the same", format!("{:.6}", all[0]))?;
    check_near("the leading eigenvalue", leading.value, all[0], 1e-8)?;

    // The optimal perturbation, and its gain again from the propagator.
    let growth = problem.growth(Norm::Energy, 2.0, GrowthOptions::default())?;
    let mut end = growth.optimal.clone();
    problem.propagator(2.0, Method::Automatic)?.apply(&growth.optimal, &mut end)?;
    run.report("largest gain in energy at t = 2", format!("{:.4}", growth.gain))?;
    let propagated = Norm::Energy.of(&end).powi(2);
    run.compare("  by the propagator", "the same", format!("{propagated:.4}"))?;
    check_near("the propagator's gain over the optimum", propagated / growth.gain, 1.0, 1e-8)?;

    // The full equations, from a small multiple of that perturbation.
    let mut start = growth.optimal.clone();
    start.scale(1e-3);
    let times = (0..=100).map(|i| 0.2 * f64::from(i));
    let history = history(&problem, &start, EvolutionOptions::default(), Norm::Energy, times)?;
    run.history_csv("history", &history)?;
    let gain = (4.0 * mean_rate(&history[..=10])).exp();
    run.compare("  by the nonlinear equations", "nearly the same", format!("{gain:.4}"))?;
    check_near("the nonlinear gain over the linear one", gain / growth.gain, 1.0, 1e-3)?;
    let evolution = chart_against_time(&[(String::new(), history)], |m| m.norm).log_y();

    // The response to forcing.
    let resolvent = problem.resolvent(Norm::Energy, Complex64::I)?;
    run.report("norm of the resolvent at z = i", format!("{:.4}", resolvent.norm))?;
    let (re, im) = (-0.25..=1.5, -1.5..=1.5);
    let window = [re.clone(), im.clone()];
    let pseudo = problem.pseudospectrum(Norm::Energy, window, run.pick([6, 30, 50]))?;
    let norms =
        Map::grid(pseudo.norms.view(), re, im).log_colours().x_label("Re z").y_label("Im z");

    // Perturbations longer than the box, and the viscosity that makes the flow stable.
    let sweep = problem.with_modes(run.modes / 2)?.bloch_sweep(run.pick([3, 11, 21]))?;
    let rates = Map::grid(sweep.growth_rates.view(), -0.5..=0.5, -0.5..=0.5);
    let critical = problem.critical_viscosity([0.0; 2])?.ok_or("the flow is always stable")?;
    run.report("critical viscosity", format!("{:.6}", critical.viscosity))?;

    let panels = Panels::new(3)
        .with(flow.contours(9).title("Stream function"))
        .with(map(&mode).title("Leading eigenfunction"))
        .with(map(&growth.optimal).title("Optimal perturbation"))
        .with(evolution.y_label("energy norm").title("Its nonlinear evolution"))
        .with(norms.title("Norm of the resolvent"))
        .with(rates.x_label("b₁").y_label("b₂").title("Growth rate by Bloch shift"));
    run.figure("custom-equilibrium", &panels)?;

    let searches = [spectrum.converged, growth.converged, resolvent.converged];
    let converged = searches.iter().all(|&done| done) && pseudo.converged && sweep.converged;
    if converged { Ok(()) } else { Err("a solver did not converge".into()) }
}
