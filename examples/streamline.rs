//! Past the paper: the eigenvalue with no truncation of the vorticity, the Galerkin values
//! spiralling in on it, and what the eigenfunction does at a saddle.

use std::f64::consts::{FRAC_PI_2, TAU};

use eulerstab::plot::{Chart, Panels};
use eulerstab::prelude::*;
use eulerstab::taylor_green::StreamlineMode;
use eulerstab_examples::{
    Experiment, LIMIT, Mode, Result, Sizes, check_near, check_within, power_law,
};

/// λ with φ truncated at K, to eight decimals, from a separate NumPy program.
const KNOWN: [(usize, Complex64); 3] = [
    (8, Complex64::new(0.14274498, 0.58782356)),
    (16, Complex64::new(0.14275005, 0.58744985)),
    (32, Complex64::new(0.14271613, 0.58740139)),
];

fn main() -> Result {
    let sizes = Sizes { modes: [32, 600, 1500], full_minutes: 3.0 };
    let mut run = Experiment::start("streamline", sizes)?;

    let exact = StreamlineMode::new(run.pick([32, 64, 64]))?;
    let limit = exact.extrapolate().filter(|_| exact.converged);
    let limit = limit.ok_or("the streamline method did not converge")?;
    let measured = format!("{:.8} ± {:.0e}", limit.value, limit.error);
    run.compare("λ, extrapolated", "0.1424+0.5875i", measured)?;
    for (modes, known) in KNOWN {
        let rung = exact.history.iter().find(|rung| rung.0 == modes).ok_or("a rung is missing")?;
        check_near(&format!("λ with φ up to K = {modes}"), rung.1, known, 2e-8)?;
    }
    // Extrapolation must beat the last known rung, which is 1e-5 off.
    check_near("the extrapolated λ", limit.value, LIMIT, 5e-6)?;

    let [spiral, errors] = spirals(&mut run, &exact, limit.value)?;
    run.figure("spiral", &Panels::new(2).with(spiral).with(errors))?;
    saddle(&mut run, &exact)
}

fn spirals(run: &mut Experiment, exact: &StreamlineMode, limit: Complex64) -> Result<[Chart; 2]> {
    let mut spiral = Chart::new().equal_aspect().x_label("Re λ").y_label("Im λ");
    let mut errors = Chart::new().log_x().log_y().x_label("K").y_label("|λ(K) − λ|");
    let ratio: f64 = run.pick([0.5, 0.85, 0.85]);
    let even = (0..).map(|i| 2 * (run.modes as f64 * ratio.powi(i) / 2.0) as usize);
    let even: Vec<_> = even.take_while(|&modes| modes >= 60.min(run.modes / 4)).collect();

    for (parity, name) in ["even", "odd"].into_iter().enumerate() {
        let mut rows = Vec::new();
        for modes in even.iter().map(|modes| modes + parity) {
            let value = Mode::leading(&Problem::new(&TaylorGreen, modes)?)?.value;
            rows.push([modes as f64, value.re, value.im, (value - limit).norm()]);
        }
        run.csv(&format!("galerkin-{name}"), ["modes", "re", "im", "error"], rows.clone())?;
        let column = |index: usize| rows.iter().map(move |row| row[index]);
        spiral = spiral.marked_line(format!("{name} K"), column(1), column(2));
        errors = errors.marked_line(format!("Galerkin, {name} K"), column(0), column(3));

        let (_, order) = power_law(rows.iter().map(|row| [row[0], row[3]]));
        let measured = format!("{:.1e}, falling like K^{order:.2}", rows[0][3]);
        run.report(&format!("Galerkin error at K = {}", rows[0][0]), measured)?;
    }
    let rungs = || exact.history.iter().map(|&(k, z)| [k as f64, z.re, z.im, (z - limit).norm()]);
    run.csv("streamline", ["modes", "re", "im", "error"], rungs())?;
    let errors = errors.marked_line("streamline", rungs().map(|r| r[0]), rungs().map(|r| r[3]));
    let title = format!("Galerkin eigenvalues, K = {} to {}", even[even.len() - 1], even[0] + 1);
    let spiral = spiral.points("streamline limit", [limit.re], [limit.im]).title(title);
    Ok([spiral, errors.title("Distance to the limit")])
}

/// |w| at the points (π/2 − d, π/2 − d), which approach a saddle from inside a cell.
fn saddle(run: &mut Experiment, exact: &StreamlineMode) -> Result {
    let distances: Vec<_> = (0..=96).map(|i| 10f64.powf(-f64::from(i) / 16.0)).collect();
    let approach = |w: &dyn Fn(f64) -> f64| distances.iter().map(|d| w(FRAC_PI_2 - d)).collect();
    let mut chart = Chart::new().log_x().log_y().x_label("d").y_label("|w(π/2 − d, π/2 − d)|");
    let mut add = |run: &Experiment, label: String, name: &str, moduli: &Vec<f64>| {
        chart = chart.clone().line(label, &distances, moduli);
        let rows = distances.iter().zip(moduli).map(|(&d, &w)| [d, w]);
        run.csv(&format!("saddle-{name}"), ["distance", "modulus"], rows)
    };

    let moduli: Vec<_> = approach(&|x| exact.vorticity(x, x).norm());
    add(run, "streamline".into(), "streamline", &moduli)?;
    for modes in [run.modes / 4, run.modes / 2, run.modes].map(|modes| 2 * (modes / 2).max(4)) {
        let mode = Mode::leading(&Problem::new(&TaylorGreen, modes)?)?;
        let galerkin = approach(&|x| mode.re.at(x, x).hypot(mode.im.at(x, x)));
        add(run, format!("Galerkin, K = {modes}"), &modes.to_string(), &galerkin)?;
    }

    let near = distances.iter().zip(&moduli).filter(|(d, _)| **d < 1e-3).map(|(&d, &w)| [d, w]);
    let (factor, exponent) = power_law(near);
    run.compare("p in |w| ~ d^p, for 1e-6 ≤ d < 1e-3", "-0.22", format!("{exponent:.3}"))?;
    run.report("  Re λ", format!("{:.5}", exact.value.re))?;
    // A particle has spent the time ln(1/d) near the saddle, so |w| falls like d^(Re λ), times a
    // slowly varying factor. The tolerance lets that change by 15 % over the three decades.
    check_near("the exponent p", exponent, LIMIT.re, 0.02)?;
    // By symmetry a quarter of a cell holds every modulus. These points crowd towards its sides.
    let graded = || distances.iter().step_by(run.pick([12, 2, 2])).map(|d| FRAC_PI_2 * (1.0 - d));
    let samples = graded().flat_map(|x| graded().map(move |y| exact.vorticity(x, y).norm()));
    let peak = samples.chain(moduli).fold(0.0, f64::max);
    run.compare("max |w| on a graded grid", "unbounded", format!("{peak:.3}"))?;
    // max |w| ≤ 2(1 + |λ|/Re λ) max |φ|, and max |φ| ≤ (Σ|j|⁻⁴)^½/2π < 0.391 where ‖w‖ = 1.
    check_within("max |w|", peak, 1.0 / TAU..=0.782 * (1.0 + LIMIT.norm() / LIMIT.re))?;

    let fit = distances.iter().map(|d| factor * d.powf(exponent));
    let chart = chart.dashed(format!("slope {exponent:.3}"), &distances, fit);
    run.figure("saddle", &chart.title("The eigenfunction near a saddle"))
}
