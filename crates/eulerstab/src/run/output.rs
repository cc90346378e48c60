//! Where a command's files go. Of several ranks, rank 0 writes everyone's rows as they arrive.

use std::path::PathBuf;

use ndarray::Zip;

use super::prelude::*;
use super::state::spread_complex;
use crate::euler::Velocity;
use crate::io::{self, Existing, NpyEntry, NpyWriter, RunFolder};

/// Where a command writes its files.
#[derive(Clone, Debug)]
pub struct Output {
    pub(super) folder: PathBuf,
    existing: Existing,
}

impl Output {
    /// The folder at this path, which is created if need be.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), existing: Existing::default() }
    }

    setters! {
        /// What to do about an earlier run in the folder. The default is to refuse.
        existing: Existing,
    }

    /// Checks on rank 0, without touching anything, that `command` can write `files`.
    pub(super) fn open(
        &self,
        ranks: &Ranks,
        (command, files): (&str, &[&str]),
        inputs: &impl Serialize,
    ) -> Result<Folder> {
        let open = || RunFolder::open(&self.folder, self.existing, command, inputs, files);
        Ok(Folder { on_first: ranks.is_first().then(open).transpose()?, ranks: ranks.clone() })
    }
}

/// An [`Output`] that has been checked for one run, from [`Outcome::folder`](super::Outcome::folder).
#[derive(Debug)]
pub struct Folder {
    pub(super) on_first: Option<RunFolder>,
    ranks: Ranks,
}

impl Folder {
    /// Calls `write` with the path of the file `name` on rank 0, which must not communicate in it.
    pub(super) fn write<T>(
        &mut self,
        name: &str,
        write: impl FnOnce(PathBuf) -> Result<T, io::Error>,
    ) -> Result<Option<T>> {
        Ok(self.on_first.as_mut().map(|folder| write(folder.file(name)?)).transpose()?)
    }

    pub(super) fn save_table(
        &mut self,
        name: &str,
        columns: &[&str],
        rows: impl IntoIterator<Item: Serialize>,
    ) -> Result {
        self.write(name, |path| io::write_csv(path, columns, rows)).map(drop)
    }

    #[cfg(feature = "plot")]
    pub(super) fn draw(&mut self, name: &str, figure: impl crate::plot::Figure) -> Result {
        let png = self.on_first.as_ref().map(|_| figure.png()).transpose()?;
        self.write(name, |path| io::write_bytes(path, &png.unwrap_or_default())).map(drop)
    }

    /// Saves a field on the smallest even grid that holds all its modes, indexed [y, x]. Collective.
    pub(super) fn save_field(&mut self, name: &str, field: &Slab) -> Result {
        self.save_array(name, &samples(field))
    }

    pub(super) fn save_complex(&mut self, name: &str, field: &Complexified<Slab>) -> Result {
        self.save_array(name, &complex_samples(field))
    }

    /// Saves the three factors of exp(ik_z z), indexed [component, y, x].
    pub(super) fn save_velocity(&mut self, name: &str, velocity: Complexified<Velocity>) -> Result {
        let layers = Velocity::amplitudes(velocity)
            .map(|layer| complex_samples(&spread_complex(&layer, &self.ranks)));
        let save = |path| {
            let mut writer =
                NpyWriter::create_stack(path, [3, layers[0].nrows(), layers[0].ncols()])?;
            layers
                .iter()
                .flat_map(|layer| layer.rows())
                .try_for_each(|row| writer.write_row(row))?;
            writer.finish()
        };
        self.write(name, save).map(drop)
    }

    /// Saves the velocity if there is one, and else the vorticity. Collective.
    pub(super) fn save_parts(
        &mut self,
        name: &str,
        vorticity: &Slab,
        velocity: Option<&Velocity>,
    ) -> Result {
        let Some(velocity) = velocity else { return self.save_field(name, vorticity) };
        let mut im = velocity.clone();
        im.scale(0.0);
        self.save_velocity(name, Complexified { re: velocity.clone(), im })
    }

    /// Saves an array, of which this rank has `held` its share of the rows. Collective.
    pub(super) fn save_array<T: NpyEntry + bytemuck::Pod>(
        &mut self,
        name: &str,
        held: &Array2<T>,
    ) -> Result {
        let shape = [self.ranks.sum(held.nrows() as f64) as usize, held.ncols()];
        let mut writer = self.write(name, |path| NpyWriter::create(path, shape))?;
        let held = held.as_standard_layout();
        self.ranks.for_each_row(held.as_slice().unwrap_or_default(), shape, |row| {
            writer.iter_mut().try_for_each(|writer| writer.write_row(row))
        })?;
        Ok(writer.map_or(Ok(()), NpyWriter::finish)?)
    }
}

fn complex_samples(field: &Complexified<Slab>) -> Array2<Complex64> {
    let [re, im] = [&field.re, &field.im].map(samples);
    Zip::from(&re).and(&im).map_collect(|&x, &y| Complex64::new(x, y))
}

fn samples(field: &Slab) -> Array2<f64> {
    field.to_grid(field.truncation().0.map(|modes| 2 * modes + 2))
}
