//! Where a command's files go. Of several ranks, rank 0 writes everyone's rows as they arrive.

use std::path::PathBuf;

use ndarray::{Axis, Zip, concatenate};

use super::prelude::*;
use super::product::{Picker, Product};
use super::state::spread_complex;
use crate::euler::Velocity;
use crate::io::{self, Existing, NetcdfWriter, NpyEntry, NpyWriter, RunFolder};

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
        let twins = Vec::from_iter(files.iter().map(|name| twin(name)));
        let files = Vec::from_iter(files.iter().copied().chain(twins.iter().map(String::as_str)));
        let open = || RunFolder::open(&self.folder, self.existing, command, inputs, &files);
        Ok(Folder {
            on_first: ranks.is_first().then(open).transpose()?,
            ranks: ranks.clone(),
            picker: None,
        })
    }
}

/// An [`Output`] that has been checked for one run, from [`Outcome::folder`](super::Outcome::folder).
#[derive(Debug)]
pub struct Folder {
    pub(super) on_first: Option<RunFolder>,
    ranks: Ranks,
    /// It gets the files, if there is no folder.
    picker: Option<Picker>,
}

impl Folder {
    /// What `fill` would put into a folder, of which only the file `sought` is made.
    pub(super) fn pick(
        sought: Option<&str>,
        fill: impl FnOnce(&mut Self) -> Result,
    ) -> Result<Picker> {
        let picker = Some(Picker { sought: sought.map(String::from), ..Picker::default() });
        let mut folder = Self { on_first: None, ranks: Ranks::alone(), picker };
        fill(&mut folder).map(|()| folder.picker.unwrap_or_default())
    }

    /// Whether the file `name` is wanted. Asking first saves the work of one that is not.
    pub(super) fn wants(&mut self, name: &str) -> bool {
        self.picker.as_mut().is_none_or(|picker| picker.wants(name))
    }

    /// Where the file `name` goes, if it is the one to be picked.
    fn slot(&mut self, name: &str) -> Option<&mut Option<Product>> {
        let picker = self.picker.as_mut()?;
        picker.wants(name).then_some(&mut picker.found)
    }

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
        if let Some(slot) = self.slot(name) {
            let rows = rows.into_iter().map(|row| serde_json::json!(row));
            *slot = Some(Product::table(columns, rows));
            return Ok(());
        }
        self.write(name, |path| io::write_csv(path, columns, rows)).map(drop)
    }

    #[cfg(feature = "plot")]
    pub(super) fn draw(&mut self, name: &str, figure: impl crate::plot::Figure) -> Result {
        if let Some(slot) = self.slot(name) {
            *slot = Some(Product::Figure(figure.png()?));
        }
        let png = self.on_first.as_ref().map(|_| figure.png()).transpose()?;
        self.write(name, |path| io::write_bytes(path, &png.unwrap_or_default())).map(drop)
    }

    /// Saves a field on the smallest even grid that holds all its modes, indexed [y, x]. Collective.
    pub(super) fn save_field(&mut self, name: &str, field: &Slab) -> Result {
        self.save_samples(name, &["vorticity"], field.torus(), &samples(field))
    }

    pub(super) fn save_complex(&mut self, name: &str, field: &Complexified<Slab>) -> Result {
        self.save_samples(name, &["vorticity"], field.re.torus(), &complex_samples(field))
    }

    /// Saves the three factors of exp(ik_z z), indexed [component, y, x].
    pub(super) fn save_velocity(&mut self, name: &str, velocity: Complexified<Velocity>) -> Result {
        let torus = velocity.re.components[0].torus();
        let layers = Velocity::amplitudes(velocity)
            .map(|layer| complex_samples(&spread_complex(&layer, &self.ranks)));
        let rows = concatenate![Axis(0), layers[0], layers[1], layers[2]];
        self.save_samples(name, &["u", "v", "w"], torus, &rows)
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

    /// [`Self::save_grid`] for samples that fill the `torus` evenly.
    pub(super) fn save_samples<T: NpyEntry + bytemuck::Pod>(
        &mut self,
        name: &str,
        variables: &[&str],
        torus: Torus,
        held: &Array2<T>,
    ) -> Result {
        let rows = self.ranks.sum(held.nrows() as f64) as usize / variables.len();
        let points = |count: usize, side: f64| {
            Vec::from_iter((0..count).map(|i| side * i as f64 / count as f64))
        };
        let [x, y] = [points(held.ncols(), torus.size()[0]), points(rows, torus.size()[1])];
        self.save_grid(name, variables, [("y", &y), ("x", &x)], held)
    }

    /// Saves `variables` on two `axes`, as `.npy` and as NetCDF. Their rows follow one another, and this
    /// rank has `held` its share of them. Collective.
    pub(super) fn save_grid<T: NpyEntry + bytemuck::Pod>(
        &mut self,
        name: &str,
        variables: &[&str],
        axes: [(&str, &[f64]); 2],
        held: &Array2<T>,
    ) -> Result {
        if let Some(slot) = self.slot(name) {
            *slot = Some(Product::array(variables, &axes, held));
        }
        let [rows, columns] = axes.map(|axis| axis.1.len());
        let mut plain = self.write(name, |path| match variables.len() {
            1 => NpyWriter::create(path, [rows, columns]),
            layers => NpyWriter::create_stack(path, [layers, rows, columns]),
        })?;
        let (mut labelled, held) =
            (self.start_netcdf(name, variables, &axes)?, held.as_standard_layout());
        let shape = [variables.len() * rows, columns];
        self.ranks.for_each_row(held.as_slice().unwrap_or_default(), shape, |row| {
            plain.iter_mut().try_for_each(|writer| writer.write_row(row))?;
            labelled.iter_mut().try_for_each(|writer| writer.write_row(row))
        })?;
        plain.map_or(Ok(()), NpyWriter::finish)?;
        Ok(labelled.map_or(Ok(()), NetcdfWriter::finish)?)
    }

    /// Saves `variables` of one coordinate: as columns after it in `.npy`, and as NetCDF.
    pub(super) fn save_columns<T: NpyEntry + From<f64> + bytemuck::Pod>(
        &mut self,
        name: &str,
        variables: &[&str],
        axis: (&str, &[f64]),
        values: &Array2<T>,
    ) -> Result {
        if let Some(slot) = self.slot(name) {
            *slot = Some(Product::array(variables, &[axis], &values.t().to_owned()));
        }
        let points = Array2::from_shape_fn((axis.1.len(), 1), |(row, _)| axis.1[row].into());
        self.write(name, |path| {
            io::write_npy(path, concatenate![Axis(1), points, *values].view())
        })?;
        let Some(mut writer) = self.start_netcdf(name, variables, &[axis])? else { return Ok(()) };
        values.columns().into_iter().try_for_each(|column| writer.write_row(column))?;
        Ok(writer.finish()?)
    }

    /// The NetCDF twin of the file `name` on rank 0, with the run's settings as its attributes.
    fn start_netcdf<T: NpyEntry>(
        &mut self,
        name: &str,
        variables: &[&str],
        axes: &[(&str, &[f64])],
    ) -> Result<Option<NetcdfWriter<T>>> {
        let Some(record) = self.on_first.as_ref().map(RunFolder::record) else { return Ok(None) };
        let mut settings = record.inputs.as_object().cloned().unwrap_or_default();
        settings.insert("command".into(), record.command.clone().into());
        settings.insert("source".into(), format!("eulerstab {}", record.program_version).into());
        self.write(&twin(name), |path| NetcdfWriter::create(path, variables, axes, &settings))
    }
}

fn twin(name: &str) -> String {
    name.replace(".npy", ".nc")
}

fn complex_samples(field: &Complexified<Slab>) -> Array2<Complex64> {
    let [re, im] = [&field.re, &field.im].map(samples);
    Zip::from(&re).and(&im).map_collect(|&x, &y| Complex64::new(x, y))
}

fn samples(field: &Slab) -> Array2<f64> {
    field.to_grid(field.truncation().0.map(|modes| 2 * modes + 2))
}
