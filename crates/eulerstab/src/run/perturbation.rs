//! A perturbation as it is given, and as the rows that each rank holds of it.

use std::path::Path;

use ndarray::s;

use super::prelude::*;
use super::state::{Parts, spread};
use super::{Session, Typed};
use crate::euler::Error::{TooFewModes, TooFewModesAlong};
use crate::euler::Velocity;
use crate::io::{Axes, Formula, NpyReader, Role};

/// Every rank reads a file of up to this many bytes whole.
const SMALL_FILE: u64 = 8 << 20;

/// The vorticity perturbation at t = 0. In three dimensions it is the vertical vorticity of a horizontal
/// velocity, unless its file holds the three components of a velocity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Perturbation {
    /// A formula in x and y, or the path of a file.
    Field(String),
    /// The real part of the most unstable eigenfunction.
    Eigenmode,
    /// A [`Field`], from `field.into()`.
    Typed(Typed<Field>),
}

impl From<Field> for Perturbation {
    fn from(field: Field) -> Self {
        Self::Typed(Typed::new(field, |field| field))
    }
}

impl Perturbation {
    /// The field, at a truncation that holds it; nothing for an eigenmode. Collective.
    pub(super) fn read(&self, torus: Torus, session: &mut Session<'_>) -> Result<Option<Parts>> {
        let ranks = &session.setup.ranks;
        let text = match self {
            Self::Field(text) => text,
            Self::Eigenmode => return Ok(None),
            Self::Typed(field) => return Ok(Some((spread(&field.value, ranks), None))),
        };
        if let Some(wavenumber) = session.setup.axial_wavenumber()
            && let Some([u, v]) = session.setup.reader(Some(torus)).perturbation_velocity(text)?
        {
            let part = "took the part of u and v that goes with cos kz z";
            session.monitor.note(&format_args!("`{text}`: read as u, v and w; {part}"));
            let velocity = Velocity::solenoidal(u, v, wavenumber);
            return Ok(Some((spread(&velocity.vorticity(), ranks), Some(velocity))));
        }
        Ok(Some((read_text(text, torus, session)?, None)))
    }
}

/// The truncation `kept`, widened until it holds a `given` field too. Collective.
pub(super) fn widened(
    problem: &Problem,
    mut kept: Truncation,
    given: Option<&Parts>,
) -> Truncation {
    let Some((vorticity, velocity)) = given else { return kept };
    let fits = |problem: Problem| match velocity {
        Some(velocity) => problem.perturbation(velocity).map(drop),
        None => problem.perturbation(vorticity).map(drop),
    };
    loop {
        match problem.with_truncation(kept).and_then(fits) {
            Err(TooFewModes { needed, .. }) => kept = needed.into(),
            Err(TooFewModesAlong { axis, needed, .. }) => kept.0[usize::from(axis == 'y')] = needed,
            _ => return kept,
        }
    }
}

fn read_text(text: &str, torus: Torus, session: &mut Session<'_>) -> Result<Slab> {
    let (setup, ranks, monitor) = (session.setup, &session.setup.ranks, &mut *session.monitor);
    let is_large = Path::new(text).metadata().is_ok_and(|file| file.len() > SMALL_FILE);
    if ranks.size() == 1 || !is_large || text.parse::<Formula>().is_ok() {
        return Ok(spread(&setup.read(text, torus, Role::Perturbation, monitor)?.field, ranks));
    }
    let rule = "on several ranks, a perturbation of over 8 MiB must be an intact .npy file";
    let refused = |cause| Error::Refused(format!("{rule} ({cause})"));
    let mut reader = NpyReader::open(text).map_err(refused)?;
    if reader.is_complex() {
        monitor.note(&format_args!("`{text}`: {}", crate::io::Note::RealPartTaken));
    }
    let [rows, columns] = reader.shape();
    let grid = if setup.axes == Axes::Yx { [columns, rows] } else { [rows, columns] };
    let mut read = |ys: std::ops::Range<usize>| -> Result<Array2<f64>> {
        if setup.axes == Axes::Yx {
            return Ok(reader.read_rows(ys)?);
        }
        let mut values = Array2::zeros((ys.len(), rows));
        for x in (0..rows).step_by(64).map(|x| x..rows.min(x + 64)) {
            let lines = reader.read_rows::<f64>(x.clone())?;
            values.slice_mut(s![.., x]).assign(&lines.slice(s![.., ys.clone()]).t());
        }
        Ok(values)
    };
    let values = read(ranks.share(grid[1]))?;

    let largest = ranks.max(values.fold(0.0, |largest, value| value.abs().max(largest)));
    let [is_double] = ranks.any([values.iter().any(|&value| f64::from(value as f32) != value)]);
    let noise = largest.min(f64::MAX) * if is_double { f64::EPSILON } else { f32::EPSILON.into() };
    let slab = Slab::from_samples(torus, grid, values.view(), noise, ranks)?;

    // Samples that differ from their neighbours, but not from those at the far side.
    let ends = |n: usize| [0, 1.min(n - 1), n - 1];
    let [first, second, last] = ends(grid[1]).map(|y| read(y..y + 1));
    let (first, second, last) = (first?, second?, last?);
    let [left, next, right] = ends(grid[0]).map(|x| values.slice(s![.., x..=x]));
    let pairs =
        [(first.view(), second.view()), (first.view(), last.view()), (left, next), (left, right)];
    let differ = pairs.map(|(a, b)| a.iter().zip(b).any(|(a, b)| (a - b).abs() > 64.0 * noise));
    let repeats = matches!(ranks.any(differ), [true, false, _, _] | [_, _, true, false]);
    let reason = "the last samples repeat the first; on several ranks, save it without them";
    Error::refuse_if(repeats, format_args!("`{text}`: {reason}")).map(|()| slab)
}
