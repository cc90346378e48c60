use std::path::PathBuf;

use ndarray::{Array2, Zip};
use serde::Serialize;

use crate::Error;
use crate::io::{Existing, RunFolder, write_bytes};
use crate::plot::{Figure, Map};
use crate::space::{Complex64, Complexified};
use crate::torus::{Field, Norm};

/// Where a command writes its files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    folder: PathBuf,
    existing: Existing,
}

impl Output {
    /// The folder at this path, which is created if need be.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), existing: Existing::default() }
    }

    /// What to do about an earlier run in the folder. The default is to refuse.
    #[must_use]
    pub fn existing(self, existing: Existing) -> Self {
        Self { existing, ..self }
    }

    /// Checks, without touching anything, that `command` can write `files`.
    pub(super) fn open(
        &self,
        command: &str,
        inputs: &impl Serialize,
        files: &[&str],
    ) -> Result<RunFolder, Error> {
        Ok(RunFolder::open(&self.folder, self.existing, command, inputs, files)?)
    }
}

pub(super) fn save_figure(
    folder: &mut RunFolder,
    name: &str,
    figure: &impl Figure,
) -> Result<(), Error> {
    Ok(write_bytes(folder.file(name)?, &figure.png()?)?)
}

/// A field on the smallest even grid that holds all its modes, indexed [y, x].
pub(super) fn samples(field: &Field) -> Array2<f64> {
    field.to_grid([2 * field.modes() + 2; 2])
}

pub(super) fn complex_samples(field: &Complexified<Field>) -> Array2<Complex64> {
    Zip::from(&samples(&field.re))
        .and(&samples(&field.im))
        .map_collect(|&re, &im| Complex64::new(re, im))
}

/// A picture of a field, sampled finely enough to look smooth.
pub(super) fn map(field: &Field) -> Map {
    let side = (2 * field.modes() + 2).max(512);
    Map::field(field.to_grid([side; 2]).view(), field.torus().size()).x_label("x").y_label("y")
}

/// A picture of the real part of a field, or of its imaginary part if that is much larger.
pub(super) fn complex_map(field: &Complexified<Field>, name: &str) -> Map {
    let is_real = Norm::L2.of(&field.re) >= 0.5 * Norm::L2.of(&field.im);
    let (label, part) = if is_real { ("Real", &field.re) } else { ("Imaginary", &field.im) };
    map(part).title(format!("{label} part of {name}")).colour_label("vorticity")
}
