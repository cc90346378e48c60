use super::flows;
use crate::Error;
use crate::euler::{self, Flow, QuasiGeostrophic};
use crate::io::{Note, UnaryFormula, parse_constant};
use crate::torus::{Field, Torus, random_coefficient};

/// One named flow.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its name.
    pub name: &'static str,
    /// Its parameters, each with its default.
    pub parameters: &'static [(&'static str, &'static str)],
    /// What it is.
    pub description: &'static str,
    build: Builder,
}

/// Makes a flow from the values of its parameters.
type Builder = fn(&[&str], &mut Site) -> Result<Flow, Error>;

struct Site {
    /// The box asked for, or else the default.
    torus: Torus,
    layer: QuasiGeostrophic,
    /// What was done to a formula.
    notes: Vec<Note>,
}

/// Every flow that [`flow`] knows.
pub const ENTRIES: &[Entry] = &[
    Entry {
        name: "taylor-green",
        parameters: &[("kx", "1"), ("ky", "1")],
        description: "ψ = −cos(kx x) cos(ky y)",
        build: |values, _| {
            flows::taylor_green(parse_constant(values[0])?, parse_constant(values[1])?)
        },
    },
    Entry {
        name: "kolmogorov",
        parameters: &[("n", "1")],
        description: "u = sin ny",
        build: |values, _| flows::kolmogorov(parse_constant(values[0])?),
    },
    Entry {
        name: "shear",
        parameters: &[("u", "tanh(2sin(y))")],
        description: "any periodic profile u(y)",
        build: |values, site| {
            let speed = UnaryFormula::parse(values[0], "y", &[])?;
            flows::noted_shear(site.torus, |y| speed.eval(y, &[]), &mut site.notes)
        },
    },
    Entry {
        name: "cats-eyes",
        parameters: &[("eps", "0.3"), ("n", "2")],
        description: "ψ = cos ny + eps cos nx",
        build: |values, _| flows::cats_eyes(parse_constant(values[0])?, parse_constant(values[1])?),
    },
    Entry {
        name: "hexagonal",
        parameters: &[],
        description: "three waves 60° apart, on 4π × 4π/√3",
        build: |_, _| flows::hexagonal(),
    },
    Entry {
        name: "shell",
        parameters: &[("k2", "5"), ("seed", "0")],
        description: "random waves on the shell |k|² = k2",
        build: |values, _| random_shell(parse_constant(values[0])?, parse_constant(values[1])?),
    },
    Entry {
        name: "sinh-poisson",
        parameters: &[("peak", "1")],
        description: "vortices with Δψ = −a sinh ψ and max |ψ| = peak",
        build: |values, _| flows::sinh_poisson(parse_constant(values[0])?),
    },
    Entry {
        name: "rossby",
        parameters: &[("kx", "2"), ("ky", "0"), ("amplitude", "1")],
        description: "ψ = amplitude cos(kx x + ky y), in the frame of its Rossby wave",
        build: |values, site| {
            let [kx, ky, amplitude] = [0, 1, 2].map(|index| parse_constant(values[index]));
            flows::rossby_wave(kx?, ky?, amplitude?, site.layer)
        },
    },
];

/// The flow given as `name` or `name:key=value,key=value`, whose values are formulas.
///
/// A `torus` changes only the box and not the flow, which has to be periodic on it.
///
/// # Errors
/// If the name or a parameter is unknown or out of range, or the flow does not fit the torus.
pub fn flow(text: &str, torus: Option<Torus>) -> Result<Flow, Error> {
    Ok(flow_and_notes(text, torus, QuasiGeostrophic::default())?.0)
}

pub(crate) fn flow_and_notes(
    text: &str,
    torus: Option<Torus>,
    layer: QuasiGeostrophic,
) -> Result<(Flow, Vec<Note>), Error> {
    let (entry, values) = parse(text)?;
    let mut site = Site { torus: torus.unwrap_or_default(), layer, notes: Vec::new() };
    let mut flow = (entry.build)(&values, &mut site)?;
    if let Some(torus) = torus.filter(|&torus| torus != flow.torus()) {
        let psi = Field::from_fn(torus, |x, y| flow.psi().at(x, y))?;
        flow = Flow::from_stream_function(psi)?.with_mean_velocity(flow.mean_velocity())?;
    }
    Ok((flow, site.notes))
}

/// The profile u(y), if `text` names the entry `shear`.
pub(crate) fn shear_formula(text: &str) -> Option<UnaryFormula> {
    let (_, values) = parse(text).ok().filter(|parsed| parsed.0.name == "shear")?;
    UnaryFormula::parse(values[0], "y", &[]).ok()
}

/// The parameters of the flow `text` that are numbers, each with whether `text` sets it.
pub(crate) fn numeric_parameters(text: &str) -> Result<Vec<(&'static str, bool)>, Error> {
    let settings = text.split_once(':').unwrap_or_default().1;
    let keys = Vec::from_iter(split_settings(settings).filter_map(|set| set.split('=').next()));
    let numeric = parse(text)?.0.parameters.iter().filter(|one| parse_constant(one.1).is_ok());
    Ok(numeric.map(|&(name, _)| (name, keys.iter().any(|key| key.trim() == name))).collect())
}

/// The flow `text` with one more setting.
pub(crate) fn with_parameter(text: &str, name: &str, value: f64) -> String {
    format!("{text}{}{name}={value:e}", if text.contains(':') { ',' } else { ':' })
}

/// The entry that `text` names, and the values of its parameters.
fn parse(text: &str) -> Result<(&'static Entry, Vec<&str>), Error> {
    let (name, settings) = text.split_once(':').unwrap_or((text, ""));
    let entry = ENTRIES.iter().find(|entry| entry.name.eq_ignore_ascii_case(name.trim()));
    let entry = entry.ok_or_else(|| Error::UnknownFlow(name.into()))?;

    let mut values: Vec<_> = entry.parameters.iter().map(|parameter| parameter.1).collect();
    for setting in split_settings(settings) {
        let known = setting.split_once('=').and_then(|(key, value)| {
            Some((entry.parameters.iter().position(|parameter| parameter.0 == key.trim())?, value))
        });
        let unknown = || Error::UnknownParameter { setting: setting.into(), usage: entry.usage() };
        let (index, value) = known.ok_or_else(unknown)?;
        values[index] = value;
    }
    Ok((entry, values))
}

impl Entry {
    /// The name with every parameter at its default, as [`flow`] reads it.
    pub fn usage(&self) -> String {
        let settings: Vec<_> =
            self.parameters.iter().map(|(key, value)| format!("{key}={value}")).collect();
        format!("{}{}{}", self.name, if settings.is_empty() { "" } else { ":" }, settings.join(","))
    }
}

/// Splits at the commas that are outside parentheses.
fn split_settings(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |character: char| {
        depth += i64::from(character == '(') - i64::from(character == ')');
        character == ',' && depth == 0
    };
    text.split(is_separator).filter(|setting| !setting.trim().is_empty())
}

/// Every mode of a shell of the 2π × 2π box, with random coefficients and rms ψ = 1/2.
fn random_shell(square: f64, seed: f64) -> Result<Flow, Error> {
    euler::Error::check_option(seed >= 0.0 && seed.fract() == 0.0, "seed", "a whole number", seed)?;
    let reach = square.clamp(0.0, 65536.0).sqrt() as i32;
    let modes = (0..=reach).flat_map(|j1| (-reach..=reach).map(move |j2| [j1, j2]));
    let on_shell =
        modes.filter(|&[j1, j2]| [j1, j2] > [0, 0] && f64::from(j1 * j1 + j2 * j2) == square);
    let waves: Vec<_> =
        on_shell.map(|mode| (mode, random_coefficient(seed as u64, mode))).collect();
    let requirement = "a sum of two squares, from 1 to 65536";
    euler::Error::check_option(!waves.is_empty(), "k2", requirement, square)?;
    let scale = (8.0 * waves.iter().map(|wave| wave.1.norm_sqr()).sum::<f64>()).sqrt();
    flows::shell(Torus::default(), waves.into_iter().map(|(mode, value)| (mode, value / scale)))
}
