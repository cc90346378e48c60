//! Taylor-Green's leading growth rate over the wavenumber along z and the viscosity, and the viscosities
//! between which a three-dimensional mode outgrows the two-dimensional one.

use eulerstab::euler::{Axial, Eigenvalue};
use eulerstab::operator::{self, EigenOptions, eigenpairs_near};
use eulerstab::plot::{Chart, Map, Panels};
use eulerstab::prelude::*;
use eulerstab::search::{maximum, root};
use eulerstab::space::Euclidean;
use eulerstab_examples::{Experiment, Result, Sizes, check_near};

/// Those for which every sector is searched, and those for which the stationary mode is followed.
const CURVES: [f64; 5] = [2e-2, 1e-2, 3e-3, 1e-3, 2e-4];
const PEAKS: [f64; 8] = [2e-2, 1e-2, 5e-3, 3e-3, 2e-3, 1e-3, 5e-4, 2e-4];
/// λ at ν = 0.01 for two k_z, from SciPy at K = 400 and K = 256.
const KNOWN: [(f64, Complex64); 2] = [
    (0.0, Complex64::new(0.09709178075, 0.56335465305)),
    (2.5, Complex64::new(0.04777067071, 0.0)),
];

fn main() -> Result {
    let sizes = Sizes { modes: [12, 160, 400], full_minutes: 10.0 };
    let mut run = Experiment::start("three_dimensions", sizes)?;
    let vortex = Vortex { finest: run.modes };
    for (wavenumber, known) in KNOWN {
        let problem = vortex.problem(Some(wavenumber), 1e-2)?;
        let found = leading(&problem)?.ok_or("no mode is unstable")?.value;
        let name = format!("λ for k_z = {wavenumber}, ν = 0.01");
        run.compare(&name, &format!("{known:.6}"), format!("{found:.6}"))?;
        // A wave that a saddle squeezes up to the wavenumber K is damped by exp(−νK²/2) on the way.
        let modes = problem.modes() as f64;
        check_near(&name, found, known, (-0.5e-2 * modes * modes).exp() / modes + 1e-9)?;
    }

    let mode =
        leading(&vortex.problem(Some(1.65), 1e-2)?)?.ok_or("no mode is unstable")?.velocity()?.re;
    let map = |field: &Field| Map::field(field.to_grid([512; 2]).view(), field.torus().size());
    let panels = Panels::new(2)
        .with(curves(&mut run, &vortex)?)
        .with(peaks(&mut run, &vortex)?)
        .with(map(&mode.vorticity()).title("The stationary mode at ν = 0.01: vertical vorticity"))
        .with(map(&mode.components[2]).title("and velocity along z"));
    run.figure("three-dimensions", &panels)
}

/// The leading eigenvalue of all sectors, from k_z = 0 until none is found.
fn curves(run: &mut Experiment, vortex: &Vortex) -> Result<Chart> {
    let (mut chart, mut rows) = (Chart::new().title("The leading growth rate"), Vec::new());
    for viscosity in vortex.resolved(CURVES) {
        let (first, mut wavenumber) = (rows.len(), 0.0);
        while let Some(found) = leading(&vortex.problem(Some(wavenumber), viscosity)?)? {
            rows.push([viscosity, wavenumber, found.value.re, found.value.im, found.drift]);
            wavenumber += f64::max(0.3, 0.2 * wavenumber);
        }
        let column = |index: usize| rows[first..].iter().map(move |row| row[index]);
        chart = chart.marked_line(format!("ν = {viscosity:.0e}"), column(1), column(2));
        let short = rows[first..].iter().filter(|row| row[1] > 2.5);
        if let Some([_, wavenumber, rate, ..]) = short.max_by(|a, b| a[2].total_cmp(&b[2])) {
            let name = format!("the fastest sample with k_z > 2.5, for ν = {viscosity:.0e}");
            run.report(&name, format!("{rate:.5} at k_z = {wavenumber:.2}"))?;
        }
    }
    run.csv("leading", ["viscosity", "axial", "re", "im", "drift"], rows)?;
    Ok(chart.x_label("axial wavenumber").y_label("Re λ"))
}

/// The two-dimensional rate beside the first peak of the stationary mode, and where they are equal.
fn peaks(run: &mut Experiment, vortex: &Vortex) -> Result<Chart> {
    let mut rows = Vec::new();
    for viscosity in vortex.resolved(PEAKS) {
        let (plane, (wavenumber, rate)) = (vortex.plane_rate(viscosity)?, vortex.peak(viscosity)?);
        let measured = format!("{plane:.5} in two, {rate:.5} at k_z = {wavenumber:.2}");
        run.report(&format!("growth rates for ν = {viscosity:.0e}"), measured)?;
        rows.push([viscosity, plane, rate, wavenumber]);
    }
    run.csv("peaks", ["viscosity", "plane_rate", "rate", "axial"], rows.iter().copied())?;

    let column = |index: usize| rows.iter().map(move |row| row[index]);
    let mut chart = Chart::new().marked_line("two dimensions", column(0), column(1)).marked_line(
        "the stationary mode at its first peak",
        column(0),
        column(2),
    );
    for [high, low] in rows.array_windows().filter(|[a, b]| (a[2] > a[1]) != (b[2] > b[1])) {
        let lead = |viscosity| Ok(vortex.peak(viscosity)?.1 - vortex.plane_rate(viscosity)?);
        let viscosity = root(&lead, [low[0], high[0]], 1e-3 * low[0])?;
        run.report("the two grow equally fast at", format!("ν = {viscosity:.2e}"))?;
        chart = chart.vertical("", viscosity);
    }
    Ok(chart.log_x().x_label("ν").y_label("Re λ").title("Two dimensions against three"))
}

fn leading(problem: &Problem) -> Result<Option<Eigenvalue>, operator::Error> {
    let found = problem.spectrum(SpectrumOptions::default().count(1)).map_err(failed)?;
    let leading = found.converged.then(|| found.eigenvalues.into_iter().next());
    leading.ok_or_else(|| failed("the search did not converge"))
}

fn failed(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> operator::Error {
    operator::Error::Other(cause.into())
}

/// Taylor-Green, on truncations up to the `finest`. The layers along its separatrices are about √ν wide.
struct Vortex {
    finest: usize,
}

impl Vortex {
    /// The `viscosities` that the finest truncation resolves, and at least two.
    fn resolved<const N: usize>(&self, viscosities: [f64; N]) -> impl Iterator<Item = f64> {
        let least = (5.0 / self.finest as f64).powi(2).min(viscosities[1]);
        viscosities.into_iter().filter(move |&viscosity| viscosity >= least)
    }

    fn problem(&self, axial: Option<f64>, viscosity: f64) -> Result<Problem, operator::Error> {
        let pose = || {
            let mut flow = Flow::new(&TaylorGreen)?;
            if let Some(wavenumber) = axial {
                flow = flow.with_equation(Axial::new(wavenumber, 0.0)?)?;
            }
            let modes = 40 * ((0.14 / viscosity.sqrt()).ceil() as usize).next_power_of_two();
            Problem::new(&flow, modes.min(self.finest))?.with_viscosity(viscosity)
        };
        pose().map_err(failed)
    }

    fn plane_rate(&self, viscosity: f64) -> Result<f64, operator::Error> {
        Ok(leading(&self.problem(None, viscosity)?)?.map_or(0.0, |found| found.value.re))
    }

    /// The k_z and the growth rate at the first maximum of the stationary mode.
    fn peak(&self, viscosity: f64) -> Result<(f64, f64), operator::Error> {
        let rate = |wavenumber: f64| {
            let problem = self.problem(Some(wavenumber), viscosity)?;
            let mut best = f64::MIN;
            // It is a double eigenvalue, so its sector has a copy.
            for sector in problem.sectors().iter().filter(|sector| sector.copies() == 2) {
                let mut matrix = sector.basis().and_then(|basis| basis.matrix()).map_err(failed)?;
                let (space, beyond) =
                    (Euclidean::new(matrix.dimension()), 0.2 * problem.flow().rms_vorticity());
                let options = EigenOptions::default().find_repeats(false);
                let found = eigenpairs_near(&space, &mut matrix, beyond.into(), options)?;
                let pair = found.pairs.first().filter(|_| found.converged());
                best = best
                    .max(pair.ok_or_else(|| failed("the iteration did not converge"))?.value.re);
            }
            Ok(best)
        };
        maximum(&rate, [1.3, 2.1], 0.01)
    }
}
