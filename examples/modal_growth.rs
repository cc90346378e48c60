//! The linear evolution of the unstable eigenfunction: it grows at the rate Re λ, and returns to
//! its shape with the period 2π/Im λ.

use std::f64::consts::TAU;

use eulerstab::euler::Measurement;
use eulerstab::plot::Panels;
use eulerstab::prelude::*;
use eulerstab_examples::{
    Experiment, Mode, Result, Sizes, chart_against_time, check_near, history, mean_rate,
    truncation_error,
};

fn main() -> Result {
    let sizes = Sizes { modes: [64, 512, 1600], full_minutes: 35.0 };
    let mut run = Experiment::start("modal_growth", sizes)?;

    // As in the paper, the mode of the Galerkin matrix evolves on a slightly finer, filtered grid.
    let mode = Mode::leading(&Problem::new(&TaylorGreen, run.modes * 15 / 16)?)?;
    let problem = Problem::new(&TaylorGreen, run.modes)?.with_filter(Filter::HouLi);
    let times = (0..=100).map(|i| 0.25 * f64::from(i));
    let history =
        history(&problem, &mode.re, EvolutionOptions::default().linear(true), Norm::L2, times)?;
    run.history_csv("history", &history)?;

    let name = format!("λ at K = {}", mode.re.modes());
    run.compare(&name, "0.1424+0.5875i", format!("{:.5}", mode.value))?;
    let rate = mean_rate(&history[60..]);
    run.compare("mean growth rate on 15 ≤ t ≤ 25", "0.1425", format!("{rate:.5}"))?;
    run.compare("2π/Im λ", "10.6945", format!("{:.4}", TAU / mode.value.im))?;
    let period = period(&history);
    run.compare("period of the autocorrelation", "10.69", format!("{period:.4}"))?;

    // The start is off the filtered operator's mode by a truncation, which that mode outgrows.
    let (filtered, error) = (Mode::leading(&problem)?.value, truncation_error(run.modes));
    run.report("λ of the filtered operator", format!("{filtered:.5}"))?;
    check_near("the mean growth rate", rate, filtered.re, error * (-15.0 * filtered.re).exp())?;
    check_near("2π over the period", TAU / period, filtered.im, error)?;

    let curves = [(String::new(), history)];
    let norm = chart_against_time(&curves, |m| m.norm).log_y().y_label("‖w‖");
    let rate = chart_against_time(&curves, |m| m.growth_rate).horizontal("Re λ", mode.value.re);
    let correlation = chart_against_time(&curves, |m| m.autocorrelation).y_label("C(t)");
    let panels = Panels::new(3)
        .with(norm.title(format!("L² norm, K = {}", run.modes)))
        .with(rate.y_label("d ln‖w‖/dt").title("Growth rate"))
        .with(correlation.title("Correlation with w(0)"));
    run.figure("modal-growth", &panels)
}

/// Twice the mean time between the zeros of the autocorrelation.
fn period(history: &[Measurement]) -> f64 {
    let zero = |pair: &[Measurement]| {
        let (before, after) = (pair[0].autocorrelation, pair[1].autocorrelation);
        let share = before / (before - after);
        (before * after < 0.0).then(|| pair[0].time + share * (pair[1].time - pair[0].time))
    };
    let zeros: Vec<_> = history.windows(2).filter_map(zero).collect();
    match zeros[..] {
        [first, .., last] => 2.0 * (last - first) / (zeros.len() - 1) as f64,
        _ => f64::NAN,
    }
}
