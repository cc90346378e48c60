//! The Lamb-Chaplygin dipole, which travels at the speed U = 1 in the open plane. A periodic box
//! slows it, and its images strain it, so that no frame makes it quite steady.
//!
//! Inside r = R its vorticity is −2Uk J₁(kr) sin θ / J₀(kR), where kR is the first zero of J₁. With
//! no mean velocity, a square box of area A slows it by the share πR²/A, and the strain is of the order
//! of that share squared.

use std::f64::consts::{PI, TAU};

use eulerstab::ndarray::Array2;
use eulerstab::plot::Map;
use eulerstab::prelude::*;
use eulerstab_examples::{Experiment, Result, Sizes, check_near, check_within};

const FIRST_ZERO: f64 = 3.831_705_970_207_512;

fn main() -> Result {
    let sizes = Sizes { modes: [96, 144, 300], full_minutes: 0.1 };
    let mut run = Experiment::start("lamb_dipole", sizes)?;
    let mut rows = Vec::new();
    // In a smaller one, truncating the kink of the vorticity at r = R would outweigh the box.
    for radius in [2.4, 2.0, 1.6] {
        let share = PI * radius * radius / Torus::default().area();
        let dipole = dipole(radius, run.modes)?;
        let [u, v] = dipole.steadiest_mean_velocity();
        let residual = dipole.with_mean_velocity([u, v])?.steadiness();
        run.compare(
            &format!("speed for R = {radius}"),
            &format!("{:.4}", 1.0 - share),
            format!("{:.4}", -u),
        )?;
        run.report("  unsteadiness at rest", format!("{:.1e}", dipole.steadiness()))?;
        run.report("  unsteadiness in its own frame", format!("{residual:.1e}"))?;
        check_near("the velocity", Complex64::new(-u, -v), (1.0 - share).into(), share * share)?;
        check_within(
            "the unsteadiness in its own frame",
            residual,
            0.1 * share * share..=share * share,
        )?;
        rows.push([radius, -u, residual]);
    }
    run.csv("dipoles", ["radius", "speed", "unsteadiness"], rows)?;
    let vorticity = dipole(1.6, run.modes)?.vorticity().to_grid([512; 2]);
    run.figure(
        "dipole",
        &Map::field(vorticity.view(), [TAU; 2])
            .title("The Lamb-Chaplygin dipole")
            .colour_label("vorticity"),
    )
}

/// The dipole in the middle of the box, with the modes up to K.
fn dipole(radius: f64, modes: usize) -> Result<Flow> {
    let (k, points) = (FIRST_ZERO / radius, 4 * modes);
    let samples = Array2::from_shape_fn((points, points), |(j, i)| {
        let [x, y] = [i, j].map(|index| TAU * (index as f64 / points as f64 - 0.5));
        let r = x.hypot(y);
        if r > 0.0 && r < radius {
            -2.0 * k * bessel(1, k * r) / bessel(0, FIRST_ZERO) * y / r
        } else {
            0.0
        }
    });
    Ok(Flow::from_vorticity(
        Field::from_samples(Torus::default(), samples.view(), 0.0)?.resampled(modes),
    )?)
}

/// Jₙ(x) by Bessel's integral, for which the trapezoidal rule is exact to rounding at these x.
fn bessel(order: u8, x: f64) -> f64 {
    let angles = (0..24).map(|i| TAU * f64::from(i) / 24.0);
    angles.map(|t| (f64::from(order) * t - x * t.sin()).cos()).sum::<f64>() / 24.0
}
