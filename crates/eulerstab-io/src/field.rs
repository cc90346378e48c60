//! From a command-line argument to a field.

use std::ffi::OsStr;
use std::path::Path;

use eulerstab_torus::{Field, Fit, Torus};
use num_complex::Complex64;

use crate::array::Request;
use crate::binding::{self, Binding, Bound, Function};
use crate::{Axes, Error, Formula, FormulaError, Note, Role, Samples};

/// A field that a user gave, from [`read_field`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FieldInput {
    /// The field, at the smallest truncation that holds it.
    pub field: Field,
    /// The error of one sample of a file, as in [`Samples::noise`]; 0 for a formula.
    pub noise: f64,
    /// What the user should be told.
    pub notes: Vec<Note>,
    /// The error of a coefficient, or 0 for rounding alone.
    pub error: f64,
    /// The gradient of the linear part of a [stream function](Role::StreamFunction).
    pub slope: [f64; 2],
    /// Whether the file has coordinates, which give the box.
    pub(crate) has_box: bool,
}

/// The field given by `argument`: a [`Formula`], or else the path of a file of [`Samples`].
///
/// A valid formula is never taken for a path, so a file called `x` has to be given as `./x`.
/// `FILE#NAME` is one of several arrays in a file.
///
/// # Errors
/// A formula that is invalid, not periodic or not finite; a file that is missing or unusable.
pub fn read_field(
    argument: impl AsRef<OsStr>,
    torus: Torus,
    axes: Axes,
    role: Role,
) -> Result<FieldInput, Error> {
    read(argument.as_ref(), Request { torus: Some(torus), ..Request::new(axes, role) }, &[])
}

pub(crate) fn read(
    argument: &OsStr,
    request: Request,
    bindings: &[Binding],
) -> Result<FieldInput, Error> {
    let whole = Path::new(argument);
    let from_file = |path, request: &Request| from_samples(Samples::load(path, request)?, request);
    let Some(text) = whole.to_str() else { return from_file(whole, &request) };
    match binding::find(bindings, text) {
        Some(Bound::Function(function)) => return from_function(&**function, &request),
        Some(Bound::Array(array)) => {
            let samples = Samples::of_held(array, &request);
            return from_samples(
                samples.map_err(|cause| Error::Array(whole.into(), cause))?,
                &request,
            );
        }
        None => {}
    }
    match classify(text, text.parse::<Formula>())? {
        Argument::Formula(formula) => from_formula(&|x, y| formula.eval(x, y), &request),
        Argument::File(path, name) => from_file(path, &Request { name, ..request }),
    }
}

pub(crate) enum Argument<'a, F> {
    Formula(F),
    /// With the name after `#`.
    File(&'a Path, Option<&'a str>),
}

/// What `text` was meant as, given how it was `parsed` as a formula.
pub(crate) fn classify<F>(
    text: &str,
    parsed: Result<F, FormulaError>,
) -> Result<Argument<'_, F>, FormulaError> {
    let (file, name) = match text.rsplit_once('#') {
        Some((file, name)) if !Path::new(text).exists() && !file.is_empty() => (file, Some(name)),
        _ => (text, None),
    };
    match parsed {
        Err(_) if Path::new(file).exists() || looks_like_path(file) => {
            Ok(Argument::File(Path::new(file), name))
        }
        parsed => parsed.map(Argument::Formula),
    }
}

fn from_function(function: &dyn Function, request: &Request) -> Result<FieldInput, Error> {
    let (read, mut input) = (|| from_formula(&|x, y| function.at(&[x, y]), request), None);
    function.batch(&mut || input = Some(read()));
    input.unwrap_or_else(read)
}

fn from_formula(formula: &dyn Fn(f64, f64) -> f64, request: &Request) -> Result<FieldInput, Error> {
    if request.snapshot.is_some() {
        return Err(Error::NoFile);
    }
    let (torus, may_rise) =
        (request.torus.unwrap_or_default(), request.role == Role::StreamFunction);
    let fit = Fit::of_fn(torus, formula, may_rise)?;
    let (slope, notes) = (slope(fit.rise, torus), Note::of_seams(fit.jumps).collect());
    Ok(FieldInput { field: fit.field, noise: 0.0, notes, error: fit.error, slope, has_box: false })
}

fn from_samples(samples: Samples, request: &Request) -> Result<FieldInput, Error> {
    let Samples { values, noise, mut notes, period } = samples;
    let has_box = period.size != [None; 2];
    let sides = request.torus.unwrap_or_default().size();
    let [l1, l2] = [0, 1].map(|axis| period.size[axis].unwrap_or(sides[axis]));
    let torus = Torus::new(l1, l2)?;
    notes.extend((has_box && request.torus.is_none()).then_some(Note::BoxTaken([l1, l2])));
    let (mut field, error) = if request.role == Role::Perturbation {
        (Field::from_samples(torus, values.view(), noise)?, noise)
    } else {
        let fit = Fit::of_samples(torus, values.view(), noise, period.jumps, request.scale)?;
        let share = fit.noise / rms(&fit.field).max(request.scale).max(fit.noise);
        notes.extend((fit.noise > 0.0).then_some(Note::NoiseCut { rms: fit.noise, share }));
        notes.extend(Note::of_seams(fit.jumps));
        (fit.field, fit.error)
    };
    if period.origin != [0.0; 2] {
        for (mode, value) in Vec::from_iter(field.nonzero_modes()) {
            let [k1, k2] = torus.wavevector(mode.map(f64::from));
            let phase = k1 * period.origin[0] + k2 * period.origin[1];
            field.set_coefficient(mode, value * Complex64::cis(-phase));
        }
    }
    Ok(FieldInput { field, noise, notes, error, slope: slope(period.rise, torus), has_box })
}

fn slope(rise: [f64; 2], torus: Torus) -> [f64; 2] {
    [0, 1].map(|axis| rise[axis] / torus.size()[axis])
}

/// The root mean square about the mean.
pub(crate) fn rms(field: &Field) -> f64 {
    let waves = field.nonzero_modes().filter(|&(mode, _)| mode != [0, 0]);
    waves.fold(0.0, |sum, (_, value)| sum + value.norm_sqr()).sqrt()
}

/// Whether text that is no valid formula was meant as a path.
fn looks_like_path(text: &str) -> bool {
    let is_word = |word: &str| {
        word.len() > 1
            && word.starts_with(char::is_alphabetic)
            && word.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
    };
    let has_extension = text.rsplit_once('.').is_some_and(|(_, end)| is_word(end) && end != "pi");
    let has_root = ["/", "./", "../", "~/"].iter().any(|root| text.starts_with(root));
    let has_folders = text.contains('/') && text.split('/').all(is_word);
    has_extension || has_root || has_folders
}
