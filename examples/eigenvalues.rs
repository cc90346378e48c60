//! The spectrum of the Taylor-Green vortex: four eigenvalues off the imaginary axis, which
//! converge, and the rest on it, which fill it ever more densely.

use eulerstab::plot::{Chart, Panels};
use eulerstab::prelude::*;
use eulerstab::taylor_green::{SpiralBasis, Stencil};
use eulerstab_examples::{Experiment, Mode, Result, Sizes, check_near, check_within};

/// Rounding moves the defective eigenvalue 0 by up to about this.
const NEUTRAL: f64 = 1e-4;

fn main() -> Result {
    let sizes = Sizes { modes: [100, 900, 1500], full_minutes: 7.0 };
    let mut run = Experiment::start("eigenvalues", sizes)?;
    stencil(&mut run)?;
    let [whole, filling, near_zero] = whole_spectra(&mut run)?;
    let leading = leading_eigenvalues(&mut run)?;
    run.figure(
        "eigenvalues",
        &Panels::new(2).with(whole).with(leading).with(filling).with(near_zero),
    )
}

/// The paper's matrix, built from its α and β, beside the operator for any flow.
fn stencil(run: &mut Experiment) -> Result {
    let (basis, problem) = (SpiralBasis::new(run.modes)?, Problem::new(&TaylorGreen, run.modes)?);
    let field = problem.space(0.0)?.random(0);
    let mut general = field.clone();
    problem.operator()?.apply(&field, &mut general)?;
    let mut image = vec![0.0; basis.dimension()];
    Stencil::new(basis).apply(&basis.coordinates(&field), &mut image)?;

    let mut difference = basis.field(&image)?;
    difference.add_scaled(-1.0, &general);
    let error = Norm::L2.of(&difference) / Norm::L2.of(&general);
    let name = "relative error of the α, β stencil on a random field";
    run.compare(name, "0", format!("{error:.0e}"))?;
    // Each entry is a sum of four products.
    check_near(name, error, 0.0, 16.0 * f64::EPSILON)
}

/// Every eigenvalue, by dense solves at four truncations.
fn whole_spectra(run: &mut Experiment) -> Result<[Chart; 3]> {
    let finest = run.pick([24, 60, 100]);
    let mut filling = Chart::new().x_label("K").y_label("Im λ").x_range(0.0..=1.2 * finest as f64);
    let (mut near_zero, mut values) = (filling.clone(), Vec::new());
    let mut fewest = 1.0;
    for modes in (1..=4).map(|quarter| quarter * finest / 4) {
        values = Problem::new(&TaylorGreen, modes)?.all_eigenvalues()?;
        run.csv(&format!("all-{modes}"), ["re", "im"], values.iter().map(|z| [z.re, z.im]))?;

        let neutral: Vec<_> =
            values.iter().filter(|z| z.re.abs() < NEUTRAL).map(|z| z.im).collect();
        let column = vec![modes as f64; neutral.len()];
        filling = filling.points("", &column, &neutral);
        near_zero = near_zero.points("", &column, &neutral);

        let off_axis = values.len() - neutral.len();
        run.compare(&format!("eigenvalues off the axis, K = {modes}"), "4", off_axis.to_string())?;
        let extent = neutral.iter().copied().fold(0.0, f64::max);
        let inner = neutral.iter().filter(|im| (NEUTRAL..1.0).contains(*im)).count();
        run.compare("  largest Im λ", "grows", format!("{extent:.2}"))?;
        run.compare("  eigenvalues with 0 < Im λ < 1", "grows", inner.to_string())?;
        check_near("the number of eigenvalues off the axis", off_axis as f64, 4.0, 0.0)?;
        // Advection turns a mode no faster than max |u·j| = K, and a smooth packet nearly so fast.
        check_within("the largest Im λ/K", extent / modes as f64, 0.5..=1.0)?;
        check_within("the number with 0 < Im λ < 1", inner as f64, fewest..=f64::INFINITY)?;
        fewest = inner as f64 + 1.0;
    }
    let whole = Chart::new()
        .points("", values.iter().map(|z| z.re), values.iter().map(|z| z.im))
        .title(format!("All {} eigenvalues at K = {finest}", values.len()))
        .x_label("Re λ")
        .y_label("Im λ");
    let near_zero = near_zero.y_range(-0.5..=0.5).title("The same, near the origin");
    Ok([whole, filling.title("The imaginary eigenvalues"), near_zero])
}

/// The unstable eigenvalue at a series of truncations, by sparse solves that need no guess.
fn leading_eigenvalues(run: &mut Experiment) -> Result<Chart> {
    let (mut rows, steps) = (Vec::new(), run.pick([3, 15, 15]));
    for modes in (1..=steps).map(|step| step * run.modes / steps).filter(|&modes| modes >= 8) {
        let leading = Mode::leading(&Problem::new(&TaylorGreen, modes)?)?;
        rows.push([modes as f64, leading.value.re, leading.value.im, leading.residual]);
    }
    run.csv("leading", ["modes", "re", "im", "residual"], rows.iter().copied())?;

    let ([coarsest, re, im, _], last) = (rows[0], rows[rows.len() - 1]);
    let measured = format!("{:.7}", Complex64::new(last[1], last[2]));
    run.compare(&format!("λ at K = {}", run.modes), "0.1424+0.5875i", measured)?;
    Ok(Chart::new()
        .marked_line("", rows.iter().map(|row| row[1]), rows.iter().map(|row| row[2]))
        .points(format!("K = {coarsest}"), [re], [im])
        .points(format!("K = {}", run.modes), [last[1]], [last[2]])
        .title("The unstable eigenvalue, at equal steps of K")
        .x_label("Re λ")
        .y_label("Im λ"))
}
