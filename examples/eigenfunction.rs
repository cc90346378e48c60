//! The unstable eigenfunction of the Taylor-Green vortex: its shape, its symmetries, its
//! regularity and its rate of convergence.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use eulerstab::plot::{Chart, Map, Panels, Surface};
use eulerstab::prelude::*;
use eulerstab::torus::{Shells, Sobolev};
use eulerstab_examples::{Experiment, Mode, Result, Sizes, check_near, check_within, power_law};

/// The largest |w| by the streamline method, which does not truncate w.
const PEAK: f64 = 0.586;
/// At K = 1000 a separate NumPy program has these slopes of e(k), each on from ≤ k < to.
const SLOPES: [(usize, usize, f64); 3] = [(5, 100, -1.63), (10, 500, -1.75), (100, 1000, -2.24)];

fn main() -> Result {
    let sizes = Sizes { modes: [80, 900, 1500], full_minutes: 1.3 };
    let mut run = Experiment::start("eigenfunction", sizes)?;

    // The paper's ladder is 300, 400, …, 1500. Odd truncations converge along another path.
    let rungs = run.pick([5, 15, 15]);
    let step = 2 * (run.modes / (2 * rungs)).max(5);
    let solve = |rung| Mode::leading(&Problem::new(&TaylorGreen, rung * step)?);
    let (mut shown, mut changes, mut mode) = (Vec::new(), Vec::new(), solve(3)?);
    for rung in 3..rungs {
        let finer = solve(rung + 1)?;
        changes.push([(rung * step) as f64, distance(&mode, &finer) / step as f64]);
        if [3, 5, 10].contains(&rung) {
            shown.push(mode);
        }
        mode = finer;
    }
    shape(&mut run, &mode)?;
    let slope = regularity(&mut run, &mode)?;
    known_slopes(&mut run)?;
    shown.push(mode);
    sections(&mut run, &shown)?;

    run.csv("convergence", ["modes", "change_per_mode"], changes.iter().copied())?;
    let (factor, exponent) = power_law(changes.iter().copied());
    run.compare("rate of convergence s", "0.29", format!("{:.2}", -1.0 - exponent))?;
    // The changes follow no power law, so the paper's s does not hold. They must still shrink.
    check_within("the exponent of the change", exponent, f64::NEG_INFINITY..=0.0)?;
    let modes = || changes.iter().map(|change| change[0]);
    let convergence = Chart::new()
        .points("", modes(), changes.iter().map(|change| change[1]))
        .dashed(format!("slope {exponent:.2}"), modes(), modes().map(|k| factor * k.powf(exponent)))
        .title(format!("The change from K to K + {step}, phases aligned"))
        .x_label("K")
        .y_label("‖Δw‖/ΔK");
    let panels = Panels::new(2)
        .with(spectra(&run, &shown, Shells::Circles, "circles")?)
        .with(spectra(&run, &shown[shown.len() - 1..], Shells::Diamonds, "diamonds")?)
        .with(slope)
        .with(convergence.log_x().log_y());
    run.figure("eigenfunction-spectra", &panels)
}

/// The least ‖a − exp(iθ) b‖ over θ, for a coarse and a fine mode of norm 1.
fn distance(coarse: &Mode, fine: &Mode) -> f64 {
    let space = Sobolev::l2(Torus::default(), coarse.re.modes());
    let [re, im] = [&fine.re, &fine.im].map(|part| part.resampled(space.modes()));
    let along = space.inner(&coarse.re, &re) + space.inner(&coarse.im, &im);
    let across = space.inner(&coarse.re, &im) - space.inner(&coarse.im, &re);
    (2.0 - 2.0 * along.hypot(across)).sqrt()
}

fn shape(run: &mut Experiment, mode: &Mode) -> Result {
    let (x, y) = (0.7, 1.9);
    let images = [(-x, -y, -1.0), (PI - x, y, 1.0), (x, PI - y, 1.0)];
    let defects = [&mode.re, &mode.im]
        .map(|w| images.map(|(p, q, sign)| (w.at(p, q) - sign * w.at(x, y)).abs()));
    let defect = defects.into_iter().flatten().fold(0.0, f64::max);
    run.compare("defect of the symmetries at a generic point", "0", format!("{defect:.0e}"))?;
    check_near("the defect of the symmetries", defect, 0.0, 1e-12)?;

    let (values, size) = (mode.re.to_grid([2 * mode.re.modes(); 2]), mode.re.torus().size());
    let title = format!("Re w at K = {}", mode.re.modes());
    let surface = Surface::new(values.view(), size).title(&title).z_label("Re w");
    let map = Map::field(values.view(), size).contours(8).title(title);
    run.figure("eigenfunction", &Panels::new(2).with(surface).with(map))
}

/// Re w along the separatrix y = π/2, which passes two saddles.
fn sections(run: &mut Experiment, modes: &[Mode]) -> Result {
    let points = 8 * run.modes;
    let x = || (0..points).map(|i| TAU * i as f64 / points as f64);
    let mut chart = Chart::new().x_label("x").y_label("Re w(x, π/2)");
    for mode in modes {
        let (label, rows) = (format!("K = {}", mode.re.modes()), mode.re.to_grid([points, 4]));
        let samples = x().zip(rows.row(1)).map(|(x, &w)| [x, w]);
        run.csv(&format!("section-{}", mode.re.modes()), ["x", "re"], samples)?;
        let peak = mode.peak();
        run.compare(&format!("max |w|, {label}"), "unbounded", format!("{peak:.4}"))?;
        // It is bounded: no less than its mean, and over by no more than Gibbs's 18 %.
        check_within("max |w|", peak, 1.0 / TAU..=1.18 * PEAK)?;
        chart = chart.line(label, x(), rows.row(1));
    }
    let near = |saddle: f64| chart.clone().x_range(saddle - 0.1..=saddle + 0.1);
    let panels = Panels::new(3)
        .with(chart.clone().pi_x().title("Along a separatrix"))
        .with(near(FRAC_PI_2).title("Near (π/2, π/2), where the flow leaves"))
        .with(near(3.0 * FRAC_PI_2).title("Near (3π/2, π/2), where it arrives"));
    run.figure("eigenfunction-sections", &panels)
}

/// The paper's e(k) = ½ Σ |ŵ|² over each shell.
fn energies(mode: &Mode, shells: Shells) -> Vec<f64> {
    let [re, im] = [&mode.re, &mode.im].map(|part| part.shell_spectrum(Norm::L2, shells));
    re.iter().zip(im).map(|(re, im)| re.midpoint(im)).collect()
}

fn spectra(run: &Experiment, modes: &[Mode], shells: Shells, name: &str) -> Result<Chart> {
    // Beyond k = K the shells hold only the corners of the truncation, and fall to nothing.
    let mut chart = Chart::new().log_x().log_y().y_range(1e-9..=1.0).x_label("k").y_label("e(k)");
    for mode in modes.iter().rev() {
        let (modes, e) = (mode.re.modes(), energies(mode, shells));
        let k = || (0..e.len()).map(|k| k as f64);
        run.csv(&format!("{name}-{modes}"), ["k", "e"], k().zip(&e).map(|(k, &e)| [k, e]))?;
        chart = chart.points(format!("K = {modes}"), k(), &e);
    }
    Ok(chart.title(match shells {
        Shells::Diamonds => "Shells |j₁| + |j₂| = k; the even ones are empty",
        _ => "Shells k ≤ |j| < k + 1",
    }))
}

/// The points (k, e(k)) in a window. Neighbouring shells lie on two branches, so they are averaged.
fn pairs(e: &[f64], from: usize, to: usize) -> Vec<[f64; 2]> {
    (from..to).step_by(2).map(|k| [k as f64 + 0.5, e[k].midpoint(e[k + 1])]).collect()
}

/// The slopes depend on K and on the window, so they are checked where they are known.
fn known_slopes(run: &mut Experiment) -> Result {
    let e = energies(&Mode::leading(&Problem::new(&TaylorGreen, 1000)?)?, Shells::Circles);
    for (from, to, known) in SLOPES {
        // The known slopes place a pair at its first shell, and are rounded to two decimals.
        let (_, slope) = power_law(pairs(&e, from, to).iter().map(|&[k, e]| [k - 0.5, e]));
        let name = format!("slope on {from} ≤ k < {to} at K = 1000");
        run.compare(&name, &known.to_string(), format!("{slope:.3}"))?;
        check_near(&name, slope, known, 0.005)?;
    }
    Ok(())
}

/// Lin's bound on the regularity, and the slope of the spectrum that tests it.
fn regularity(run: &mut Experiment, mode: &Mode) -> Result<Chart> {
    let (inspection, rate) = (Flow::new(&TaylorGreen)?.inspect(), mode.value.re);
    let (exponent, order) = (inspection.lin_exponent(rate), inspection.sobolev_regularity(rate));
    run.compare("Lin's exponent p*", "1.16", format!("{exponent:.3}"))?;
    run.compare("Sobolev order that it guarantees", "0.28", format!("{order:.3}"))?;
    // The saddles strain at the rate 1, and Re λ has been checked.
    check_near("Lin's exponent", exponent, 1.0 / (1.0 - rate), 1e-10)?;
    check_near("the Sobolev order", order, 2.0 * rate, 1e-10)?;

    let even: f64 = energies(mode, Shells::Diamonds).iter().step_by(2).sum();
    run.compare("energy where j₁ + j₂ is even", "rounding", format!("{even:.0e}"))?;
    check_near("the energy where j₁ + j₂ is even", even, 0.0, 1e-24)?;

    let (e, last) = (energies(mode, Shells::Circles), mode.re.modes());
    let all = pairs(&e, 1, last);
    let mut chart = Chart::new().line("", all.iter().map(|p| p[0]), all.iter().map(|p| p[1]));
    for (from, to) in [(1, last), (5, last / 10), (10, last / 2), (last / 10, last)] {
        let ((factor, slope), window) =
            (power_law(pairs(&e, from, to)), format!("{from} ≤ k < {to}"));
        run.compare(&format!("slope of e(k) on {window}"), "-1.56", format!("{slope:.2}"))?;
        if from == 1 {
            // The slope of a spectrum on the edge of that Sobolev space is only a bound.
            check_within("the slope of e(k)", slope, f64::NEG_INFINITY..=-1.0 - 2.0 * order)?;
        } else {
            let ends = [from as f64, to as f64];
            let fit = ends.map(|k| factor * k.powf(slope));
            chart = chart.dashed(format!("{slope:.2} on {window}"), ends, fit);
        }
    }
    let title = format!("Slopes at K = {last}, neighbouring shells averaged");
    Ok(chart.log_x().log_y().x_label("k").y_label("e(k)").title(title))
}
