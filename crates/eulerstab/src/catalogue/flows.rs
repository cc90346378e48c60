use std::f64::consts::{PI, TAU};

use crate::Error;
use crate::euler::{self, Flow, QuasiGeostrophic};
use crate::io::Note;
use crate::space::Complex64;
use crate::torus::{Field, Fit, Torus};

/// Taylor-Green cells of any aspect, ψ = −cos(kx x) cos(ky y).
///
/// Here and below, a side of the box is 2π if its wavenumber is whole, and else one wavelength.
///
/// # Errors
/// If a wavenumber is not between 10⁻⁶ and 256.
pub fn taylor_green(kx: f64, ky: f64) -> Result<Flow, Error> {
    let ((l1, j1), (l2, j2)) = (fit("kx", kx)?, fit("ky", ky)?);
    shell(Torus::new(l1, l2)?, [[j1, j2], [j1, -j2]].map(|mode| (mode, (-0.25).into())))
}

/// Kolmogorov flow, u = (sin ny, 0).
///
/// # Errors
/// As for [`taylor_green`].
pub fn kolmogorov(n: f64) -> Result<Flow, Error> {
    let (side, j) = fit("n", n)?;
    shell(Torus::new(TAU, side)?, [([0, j], (0.5 / n).into())])
}

/// A shear with rows of cat's eyes, ψ = cos ny + ε cos nx.
///
/// # Errors
/// If ε is not finite, or as for [`taylor_green`].
pub fn cats_eyes(epsilon: f64, n: f64) -> Result<Flow, Error> {
    let (side, j) = fit("n", n)?;
    shell(Torus::new(side, side)?, [([0, j], 0.5.into()), ([j, 0], (0.5 * epsilon).into())])
}

/// Hexagonal cells: three unit cosines with wavenumber 1, 60° apart, on the box 4π × 4π/√3.
///
/// # Errors
/// None in fact; the signature is that of the other flows.
pub fn hexagonal() -> Result<Flow, Error> {
    let torus = Torus::new(4.0 * PI, 4.0 * PI / 3_f64.sqrt())?;
    shell(torus, [[2, 0], [1, 1], [1, -1]].map(|mode| (mode, 0.5.into())))
}

/// The Rossby wave ψ = `amplitude` · cos(kx x + ky y) of a `layer`, in the frame that travels with it:
/// its mean velocity is β/(|k|² + 1/L_d²) along x.
///
/// # Errors
/// If both wavenumbers are zero, or one that is not is out of the range of [`taylor_green`] in size.
pub fn rossby_wave(
    kx: f64,
    ky: f64,
    amplitude: f64,
    layer: QuasiGeostrophic,
) -> Result<Flow, Error> {
    euler::Error::check_option([kx, ky] != [0.0; 2], "kx", "other than 0 if `ky` is 0", kx)?;
    let signed = |name, k: f64| match k {
        0.0 => Ok((TAU, 0)),
        _ => fit(name, k.abs()).map(|(side, j)| (side, j * k.signum() as i32)),
    };
    let ((l1, j1), (l2, j2)) = (signed("kx", kx)?, signed("ky", ky)?);
    let wave = shell(Torus::new(l1, l2)?, [([j1, j2], (0.5 * amplitude).into())])?;
    if layer == QuasiGeostrophic::default() {
        return Ok(wave);
    }
    // With kx = 0 it is a zonal jet, which stands still.
    let speed = if j1 == 0 { 0.0 } else { layer.beta() / (kx * kx + ky * ky + layer.screening()) };
    Ok(wave.with_mean_velocity([speed, 0.0])?.with_equation(layer)?)
}

/// ψ = Σ (ψⱼ exp(ik·x) + conjugate), which is steady because all its modes j have one |k|.
///
/// # Errors
/// If their |k| differ, or a coefficient is not finite.
pub fn shell(
    torus: Torus,
    waves: impl IntoIterator<Item = ([i32; 2], Complex64)>,
) -> Result<Flow, Error> {
    let waves: Vec<_> = waves.into_iter().collect();
    for (mode, _) in &waves {
        let square = torus.wavenumber_squared(*mode);
        let is_on_shell = (square - torus.wavenumber_squared(waves[0].0)).abs() <= 1e-12 * square;
        euler::Error::check_option(is_on_shell, "|k|²", "the same for every wave", square)?;
        let modes = mode[0].unsigned_abs().max(mode[1].unsigned_abs());
        euler::memory::check(2.0 * Field::bytes(modes as usize))?;
    }
    Ok(Flow::from_stream_function(Field::from_modes(torus, waves))?)
}

/// The shear flow u = (U(y), 0). The mean of U is its mean velocity.
///
/// # Errors
/// If U is not finite, or misses being periodic by more than a [small](Fit::SMALL) part of itself.
pub fn shear(torus: Torus, speed: impl Fn(f64) -> f64) -> Result<Flow, Error> {
    noted_shear(torus, speed, &mut Vec::new())
}

pub(super) fn noted_shear(
    torus: Torus,
    speed: impl Fn(f64) -> f64,
    notes: &mut Vec<Note>,
) -> Result<Flow, Error> {
    let Fit { field, error, jumps, .. } = Fit::of_fn(torus, |_, y| speed(y), false)?;
    notes.extend(Note::of_seams(jumps));
    let [_, slope] = field.gradient();
    let vorticity = slope.nonzero_modes().map(|(mode, value)| (mode, -value));
    let mean = if field.mean().abs() > error { field.mean() } else { 0.0 };
    Ok(Flow::from_vorticity(Field::from_modes(torus, vorticity))?
        .with_mean_velocity([mean, 0.0])?)
}

/// An array of vortices with Δψ = −a sinh ψ and max |ψ| = `peak`, on the 2π × 2π box.
///
/// It is ψ = −4 artanh(tanh(peak/4) cn(rx) cn(ry)), where the modulus k of cn has
/// k/√(1 − k²) = tanh(peak/4), r = 2K(k)/π and a = 2r²(1 − 2k²). A low peak gives Taylor-Green
/// cells, and a high one nearly point vortices.
///
/// # Errors
/// If the peak is not above 0 and at most 12.
pub fn sinh_poisson(peak: f64) -> Result<Flow, Error> {
    euler::Error::check_option(peak > 0.0 && peak <= 12.0, "peak", "above 0 and at most 12", peak)?;
    let ratio = (peak / 4.0).tanh();
    // The nome from Jacobi's series in ε = (1 − √k′)/(2(1 + √k′)), which is below 0.044 here.
    let root = (1.0 + ratio * ratio).powf(-0.25);
    let epsilon = (1.0 - root) / (2.0 * (1.0 + root));
    let nome =
        [150.0, 15.0, 2.0, 1.0].iter().fold(0.0, |sum, c| sum * epsilon.powi(4) + c) * epsilon;
    let series = |x: f64| -> f64 {
        (0..14)
            .map(|n| nome.powi(n) / (1.0 + nome.powi(2 * n + 1)) * (f64::from(2 * n + 1) * x).cos())
            .sum()
    };
    let scale = ratio / series(0.0).powi(2);
    let psi =
        Field::from_fn(Torus::default(), |x, y| -4.0 * (scale * series(x) * series(y)).atanh())?;
    Ok(Flow::from_stream_function(psi)?)
}

/// The side of a box that holds a wavenumber, and the mode that it is there.
fn fit(name: &'static str, wavenumber: f64) -> Result<(f64, i32), Error> {
    let is_usable = (1e-6..=256.0).contains(&wavenumber);
    euler::Error::check_option(is_usable, name, "between 1e-6 and 256", wavenumber)?;
    Ok(if wavenumber.fract() == 0.0 { (TAU, wavenumber as i32) } else { (TAU / wavenumber, 1) })
}
