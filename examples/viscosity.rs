//! Viscosity breaks the essential spectrum into damped eigenvalues, and only perturbs the
//! unstable one, which returns to its inviscid value as ν falls.

use eulerstab::plot::{Chart, Map, Panels};
use eulerstab::prelude::*;
use eulerstab_examples::{Experiment, Mode, Result, Sizes, check_near, truncation_error};

/// Each viscosity, with its λ at K = 400 from SciPy.
const VISCOSITIES: [(f64, Complex64); 4] = [
    (1e-2, Complex64::new(0.09709178075, 0.56335465305)),
    (1e-3, Complex64::new(0.12926054525, 0.59186938676)),
    (1e-4, Complex64::new(0.14246183676, 0.59136779110)),
    (1e-5, Complex64::new(0.14421470571, 0.58756012648)),
];

fn main() -> Result {
    let sizes = Sizes { modes: [32, 600, 1500], full_minutes: 16.0 };
    let mut run = Experiment::start("viscosity", sizes)?;
    let path = unstable_modes(&mut run)?;
    let whole = whole_spectra(&mut run)?;
    run.figure("viscosity", &Panels::new(2).with(whole).with(path))
}

fn unstable_modes(run: &mut Experiment) -> Result<Chart> {
    let inviscid = Problem::new(&TaylorGreen, run.modes)?;
    let limit = Mode::leading(&inviscid)?.value;
    run.compare("λ without viscosity", "0.1424+0.5875i", format!("{limit:.6}"))?;

    let (mut rows, mut maps) = (Vec::new(), Panels::new(2));
    let mut chart = Chart::new().title(format!("The unstable eigenvalue, K = {}", run.modes));
    for (viscosity, known) in VISCOSITIES {
        let Mode { value, re, .. } = Mode::leading(&inviscid.with_viscosity(viscosity)?)?;
        let label = format!("ν = {viscosity:.0e}");
        let measured = format!("{value:.6}, which is {:.4} away", (value - limit).norm());
        run.compare(&format!("λ for {label}"), "tends to that", measured)?;
        // A wave that a saddle squeezes up to the wavenumber K is damped by exp(−νK²/2) on the way.
        let error = |k: usize| truncation_error(k) * (-0.5 * viscosity * (k as f64).powi(2)).exp();
        check_near(&format!("λ for {label}"), value, known, error(run.modes) + error(400) + 1e-9)?;
        rows.push([viscosity, value.re, value.im]);
        chart = chart.points(&label, [value.re], [value.im]);
        let map = Map::field(re.to_grid([1024; 2]).view(), re.torus().size());
        maps = maps.with(map.contours(8).title(format!("Re w, {label}")));
    }
    rows.push([0.0, limit.re, limit.im]);
    run.csv("leading", ["viscosity", "re", "im"], rows.iter().copied())?;
    run.figure("viscosity-modes", &maps)?;
    Ok(chart
        .points("ν = 0", [limit.re], [limit.im])
        .dashed("", rows.iter().map(|row| row[1]), rows.iter().map(|row| row[2]))
        .x_label("Re λ")
        .y_label("Im λ"))
}

fn whole_spectra(run: &mut Experiment) -> Result<Chart> {
    let inviscid = Problem::new(&TaylorGreen, run.pick([20, 50, 100]))?;
    let mut chart = Chart::new().title(format!("Every eigenvalue, K = {}", inviscid.modes()));
    // On the scale of these, the spectrum of a still lower viscosity is the imaginary axis.
    for (viscosity, _) in &VISCOSITIES[..2] {
        let values = inviscid.with_viscosity(*viscosity)?.all_eigenvalues()?;
        run.csv(&format!("all-{viscosity:e}"), ["re", "im"], values.iter().map(|z| [z.re, z.im]))?;
        let label = format!("ν = {viscosity:.0e}");
        let unstable =
            values.iter().filter(|z| z.re > 0.0 && z.im >= 0.0).map(|z| format!("{z:.4}"));
        let name = format!("unstable with Im λ ≥ 0, {label}, K = {}", inviscid.modes());
        run.report(&name, unstable.collect::<Vec<_>>().join(", "))?;
        chart = chart.points(label, values.iter().map(|z| z.re), values.iter().map(|z| z.im));
    }
    Ok(chart.x_label("Re λ").y_label("Im λ"))
}
