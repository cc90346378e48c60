//! What is wanted of a file, and the choices that every format makes in the same way.

use eulerstab_torus::Torus;

use super::error::ArrayError;
use crate::note::Note;

/// The order of the indices in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Axes {
    /// `[y, x]`: a row runs along x, as from `numpy.meshgrid`.
    #[default]
    Yx,
    /// `[x, y]`: a row runs along y.
    Xy,
}

/// What a field is for, which decides what is asked of its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A base flow, which must be real and periodic. Its ghost cells and its noise are dropped.
    Flow,
    /// A perturbation, whose real part is taken, however rough it is.
    Perturbation,
    /// A base flow that may also have a linear part.
    StreamFunction,
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) role: Role,
    pub(crate) axes: Axes,
    pub(crate) torus: Option<Torus>,
    pub(crate) name: Option<&'a str>,
    pub(crate) snapshot: Option<i64>,
    /// The size of a flow of which the field is only a part, or 0.
    pub(crate) scale: f64,
}

impl Request<'_> {
    pub(crate) fn new(axes: Axes, role: Role) -> Self {
        Self { role, axes, torus: None, name: None, snapshot: None, scale: 0.0 }
    }

    /// The place in `names` of the field that was asked for, or else of the only one.
    pub(super) fn choose(&self, names: &[&str]) -> Result<usize, ArrayError> {
        let choices = || names.iter().map(|&name| name.into()).collect();
        match self.name {
            None if names.len() == 1 => Ok(0),
            None => Err(ArrayError::ArrayCount(choices())),
            Some(name) => (names.iter().position(|&known| known == name))
                .ok_or_else(|| ArrayError::NoSuchArray { name: name.into(), choices: choices() }),
        }
    }

    /// The places in `names` of a profile's coordinate and of its values. The coordinate is the
    /// first that is called so, or else the first of all.
    pub(super) fn choose_pair(&self, names: &[&str]) -> Result<[usize; 2], ArrayError> {
        let coordinate = names.iter().position(is_coordinate).unwrap_or(0);
        let mut others = names.to_vec();
        others.remove(coordinate);
        let chosen = self.choose(&others)?;
        Ok([coordinate, chosen + usize::from(chosen >= coordinate)])
    }

    /// Succeeds if no name was asked of a file that has none.
    pub(super) fn check_unnamed(&self) -> Result<(), ArrayError> {
        self.name.map_or(Ok(()), |name| Err(ArrayError::Unnamed(name.into())))
    }

    /// The index of the snapshot that was asked for among `count`, or else of the only one.
    /// A file with no axis of time has no `count`.
    pub(super) fn pick(
        &self,
        count: Option<usize>,
        notes: &mut Vec<Note>,
    ) -> Result<usize, ArrayError> {
        match (self.snapshot, count) {
            (None, None | Some(1)) => Ok(0),
            (Some(_), None) => Err(ArrayError::NoSeries),
            (asked, Some(count)) => {
                let index = asked.map(|index| if index < 0 { index + count as i64 } else { index });
                let index = index.and_then(|index| usize::try_from(index).ok());
                let index = index.filter(|&index| index < count);
                notes.extend(index.map(|index| Note::SnapshotTaken { index, count }));
                index.ok_or(ArrayError::Snapshots(count))
            }
        }
    }
}

/// The direction of the coordinate with this name, such as `x`, `Y`, `x2` or `y [m]`.
pub(super) fn direction(name: &str) -> Option<usize> {
    match bare(name).as_str() {
        "x" | "x1" | "xx" | "xc" | "xs" => Some(0),
        "y" | "x2" | "yy" | "yc" | "ys" => Some(1),
        _ => None,
    }
}

/// Whether a profile's coordinate may have this name.
pub(super) fn is_coordinate(name: &&str) -> bool {
    direction(name).is_some() || ["z", "r", "radius"].contains(&bare(name).as_str())
}

/// A name in lower case, without its unit.
pub(super) fn bare(name: &str) -> String {
    name.split([' ', '(', '[', '/', '\\']).next().unwrap_or(name).to_lowercase()
}
