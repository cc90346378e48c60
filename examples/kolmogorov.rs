//! Kolmogorov flow, u = sin y. It is stable in a square box, and unstable to longer waves, which
//! a Bloch shift reaches without a longer box.

use std::f64::consts::TAU;

use eulerstab::catalogue;
use eulerstab::plot::{Chart, Panels};
use eulerstab::prelude::*;
use eulerstab_examples::{Experiment, Result, Sizes, check_near};

fn main() -> Result {
    let sizes = Sizes { modes: [16, 32, 64], full_minutes: 0.3 };
    let mut run = Experiment::start("kolmogorov", sizes)?;
    let inviscid = Problem::new(&catalogue::kolmogorov(1.0)?, run.modes)?;
    let count = run.pick([4, 20, 40]);
    let shifts: Vec<_> = (1..=count).map(|i| 0.5 * f64::from(i) / f64::from(count)).collect();

    let long_box = catalogue::shear(Torus::new(2.0 * TAU, TAU)?, f64::sin)?;
    let boxed = growth_rate(&Problem::new(&long_box, run.modes)?, 0.0)?;
    let shifted = growth_rate(&inviscid, 0.5)?;
    run.compare("growth rate in a box 4π long", "0.26124924", format!("{boxed:.8}"))?;
    run.compare("  with the Bloch shift 1/2 in its place", "0.26124924", format!("{shifted:.8}"))?;
    // The mode is analytic, and its coefficients fall by more than a half from each to the next.
    let tolerance = 4f64.powf(-(run.modes as f64)) + 1e-8;
    check_near("the growth rate in the long box", boxed, 0.26124924, tolerance)?;
    check_near("the growth rate with the shift", shifted, boxed, 1e-9)?;

    let reynolds = |shift: f64| -> Result<f64> {
        let critical = inviscid.critical_viscosity([shift, 0.0])?;
        Ok(critical.ok_or(format!("the shift {shift} is always stable"))?.viscosity.recip())
    };
    let (long, half) = (reynolds(1e-3)?, reynolds(0.5)?);
    run.compare("critical 1/ν for long waves", "√2 = 1.414214", format!("{long:.6}"))?;
    run.compare("critical 1/ν for wavenumber 1/2", "2.0489014", format!("{half:.7}"))?;
    // For a small shift b it is √2 (1 + 3b²/2).
    check_near("the critical 1/ν for long waves", long, 2f64.sqrt() * (1.0 + 1.5e-6), 1e-7)?;
    check_near("the critical 1/ν for wavenumber 1/2", half, 2.0489014, 1e-7)?;

    let neutral = shifts.iter().map(|&shift| reynolds(shift)).collect::<Result<Vec<_>>>()?;
    run.csv("neutral", ["shift", "reynolds"], shifts.iter().zip(&neutral).map(|(&b, &r)| [b, r]))?;
    let neutral = Chart::new().line("", &shifts, neutral).horizontal("√2", 2f64.sqrt());

    let mut rates =
        Chart::new().title("Largest growth rate").x_label("Bloch shift").y_label("Re λ");
    for viscosity in [0.0, 0.1, 0.3, 0.5] {
        let problem = inviscid.with_viscosity(viscosity)?;
        let curve = shifts.iter().map(|&b| growth_rate(&problem, b)).collect::<Result<Vec<_>>>()?;
        let rows = shifts.iter().zip(&curve).map(|(&shift, &rate)| [shift, rate]);
        run.csv(&format!("rates-{viscosity}"), ["shift", "growth_rate"], rows)?;
        rates = rates.line(format!("ν = {viscosity}"), &shifts, curve);
    }
    let neutral = neutral.title("Neutral curve").x_label("Bloch shift").y_label("1/ν");
    run.figure("kolmogorov", &Panels::new(2).with(rates).with(neutral))
}

/// The largest Re λ among the wavenumbers j + `shift` in x, or 0 if none is unstable.
fn growth_rate(problem: &Problem, shift: f64) -> Result<f64> {
    let spectrum = problem.spectrum(SpectrumOptions::default().bloch([shift, 0.0]).count(1))?;
    if !spectrum.converged {
        return Err(format!("the search did not converge for the shift {shift}").into());
    }
    Ok(spectrum.eigenvalues.first().map_or(0.0, |leading| leading.value.re))
}
