//! New equilibria from a relation between vorticity and stream function: the vortex arrays with
//! Δψ = −a sinh ψ, followed from near Taylor-Green's a = 2, and the instability of each.

use eulerstab::catalogue;
use eulerstab::euler::{NewtonOptions, continue_equilibrium};
use eulerstab::plot::{Map, Panels};
use eulerstab::prelude::*;
use eulerstab_examples::{Experiment, Result, Sizes, check_near};

fn main() -> Result {
    let sizes = Sizes { modes: [32, 128, 256], full_minutes: 4.0 };
    let mut run = Experiment::start("sinh_poisson", sizes)?;
    let parameters = [1.9, 1.8].into_iter().take(run.pick([1, 2, 2]));
    let guess = Field::from_fn(Torus::default(), |x, y| -0.8 * x.cos() * y.cos())?;
    let relation = |psi: f64, a: f64| -a * psi.sinh();
    let family =
        continue_equilibrium(relation, &guess, parameters.clone(), NewtonOptions::default())?;

    let (mut rows, mut panels) = (Vec::new(), Panels::new(2));
    let map = |field: &Field| Map::field(field.to_grid([512; 2]).view(), field.torus().size());
    for (a, solution) in parameters.zip(family) {
        if !solution.converged() {
            return Err(format!("the family ends before a = {a}").into());
        }
        let peak = -solution.psi.at(0.0, 0.0);
        let mut error = catalogue::sinh_poisson(peak)?.psi().resampled(solution.psi.modes());
        error.add_scaled(-1.0, &solution.psi);
        run.report(&format!("max |ψ| for a = {a}"), format!("{peak:.6}"))?;
        run.compare("  distance to the closed form", "0", format!("{:.0e}", Norm::L2.of(&error)))?;
        check_near("the distance to the closed form", Norm::L2.of(&error), 0.0, 1e-9)?;

        // Symmetries that hold to this precision split the eigenproblem.
        let flow = Flow::from_stream_function(solution.psi)?.with_precision(1e-10);
        let spectrum =
            Problem::new(&flow, run.modes)?.spectrum(SpectrumOptions::default().count(1))?;
        let leading = spectrum.eigenvalues.first().filter(|_| spectrum.converged);
        let leading = leading.ok_or(format!("found no unstable eigenvalue for a = {a}"))?;
        let strain = flow.inspect().lyapunov;
        run.report("  leading eigenvalue", format!("{:.5}, {}", leading.value, leading.status))?;
        run.report(
            "  over the rate of strain at a saddle",
            format!("{:.5}", leading.value / strain),
        )?;
        rows.push([a, peak, strain, leading.value.re, leading.value.im]);

        let mode =
            map(&leading.eigenfunction()?.re).title(format!("Re w, λ = {:.3}", leading.value));
        panels = panels.with(map(flow.vorticity()).title(format!("Vorticity, a = {a}"))).with(mode);
    }
    run.csv("family", ["a", "peak", "strain", "re", "im"], rows)?;
    run.figure("sinh-poisson", &panels)
}
