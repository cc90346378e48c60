//! Optimal growth in H¹ and H⁻¹, by the paper's method. Its rate tends to 1, the edge of the
//! essential spectrum, far beyond Re λ.

use std::f64::consts::FRAC_PI_2;
use std::time::Duration;

use eulerstab::plot::{Chart, Map, Movie, Panels};
use eulerstab::prelude::*;
use eulerstab_examples::{Experiment, Result, Sizes, check_near, check_within, history};

const INTERVALS: usize = 40;

fn main() -> Result {
    let sizes = Sizes { modes: [32, 256, 512], full_minutes: 2.6 };
    let mut run = Experiment::start("nonmodal_growth", sizes)?;
    optimise(&mut run, 1.0, "h1", [FRAC_PI_2, FRAC_PI_2])?;
    optimise(&mut run, -1.0, "h-1", [FRAC_PI_2, 3.0 * FRAC_PI_2])
}

fn times() -> impl Iterator<Item = f64> {
    (0..=INTERVALS).map(|i| i as f64 / INTERVALS as f64)
}

/// Climbs from −cos y in the Sobolev space of this `order`, doubling K three times.
fn optimise(run: &mut Experiment, order: f64, name: &str, saddle: [f64; 2]) -> Result {
    let mut optimal = Field::from_fn(Torus::default(), |_, y| -y.cos())?;
    let mut problem = Problem::new(&TaylorGreen, run.modes)?.with_filter(Filter::HouLi);
    let mut rates = Chart::new().title(format!("Growth rate, m = {order}")).x_label("t");
    let mut ascents = Chart::new().title("Conjugate gradients").x_label("iteration");
    let mut fields = Panels::new(3);

    for modes in [8, 4, 2, 1].map(|divisor| run.modes / divisor) {
        problem = problem.with_modes(modes)?;
        // Without the taper the optimum hides in the modes that the filter freezes.
        let options = GrowthOptions::default().method(GrowthMethod::ConjugateGradient).taper(true);
        let growth = problem.growth(order, 1.0, options.start(optimal))?;
        if !growth.converged {
            return Err(format!("the ascent did not converge at K = {modes}").into());
        }
        optimal = growth.optimal;
        let linear = EvolutionOptions::default().linear(true);
        let history = history(&problem, &optimal, linear, Norm::Sobolev(order), times())?;
        let ascent: Vec<_> = growth.history.iter().map(|&(i, gain)| [i as f64, gain]).collect();
        run.history_csv(&format!("{name}-history-{modes}"), &history)?;
        run.csv(&format!("{name}-ascent-{modes}"), ["iteration", "objective"], ascent.clone())?;

        let label = format!("K = {modes}");
        let gain = format!("{:.4} after {} iterations", growth.gain, growth.iterations);
        run.compare(&format!("gain, m = {order}, {label}"), "tends to e² = 7.389", gain)?;
        let rate = history[INTERVALS / 2].growth_rate;
        run.compare("  growth rate at t = 0.5", "tends to 1", format!("{rate:.4}"))?;
        check_gain(growth.gain, modes)?;
        let reached = (history[INTERVALS].norm / history[0].norm).powi(2);
        check_near("the gain of the optimum, evolved", reached, growth.gain, 1e-6)?;
        // The truncation costs most at the two ends, so the rate in the middle beats the mean.
        check_within("the growth rate at t = 0.5", rate, 0.5 * reached.ln()..=1.0)?;

        rates = rates.line(&label, times(), history.iter().map(|m| m.growth_rate));
        ascents = ascents.line(&label, ascent.iter().map(|p| p[0]), ascent.iter().map(|p| p[1]));
        if modes == run.modes / 8 {
            fields = fields.with(map(&optimal).title(format!("w(0), m = {order}, {label}")));
        }
        fields = fields.with(close_up(run, &optimal, saddle).title(format!("w(0), {label}")));
    }

    let snapshots = snapshots(&problem, &optimal)?;
    let curves = Panels::new(3)
        .with(rates.horizontal("edge of the essential spectrum", 1.0).y_label("d ln‖w‖/dt"))
        .with(correlations(run, &problem, order, name, &snapshots)?)
        .with(ascents.y_label("objective"));
    run.figure(&format!("nonmodal-{name}"), &curves)?;
    let end =
        close_up(run, &snapshots[INTERVALS], saddle).title(format!("w(1), K = {}", run.modes));
    run.figure(&format!("nonmodal-{name}-fields"), &fields.with(end))?;

    let mut movie = Movie::new(Duration::from_millis(150));
    let peak = map_peak(&optimal);
    for (time, field) in times().zip(&snapshots).step_by(run.pick([10, 2, 2])) {
        let frame = close_up(run, field, saddle).colour_range(-peak..=peak);
        movie.push(&frame.title(format!("m = {order}, K = {}, t = {time:.2}", run.modes)))?;
    }
    run.movie(&format!("nonmodal-{name}"), movie)
}

/// By SciPy, the Galerkin gains for K = 16 to 512 fall short of e² by between 40/K and 53/K. The
/// filter spares the modes up to 3K/4, so its gain lies between those for 3K/4 and for K.
fn check_gain(gain: f64, modes: usize) -> Result {
    let (limit, k) = (2f64.exp(), modes as f64);
    let highest = if modes < 16 { limit } else { limit - 40.0 / k };
    let lowest = (limit - 53.0 / (0.75 * k)).max(1.0);
    check_within(&format!("the gain at K = {modes}"), gain, lowest..=highest)
}

fn snapshots(problem: &Problem, start: &Field) -> Result<Vec<Field>> {
    let mut evolution = problem.evolution(start, EvolutionOptions::default().linear(true))?;
    let snapshot = |time| {
        evolution.advance_to(time)?;
        Ok(evolution.vector().clone())
    };
    times().map(snapshot).collect()
}

/// The correlation of w(t) with w(τ), for five values of τ.
fn correlations(
    run: &mut Experiment,
    problem: &Problem,
    order: f64,
    name: &str,
    snapshots: &[Field],
) -> Result<Chart> {
    let space = problem.space(order)?;
    let cosine = |a, b| space.inner(a, b) / (space.norm(a) * space.norm(b));
    let mut chart = Chart::new().title(format!("Correlation with w(τ), K = {}", run.modes));
    for (lag, reference) in times().zip(snapshots).step_by(INTERVALS / 4) {
        let curve: Vec<_> = snapshots.iter().map(|w| cosine(reference, w)).collect();
        let rows = times().zip(&curve).map(|(time, &c)| [time, c]);
        run.csv(&format!("{name}-correlation-{lag}"), ["time", "correlation"], rows)?;
        chart = chart.line(format!("τ = {lag}"), times(), curve);
    }
    let halfway = cosine(&snapshots[0], &snapshots[INTERVALS / 2]);
    run.compare("  correlation of w(0.5) with w(0)", "small", format!("{halfway:.4}"))?;
    Ok(chart.x_label("t").y_label("C(t)"))
}

fn map(field: &Field) -> Map {
    Map::field(field.to_grid([(4 * field.modes()).max(512); 2]).view(), field.torus().size())
}

fn map_peak(field: &Field) -> f64 {
    field.to_grid([4 * field.modes(); 2]).fold(0.0, |peak, w| w.abs().max(peak))
}

/// The window is the same at every K of a run, so the shrinking of the optimum shows.
fn close_up(run: &Experiment, field: &Field, [x, y]: [f64; 2]) -> Map {
    let radius = (300.0 / run.modes as f64).min(FRAC_PI_2);
    map(field).window(x - radius..=x + radius, y - radius..=y + radius)
}
