//! From a stream function, a vorticity or a velocity to a base flow.

use std::ffi::OsStr;

use eulerstab_torus::{Field, Fit, Torus};
use num_complex::Complex64;

use crate::array::Request;
use crate::binding::{self, Binding, Bound};
use crate::field::{FieldInput, read, rms};
use crate::{ArrayError, Axes, Error, Formula, Note, Role};

/// A base flow that a user gave, from a [`FlowReader`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FlowInput {
    /// The periodic part of the stream function, or the vorticity if that was read.
    pub field: Field,
    /// The uniform part of the velocity.
    pub mean_velocity: [f64; 2],
    /// The error of the stream function's coefficients, relative to the largest.
    pub precision: f64,
    /// What the user should be told.
    pub notes: Vec<Note>,
}

/// Reads a base flow from formulas or files, which are given as for [`read_field`](crate::read_field).
///
/// ```
/// let flow = eulerstab_io::FlowReader::default().stream_function("cos(2y) - 0.3y")?;
/// assert!((flow.mean_velocity[0] - 0.3).abs() < 1e-14);
/// # Ok::<(), eulerstab_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FlowReader<'a> {
    /// The box. The default is that of a file's coordinates, or else 2π × 2π.
    pub torus: Option<Torus>,
    /// The order of the indices, where a file does not tell it.
    pub axes: Axes,
    /// Which of several times to read: from 0, or from −1 for the last.
    pub snapshot: Option<i64>,
    /// The names that stand for a program's own arrays and functions.
    pub bindings: &'a [Binding],
}

impl FlowReader<'_> {
    /// The flow with u = −∂ψ/∂y and v = ∂ψ/∂x. A linear part of ψ is its mean velocity.
    ///
    /// # Errors
    /// As for [`read_field`](crate::read_field).
    pub fn stream_function(&self, psi: impl AsRef<OsStr>) -> Result<FlowInput, Error> {
        let FieldInput { field, error, slope, notes, .. } =
            self.field(psi, Role::StreamFunction)?;
        let precision = precision(&field, error, 0);
        Ok(FlowInput { field, mean_velocity: [0.0 - slope[1], slope[0]], precision, notes })
    }

    /// The flow with this vorticity, whose mean is removed if it is [small](Fit::SMALL).
    ///
    /// # Errors
    /// As for [`read_field`](crate::read_field).
    pub fn vorticity(&self, vorticity: impl AsRef<OsStr>) -> Result<FlowInput, Error> {
        let FieldInput { mut field, error, mut notes, .. } = self.field(vorticity, Role::Flow)?;
        let mean = field.mean();
        if mean != 0.0 && mean.abs() <= Fit::SMALL * rms(&field) + error {
            field.set_coefficient([0, 0], Complex64::ZERO);
            notes.push(Note::MeanRemoved(mean));
        }
        let precision = precision(&field.inverse_laplacian(), error, 2);
        Ok(FlowInput { field, mean_velocity: [0.0; 2], precision, notes })
    }

    /// The flow with the velocity (u, v), whose divergent part is removed if it is
    /// [small](Fit::SMALL).
    ///
    /// # Errors
    /// [`Error::Divergent`], or as for [`read_field`](crate::read_field).
    pub fn velocity(&self, u: impl AsRef<OsStr>, v: impl AsRef<OsStr>) -> Result<FlowInput, Error> {
        let [u, v] = self.components([u.as_ref(), v.as_ref()])?;
        let (torus, error) = (u.field.torus(), u.error.max(v.error));
        let mut psi = Field::zeros(torus, u.field.modes().max(v.field.modes()));
        let (mut divergent, mut doubt) = (0.0, 0.0);
        let only_in_v =
            v.field.nonzero_modes().filter(|term| u.field.coefficient(term.0) == Complex64::ZERO);
        for (mode, _) in u.field.nonzero_modes().chain(only_in_v).filter(|term| term.0 != [0, 0]) {
            let ([k1, k2], square) =
                (torus.wavevector(mode.map(f64::from)), torus.wavenumber_squared(mode));
            let [u, v] = [&u, &v].map(|part| part.field.coefficient(mode));
            psi.set_coefficient(mode, Complex64::I * (k2 * u - k1 * v) / square);
            divergent += (k1 * u + k2 * v).norm_sqr() / square;
            doubt += error * error;
        }
        let (speed, divergent) = (rms(&u.field).hypot(rms(&v.field)), divergent.sqrt());
        if divergent > Fit::SMALL * speed + doubt.sqrt() {
            return Err(Error::Divergent(divergent / speed));
        }
        let rounding = 1e-12 * speed;
        let mean_velocity = [&u, &v].map(|part| part.field.mean());
        let mean_velocity =
            mean_velocity.map(|mean| if mean.abs() > error.max(rounding) { mean } else { 0.0 });
        let mut notes = u.notes.clone();
        notes.extend(v.notes.into_iter().filter(|note| !u.notes.contains(note)));
        notes.extend((divergent > rounding).then(|| Note::DivergenceRemoved(divergent / speed)));
        Ok(FlowInput { precision: precision(&psi, error, 1), field: psi, mean_velocity, notes })
    }

    /// Any one field.
    ///
    /// # Errors
    /// As for [`read_field`](crate::read_field).
    pub fn field(&self, argument: impl AsRef<OsStr>, role: Role) -> Result<FieldInput, Error> {
        read(argument.as_ref(), self.request(role), self.bindings)
    }

    /// The u and v of a perturbation, if its file holds a velocity: as three layers, or under those names.
    ///
    /// # Errors
    /// As for [`read_field`](crate::read_field).
    #[doc(hidden)]
    pub fn perturbation_velocity(&self, path: &str) -> Result<Option<[Field; 2]>, Error> {
        let role = Role::Perturbation;
        let [u, v] = match self.field(path, role) {
            Err(Error::Array(_, ArrayError::Snapshots(3))) => {
                [0, 1].map(|layer| Self { snapshot: Some(layer), ..*self }.field(path, role))
            }
            Err(Error::Array(_, ArrayError::ArrayCount(names))) if names == ["u", "v", "w"] => {
                ["u", "v"].map(|name| self.field(format!("{path}#{name}"), role))
            }
            _ => return Ok(None),
        };
        Ok(Some([u?.field, v?.field]))
    }

    fn is_function(&self, text: &str) -> bool {
        let bound = binding::find(self.bindings, text);
        bound.map_or_else(
            || text.parse::<Formula>().is_ok(),
            |bound| matches!(bound, Bound::Function(_)),
        )
    }

    /// Both components in one box. One that is zero or mere noise cannot show its own period or
    /// scale, and takes those of the other.
    fn components(&self, arguments: [&OsStr; 2]) -> Result<[FieldInput; 2], Error> {
        let is_file =
            arguments.map(|text| text.to_str().is_none_or(|text| !self.is_function(text)));
        let component = |index: usize, torus, scale| {
            let snapshot = self.snapshot.filter(|_| is_file[index] || !is_file[1 - index]);
            read(
                arguments[index],
                Request { torus, snapshot, scale, ..self.request(Role::Flow) },
                self.bindings,
            )
        };
        let [u, v] = [0, 1].map(|index| component(index, self.torus, 0.0));
        let weight = |part: &Result<FieldInput, _>| {
            part.as_ref().ok().map(|part| (part.has_box, rms(&part.field)))
        };
        let is_v_first = weight(&v) > weight(&u);
        let (major, minor) = if is_v_first { (v?, u) } else { (u?, v) };
        let (torus, scale) = (major.field.torus(), rms(&major.field));
        let minor = match minor {
            Ok(minor) if minor.field.torus() == torus && rms(&minor.field) > 0.1 * scale => minor,
            _ => component(usize::from(!is_v_first), Some(torus), scale)?,
        };
        Ok(if is_v_first { [minor, major] } else { [major, minor] })
    }

    fn request(&self, role: Role) -> Request<'static> {
        Request { torus: self.torus, snapshot: self.snapshot, ..Request::new(self.axes, role) }
    }
}

/// The relative error of ψ's coefficients, from the `error` of those of its derivative of an `order`.
fn precision(psi: &Field, error: f64, order: i32) -> f64 {
    let (mut largest, mut longest) = (f64::MIN_POSITIVE, f64::INFINITY);
    for (mode, value) in psi.nonzero_modes().filter(|term| term.0 != [0, 0]) {
        largest = largest.max(value.norm());
        longest = longest.min(psi.torus().wavenumber_squared(mode).sqrt());
    }
    // A coarser one would let a flow pass for symmetric that plainly is not.
    (error / longest.powi(order) / largest).min(Fit::SMALL)
}
