//! The eigenfunction as a finite perturbation: at every amplitude it grows at the rate Re λ until
//! it saturates, and a finer grid agrees.

use eulerstab::euler::Measurement;
use eulerstab::plot::Panels;
use eulerstab::prelude::*;
use eulerstab::semigroup::StepSize;
use eulerstab_examples::{
    Experiment, LIMIT, Mode, Result, Sizes, chart_against_time, check_near, history, mean_rate,
    truncation_error,
};

const SAMPLES_PER_TIME: usize = 2;

fn main() -> Result {
    let sizes = Sizes { modes: [32, 96, 1600], full_minutes: 5800.0 };
    let mut run = Experiment::start("nonlinear_growth", sizes)?;
    let mode = Mode::leading(&Problem::new(&TaylorGreen, run.modes * 15 / 16)?)?;
    run.compare(
        &format!("Re λ at K = {}", mode.re.modes()),
        "0.1424",
        format!("{:.4}", mode.value.re),
    )?;

    // A tenth of the amplitude delays the saturation by ln 10/Re λ, which is about 16.
    let mut curves = Vec::new();
    for (amplitude, end) in [(1e-1, 48), (1e-2, 64), (1e-3, 80)] {
        let modes = run.modes;
        curves.push((format!("δ = {amplitude}"), follow(&mut run, &mode, modes, amplitude, end)?));
    }
    let [early, late] =
        [1, 2].map(|i| saturation(&curves[i].1, &mode).map_or(f64::NAN, |m| m.time));
    let (delay, expected) = (late - early, 10f64.ln() / LIMIT.re);
    run.compare(
        "delay of δ = 0.001 behind δ = 0.01",
        &format!("{expected:.1}"),
        delay.to_string(),
    )?;
    let tolerance = delay * truncation_error(run.modes) + LIMIT.re / SAMPLES_PER_TIME as f64;
    check_near("Re λ times the delay", LIMIT.re * delay, 10f64.ln(), tolerance)?;

    // The paper's two grids are 3200² and 4096².
    let finer = run.modes * 32 / 25;
    let pair = [
        (format!("K = {}", run.modes), curves[1].1.clone()),
        (format!("K = {finer}"), follow(&mut run, &mode, finer, 1e-2, 64)?),
    ];
    let gaps = pair[0].1.iter().zip(&pair[1].1).map(|(a, b)| (a.growth_rate - b.growth_rate).abs());
    let gap = format!("{:.4}", gaps.fold(0.0, f64::max));
    run.compare("largest gap between the two grids' growth rates", "negligible", gap)?;

    let rates = |curves| {
        let chart = chart_against_time(curves, |m| m.growth_rate);
        chart.horizontal("Re λ", mode.value.re).y_label("d ln‖w‖/dt")
    };
    let norms = chart_against_time(&curves, |m| m.norm).log_y().y_label("‖w‖");
    let panels = Panels::new(3)
        .with(norms.title(format!("Norm for m = −1, K = {}", run.modes)))
        .with(rates(&curves).title("Growth rate"))
        .with(rates(&pair).title("Two resolutions, δ = 0.01"));
    run.figure("nonlinear-growth", &panels)
}

/// Where the rate first falls below half of the mode's.
fn saturation<'a>(history: &'a [Measurement], mode: &Mode) -> Option<&'a Measurement> {
    history.iter().find(|m| m.growth_rate < mode.value.re / 2.0)
}

/// Solves the Euler equations from the mode with the L² norm `amplitude`, up to t = `end`.
fn follow(
    run: &mut Experiment,
    mode: &Mode,
    modes: usize,
    amplitude: f64,
    end: usize,
) -> Result<Vec<Measurement>> {
    let problem = Problem::new(&TaylorGreen, modes)?.with_filter(Filter::HouLi);
    let mut start = mode.re.clone();
    start.scale(amplitude / Norm::L2.of(&start));

    let linear = EvolutionOptions::default().linear(true);
    let linear_rate =
        mean_rate(&history(&problem, &start, linear, Norm::Sobolev(-1.0), [0.0, 10.0])?);

    // The paper's Courant number: its step is 2⁻¹⁰ at K = 1600.
    let options = EvolutionOptions::default().step(StepSize::Fixed(1600.0 / 1024.0 / modes as f64));
    let times = (0..=end * SAMPLES_PER_TIME).map(|i| i as f64 / SAMPLES_PER_TIME as f64);
    let history = history(&problem, &start, options, Norm::Sobolev(-1.0), times)?;
    run.history_csv(&format!("history-{modes}-{amplitude}"), &history)?;

    let rate = mean_rate(&history[..=10 * SAMPLES_PER_TIME]);
    let name = format!("mean rate up to t = 10, δ = {amplitude}, K = {modes}");
    run.compare(&name, "Re λ", format!("{rate:.4}"))?;
    check_near(&name, linear_rate, LIMIT.re, truncation_error(modes))?;
    // The quadratic term has the other parity, so the rate feels it only at second order.
    check_near(&name, rate, linear_rate, amplitude.powi(2))?;
    let slowed = saturation(&history, mode);
    let slowed = slowed.map_or("never".into(), |m| format!("t = {}, norm {:.3}", m.time, m.norm));
    run.report("  the rate first falls below half of Re λ at", slowed)?;
    let drift = history[history.len() - 1].energy / history[0].energy - 1.0;
    run.compare("  relative change in energy", "0", format!("{drift:.0e}"))?;
    // Only the filter changes it, beyond |j| = 3K/4, where the enstrophy 2E leaves this share.
    check_near("the change in energy", drift, 0.0, 2.0 / (0.75 * modes as f64).powi(2))?;
    Ok(history)
}
