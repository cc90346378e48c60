//! The leading mode of every flow in the catalogue, and of the classical shears and vortices.

use std::f64::consts::TAU;

use eulerstab::catalogue::ENTRIES;
use eulerstab::io::write_bytes;
use eulerstab::prelude::*;
use eulerstab::run::{
    Product, ProfileSetup, ProfileSpectrumRequest, Request, Setup, Source, SpectrumRequest,
};
use eulerstab_examples::{Experiment, Result, Sizes, check_near};

fn main() -> Result {
    // Each search chooses its own resolution, so there is one size, and K only names the folder.
    let mut run = Experiment::start("gallery", Sizes { modes: [0; 3], full_minutes: 0.5 })?;
    let mut page = String::new();
    for entry in ENTRIES {
        let setup = Setup::new(Source::Catalogue(entry.name.into()));
        // In its own box, the plain sine has no wave long enough to grow.
        let (setup, options) = match entry.name {
            "kolmogorov" => (setup.torus(Torus::new(2.0 * TAU, TAU)?), " --size 4pi,2pi"),
            "rossby" => (setup.beta(1.0), " --beta 1"),
            _ => (setup, ""),
        };
        let found = SpectrumRequest::default().compute(&setup, &mut ())?;
        let leading = found.summary.eigenvalues.first().ok_or("no eigenvalue is unstable")?;
        let value = rounded(Complex64::new(leading.re, leading.im), leading.error);
        let arguments = format!("{}{options}", entry.name);
        page += &exhibit(&mut run, entry.name, &arguments, value, found.product("mode.png")?)?;
    }

    for (name, arguments, setup) in profiles() {
        let found = ProfileSpectrumRequest::default().compute(&setup, &mut ())?;
        let wave = found.summary.eigenvalues.first().ok_or("no wave is unstable")?;
        let k = found.summary.wavenumber.ok_or("no wavenumber")?;
        if name == "broken line" {
            // Rayleigh's closed form.
            let rate = ((-4.0 * k).exp() - (1.0 - 2.0 * k).powi(2)).sqrt() / 2.0;
            check_near("the broken line's growth rate", wave.re, rate, 1e-8)?;
        }
        let value = rounded(Complex64::new(wave.re, wave.im), wave.error);
        let value = format!("{value} at the wavenumber {}", (k * 1e4).round() / 1e4);
        page += &exhibit(&mut run, name, arguments, value, found.product("mode.png")?)?;
    }
    Ok(write_bytes(run.folder().join("gallery.md"), page.trim_end().as_bytes())?)
}

/// Each with its name, and its arguments on the command line.
fn profiles() -> [(&'static str, &'static str, ProfileSetup); 6] {
    let (shear, vortex) = (ProfileSetup::shear, ProfileSetup::vortex);
    [
        ("mixing layer", r#"--shear "tanh(y)""#, shear("tanh(y)")),
        ("broken line", r#"--shear "max(-1, min(1, y))""#, shear("max(-1, min(1, y))")),
        ("Bickley jet", r#"--shear "sech(y)^2""#, shear("sech(y)^2")),
        (
            "Poiseuille flow",
            r#"--shear "1 - y^2" --domain -1,1 --viscosity 1e-4 --wavenumber 1"#,
            shear("1 - y^2").domain([-1.0, 1.0]).viscosity(1e-4).wavenumber(1.0),
        ),
        (
            "shielded vortex",
            r#"--vortex "(2 - 3r^3) exp(-r^3)/2""#,
            vortex("(2 - 3r^3) exp(-r^3)/2"),
        ),
        ("ring", r#"--vortex "step(r - 0.7) step(1 - r)""#, vortex("step(r - 0.7) step(1 - r)")),
    ]
}

/// With the decimals that its error leaves, and at most eight.
fn rounded(value: Complex64, error: impl Into<Option<f64>>) -> String {
    let decimals = (-error.into().unwrap_or(0.1).log10()).clamp(1.0, 8.0) as usize;
    if value.im == 0.0 { format!("{:.decimals$}", value.re) } else { format!("{value:.decimals$}") }
}

/// Saves the picture of a mode, and returns its section of the book's page.
fn exhibit(
    run: &mut Experiment,
    name: &str,
    arguments: &str,
    value: String,
    picture: Product,
) -> Result<String> {
    let Product::Figure(png) = picture else { return Err("the mode is not a figure".into()) };
    let file = format!("{}.png", name.to_lowercase().replace(' ', "-"));
    write_bytes(run.folder().join(&file), &png)?;
    run.report(name, value.clone())?;
    let picture = format!("![The leading mode: {name}](gallery/{file})");
    Ok(format!("## {name}\n\n`eulerstab spectrum {arguments}` gives λ = {value}.\n\n{picture}\n\n"))
}
