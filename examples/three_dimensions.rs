//! Taylor-Green's leading growth rate over the wavenumber along z and the viscosity, and the viscosities
//! between which a three-dimensional mode outgrows the two-dimensional one.

use eulerstab::euler::{Axial, Eigenvalue};
use eulerstab::operator;
use eulerstab::plot::{Chart, Map, Panels};
use eulerstab::prelude::*;
use eulerstab::search::{maximum, root};
use eulerstab_examples::{Experiment, Result, Sizes, check_near};

const VISCOSITIES: [f64; 7] = [2e-2, 1e-2, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4];
/// λ at ν = 0.01 for two k_z, from SciPy at K = 400 and K = 256.
const KNOWN: [(f64, Complex64); 2] = [
    (0.0, Complex64::new(0.09709178075, 0.56335465305)),
    (2.5, Complex64::new(0.04777067071, 0.0)),
];

fn main() -> Result {
    let sizes = Sizes { modes: [12, 160, 640], full_minutes: 30.0 };
    let mut run = Experiment::start("three_dimensions", sizes)?;
    let vortex = Vortex { finest: run.modes };
    for (wavenumber, known) in KNOWN {
        let found = vortex.leading(wavenumber, 1e-2)?.ok_or("no mode is unstable")?;
        let name = format!("λ for k_z = {wavenumber}, ν = 0.01");
        run.compare(&name, &format!("{known:.6}"), format!("{:.6}", found.value))?;
        // A wave that a saddle squeezes up to the wavenumber K is damped by exp(−νK²/2) on the way.
        let modes = vortex.modes(1e-2) as f64;
        check_near(&name, found.value, known, (-0.5e-2 * modes * modes).exp() / modes + 1e-9)?;
    }

    let resolved = VISCOSITIES
        .into_iter()
        .filter(|&viscosity| viscosity >= 1e-2 || vortex.resolves(viscosity));
    let (mut curves, mut rows, mut peaks) = (Chart::new(), Vec::new(), Vec::new());
    for viscosity in resolved {
        let curve = vortex.curve(viscosity, run.pick([1.0, 0.25, 0.25]))?;
        let (x, y) = (curve.iter().map(|at| at.0), curve.iter().map(|at| at.1.value.re));
        curves = curves.marked_line(format!("ν = {viscosity:.0e}"), x, y);
        rows.extend(curve.iter().map(|(wavenumber, Eigenvalue { value, error, .. })| {
            [viscosity, *wavenumber, value.re, value.im, error.unwrap_or(f64::NAN)]
        }));

        let plane = curve.first().map_or(0.0, |at| at.1.value.re);
        let stationary = curve.iter().filter(|at| at.1.value.im == 0.0);
        let Some(near) = stationary.max_by(|a, b| a.1.value.re.total_cmp(&b.1.value.re)) else {
            continue;
        };
        let (wavenumber, rate) = vortex.peak(viscosity, near.0)?;
        let measured = format!("{plane:.5} in two, {rate:.5} at k_z = {wavenumber:.2}");
        run.report(&format!("growth rates for ν = {viscosity:.0e}"), measured)?;
        peaks.push([viscosity, plane, wavenumber, rate]);
    }
    run.csv("leading", ["viscosity", "axial", "re", "im", "error"], rows)?;
    run.csv("peaks", ["viscosity", "plane_rate", "axial", "rate"], peaks.iter().copied())?;

    let mut best = Chart::new();
    for (label, column) in [("two dimensions", 1), ("the stationary mode at its best $k_z$", 3)] {
        best = best.marked_line(
            label,
            peaks.iter().map(|row| row[0]),
            peaks.iter().map(|row| row[column]),
        );
    }
    for pair in
        peaks.windows(2).filter(|pair| (pair[0][3] > pair[0][1]) != (pair[1][3] > pair[1][1]))
    {
        let viscosity = vortex.tie([pair[1][0], pair[0][0]], pair[0][2].midpoint(pair[1][2]))?;
        run.report("the two grow equally fast at", format!("ν = {viscosity:.2e}"))?;
        best = best.vertical("", viscosity);
    }

    let mode = vortex.leading(1.75, 1e-2)?.ok_or("no mode is unstable")?.velocity()?.re;
    let map = |field: &Field, title: &str| {
        Map::field(field.to_grid([512; 2]).view(), field.torus().size()).title(title)
    };
    let panels = Panels::new(2)
        .with(curves.x_label("$k_z$").y_label("Re λ").title("The leading growth rate"))
        .with(best.log_x().x_label("ν").y_label("Re λ").title("Two dimensions against three"))
        .with(map(&mode.vorticity(), "The stationary mode at ν = 0.01: vertical vorticity"))
        .with(map(&mode.components[2], "and velocity along z"));
    run.figure("three-dimensions", &panels)
}

/// Taylor-Green, on truncations up to the `finest`.
struct Vortex {
    finest: usize,
}

impl Vortex {
    /// The layers along the separatrices are about √ν wide.
    fn modes(&self, viscosity: f64) -> usize {
        let mut doubling = (0..).map(|power| 20 << power);
        doubling.find(|&modes| modes as f64 >= 7.0 / viscosity.sqrt()).unwrap_or(0).min(self.finest)
    }

    fn resolves(&self, viscosity: f64) -> bool {
        self.finest as f64 >= 5.0 / viscosity.sqrt()
    }

    fn eigenvalues(
        &self,
        wavenumber: f64,
        viscosity: f64,
        count: usize,
    ) -> Result<Vec<Eigenvalue>, Error> {
        let flow = Flow::new(&TaylorGreen)?.with_equation(Axial::new(wavenumber, 0.0)?)?;
        let problem = Problem::new(&flow, self.modes(viscosity))?.with_viscosity(viscosity)?;
        let found = problem.spectrum(SpectrumOptions::default().count(count))?;
        let failure = operator::Error::NotConverged { solver: "the search", iterations: 0 };
        if found.converged { Ok(found.eigenvalues) } else { Err(failure.into()) }
    }

    fn leading(&self, wavenumber: f64, viscosity: f64) -> Result<Option<Eigenvalue>> {
        Ok(self.eigenvalues(wavenumber, viscosity, 1)?.into_iter().next())
    }

    /// The leading eigenvalue from k_z = 0 until it is stable, at steps that grow from `step`.
    fn curve(&self, viscosity: f64, step: f64) -> Result<Vec<(f64, Eigenvalue)>> {
        let (mut curve, mut wavenumber) = (Vec::new(), 0.0);
        while let Some(leading) = self.leading(wavenumber, viscosity)? {
            curve.push((wavenumber, leading));
            wavenumber += step * (wavenumber / 1.5).floor().max(1.0);
        }
        Ok(curve)
    }

    /// The k_z and the growth rate at the maximum of the stationary mode that is `near` a wavenumber.
    fn peak(&self, viscosity: f64, near: f64) -> Result<(f64, f64), operator::Error> {
        let rate = |wavenumber: f64| {
            let found = self.eigenvalues(wavenumber, viscosity, 6).map_err(failed)?;
            Ok(found.iter().find(|found| found.value.im == 0.0).map_or(0.0, |found| found.value.re))
        };
        maximum(&rate, [0.7 * near, 1.3 * near], 0.01 * near)
    }

    /// The viscosity between two `ends` at which that maximum equals the two-dimensional rate.
    fn tie(&self, ends: [f64; 2], near: f64) -> Result<f64> {
        let lead = |viscosity: f64| {
            let plane = self.eigenvalues(0.0, viscosity, 1).map_err(failed)?;
            Ok(self.peak(viscosity, near)?.1 - plane.first().map_or(0.0, |found| found.value.re))
        };
        Ok(root(&lead, ends, 1e-3 * ends[0])?)
    }
}

fn failed(error: Error) -> operator::Error {
    operator::Error::Other(error.into())
}
