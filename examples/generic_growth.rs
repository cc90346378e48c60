//! A random smooth perturbation of the Taylor-Green vortex settles to the growth rate Re λ.

use eulerstab::plot::Panels;
use eulerstab::prelude::*;
use eulerstab::torus::Sobolev;
use eulerstab_examples::{
    Experiment, Mode, Result, Sizes, chart_against_time, check_near, history, mean_rate,
};

fn main() -> Result {
    let sizes = Sizes { modes: [64, 384, 1600], full_minutes: 75.0 };
    let mut run = Experiment::start("generic_growth", sizes)?;
    let problem = Problem::new(&TaylorGreen, run.modes)?.with_filter(Filter::HouLi);

    let smooth = Sobolev::l2(problem.torus(), 4);
    let mut start = smooth.random(0);
    smooth.normalise(&mut start);
    let times = (0..=120).map(|i| 0.5 * f64::from(i));
    let history =
        history(&problem, &start, EvolutionOptions::default().linear(true), Norm::L2, times)?;
    run.history_csv("history", &history)?;

    let expected = Mode::leading(&problem)?.value.re;
    run.compare("Re λ of the filtered operator", "0.1424", format!("{expected:.5}"))?;
    let rate = mean_rate(&history[100..]);
    run.compare("mean growth rate on 50 ≤ t ≤ 60", "Re λ", format!("{rate:.5}"))?;
    // By t = 50 the mode has outgrown the neutral part of the start by this factor.
    check_near("the mean growth rate", rate, expected, (-50.0 * expected).exp())?;

    let curves = [(String::new(), history)];
    let norm = chart_against_time(&curves, |m| m.norm).log_y().y_label("‖w‖");
    let rate = chart_against_time(&curves, |m| m.growth_rate).horizontal("Re λ", expected);
    let panels = Panels::new(2)
        .with(norm.title(format!("L² norm of a random field, K = {}", run.modes)))
        .with(rate.y_label("d ln‖w‖/dt").title("Growth rate"));
    run.figure("generic-growth", &panels)
}
