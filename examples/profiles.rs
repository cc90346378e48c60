//! The classical results for shears and vortices: Michalke's mixing layer, the Bickley jet,
//! Orszag's channel, and a shielded vortex.

use eulerstab::io::Existing;
use eulerstab::plot::Chart;
use eulerstab::prelude::*;
use eulerstab::run::{
    Output, ProfileCriticalRequest, ProfileSetup, ProfileSpectrumRequest, Request, WaveSummary,
};
use eulerstab_examples::{Experiment, Result, Sizes, check_near};

fn main() -> Result {
    // Nothing is truncated here, so K is the number of wavenumbers on the jet's curves.
    let mut run = Experiment::start("profiles", Sizes { modes: [8, 40, 200], full_minutes: 0.5 })?;

    // The digits that are checked come from separate NumPy and SciPy programs.
    let (wavenumber, wave) = leading(&run, "layer", &ProfileSetup::shear("(1 + tanh(y))/2"))?;
    run.compare("mixing layer: the largest growth rate", "0.0949", format!("{:.8}", wave.re))?;
    run.compare("  at the wavenumber", "0.4446", format!("{wavenumber:.5}"))?;
    check_near("the layer's growth rate", wave.re, 0.09485105, 1e-8)?;
    check_near("the layer's wavenumber", wavenumber, 0.44492, 1e-5)?;

    bickley_jet(&mut run)?;

    let channel = ProfileSetup::shear("1 - y^2").domain([-1.0, 1.0]);
    let (_, wave) = leading(&run, "channel", &channel.clone().viscosity(1e-4).wavenumber(1.0))?;
    run.compare("channel: c at 1/ν = 10⁴, k = 1", "0.237526+0.003740i", format!("{:.10}", wave.c))?;
    check_near("Orszag's eigenvalue", wave.c, Complex64::new(0.23752648882, 0.00373967062), 1e-9)?;
    let nose = ProfileCriticalRequest::default().compute(&channel, &mut ())?.summary;
    let (viscosity, wavenumber) = nose.viscosity.zip(nose.wavenumber).ok_or("no critical point")?;
    run.compare("  the critical Reynolds number", "5772.22", format!("{:.4}", viscosity.recip()))?;
    run.compare("  at the wavenumber", "1.02056", format!("{wavenumber:.5}"))?;
    check_near("the critical Reynolds number", viscosity.recip(), 5772.22182, 1e-3)?;
    check_near("the critical wavenumber", wavenumber, 1.020547, 2e-5)?;

    let (m, wave) = leading(&run, "vortex", &ProfileSetup::vortex("(2 - 3r^3) exp(-r^3)/2"))?;
    let value = Complex64::new(wave.re, wave.im);
    run.report(&format!("shielded vortex: λ at m = {m}"), format!("{value:.9}"))?;
    check_near("the vortex's λ", value, Complex64::new(0.07676285613, -0.17746049923), 1e-8)
}

/// The wavenumber and the most unstable wave, whose files go into a folder of this `name`.
fn leading(run: &Experiment, name: &str, setup: &ProfileSetup) -> Result<(f64, WaveSummary)> {
    let output = Output::new(run.folder().join(name)).existing(Existing::Force);
    let found = ProfileSpectrumRequest::default().run(setup, Some(&output), &mut ())?.summary;
    let wave = found.eigenvalues.first().copied().filter(|_| found.converged);
    Ok(found.wavenumber.zip(wave).ok_or(format!("no instability of the {name} was found"))?)
}

/// Its sinuous mode grows up to k = 2, and its varicose one up to k = 1.
fn bickley_jet(run: &mut Experiment) -> Result {
    let jet = ProfileSetup::shear("sech(y)^2").flow(&mut ())?;
    let rates = |k: f64| -> Result<[f64; 3]> {
        let waves = jet.spectrum(k)?.eigenvalues;
        let rate = |index: usize| waves.get(index).map_or(f64::NAN, |wave| wave.value.re);
        Ok([k, rate(0), rate(1)])
    };
    for (column, name, neutral) in [(1, "sinuous", 2.0), (2, "varicose", 1.0)] {
        let [near, far] = [rates(neutral - 1e-3)?[column], rates(neutral - 2e-3)?[column]];
        let end = neutral - 1e-3 + 1e-3 * near / (far - near);
        run.compare(
            &format!("jet: the {name} mode ends at"),
            &neutral.to_string(),
            format!("{end:.5}"),
        )?;
        check_near("the neutral wavenumber", end, neutral, 2e-5)?;
    }
    let wavenumbers = (0..run.modes).map(|index| (2 * index + 1) as f64 / run.modes as f64);
    let rows = wavenumbers.map(rates).collect::<Result<Vec<_>>>()?;
    let column = |index: usize| rows.iter().map(move |row| row[index]);
    let chart =
        Chart::new().line("sinuous", column(0), column(1)).line("varicose", column(0), column(2));
    run.figure("jet", &chart.title("The Bickley jet, U = sech² y").x_label("k").y_label("Re λ"))?;
    run.csv("jet", ["k", "sinuous", "varicose"], rows)
}
