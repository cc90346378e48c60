//! Files for a field that ranks hold between them. Each rank reads its own rows, and rank 0 writes
//! everyone's as they arrive. Every function here is collective.

use std::path::Path;

use ndarray::{Array2, Zip, s};
use serde::Serialize;

use super::{Monitor, Output, Setup};
use crate::Error;
use crate::io::{Axes, Formula, NpyEntry, NpyReader, NpyWriter, Role, RunFolder};
use crate::space::{Complex64, Complexified};
use crate::torus::slab::{Ranks, Rows, Slab};
use crate::torus::{Field, Torus};

/// Every rank reads a file of up to this many bytes whole.
const SMALL_FILE: u64 = 8 << 20;
/// The figures of several ranks show the modes up to this K, which fill the pixels of a map.
const PICTURED_MODES: usize = 255;

/// An output folder, which rank 0 alone has open.
pub(super) struct SharedFolder(Option<RunFolder>);

impl SharedFolder {
    /// [`Output::open`], if there is an output.
    pub(super) fn open(
        ranks: &Ranks,
        output: Option<&Output>,
        command: &str,
        inputs: &impl Serialize,
        files: &[&str],
    ) -> Result<Option<Self>, Error> {
        let open = |output: &Output| ranks.is_first().then(|| output.open(command, inputs, files));
        output.map(|output| open(output).transpose().map(Self)).transpose()
    }

    /// Calls `write` on rank 0, which must not communicate in it.
    pub(super) fn on_first<T>(
        &mut self,
        write: impl FnOnce(&mut RunFolder) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.0.as_mut().map(write).transpose()
    }

    /// Calls `draw` on rank 0, with as much of each field as a picture can show.
    pub(super) fn with_pictures<const N: usize>(
        &mut self,
        fields: [&Slab; N],
        draw: impl FnOnce(&mut RunFolder, [Field; N]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let fields = fields.map(|slab| {
            let most = if slab.ranks().size() == 1 { usize::MAX } else { PICTURED_MODES };
            slab.gathered(slab.modes().min(most))
        });
        let on_first = |field: Option<Field>| field.expect("rank 0 has gathered it");
        self.on_first(|folder| draw(folder, fields.map(on_first))).map(drop)
    }

    /// Saves a field on the smallest even grid that holds all its modes, indexed [y, x].
    pub(super) fn save_field(&mut self, name: &str, field: &Slab) -> Result<(), Error> {
        self.save_array(name, field.ranks(), &samples(field))
    }

    pub(super) fn save_complex_field(
        &mut self,
        name: &str,
        Complexified { re, im }: &Complexified<Slab>,
    ) -> Result<(), Error> {
        let values =
            Zip::from(&samples(re)).and(&samples(im)).map_collect(|&x, &y| Complex64::new(x, y));
        self.save_array(name, re.ranks(), &values)
    }

    /// Saves a square array, of which this rank has `held` its share of the rows.
    fn save_array<T: NpyEntry + bytemuck::Pod>(
        &mut self,
        name: &str,
        ranks: &Ranks,
        held: &Array2<T>,
    ) -> Result<(), Error> {
        let (shape, held) = ([held.ncols(); 2], held.as_standard_layout());
        let mut writer =
            self.on_first(|folder| Ok(NpyWriter::create(folder.file(name)?, shape)?))?;
        ranks.for_each_row(held.as_slice().unwrap_or_default(), shape, |row| {
            writer.iter_mut().try_for_each(|writer| writer.write_row(row))
        })?;
        Ok(writer.map_or(Ok(()), NpyWriter::finish)?)
    }
}

fn samples(field: &Slab) -> Array2<f64> {
    field.to_grid([2 * field.modes() + 2; 2])
}

/// A perturbation's formula or file, at a K that holds it.
pub(super) fn read_perturbation(
    setup: &Setup,
    text: &str,
    torus: Torus,
    monitor: &mut impl Monitor,
) -> Result<Slab, Error> {
    let ranks = &setup.ranks;
    let is_large = Path::new(text).metadata().is_ok_and(|file| file.len() > SMALL_FILE);
    if ranks.size() == 1 || !is_large || text.parse::<Formula>().is_ok() {
        let field = setup.read(text, torus, Role::Perturbation, monitor)?.field;
        return Ok(Slab::from_field(&field, field.modes(), ranks));
    }
    let mut reader = NpyReader::open(text).map_err(|cause| {
        Error::Refused(format!(
            "on several ranks, a perturbation of over 8 MiB must be an intact .npy file ({cause})"
        ))
    })?;
    if reader.is_complex() {
        monitor.note(&format_args!("`{text}`: {}", crate::io::Note::RealPartTaken));
    }
    let [rows, columns] = reader.shape();
    let grid = if setup.axes == Axes::Yx { [columns, rows] } else { [rows, columns] };
    let mut read = |ys: std::ops::Range<usize>| -> Result<Array2<f64>, Error> {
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
    if let [true, false, _, _] | [_, _, true, false] = ranks.any(differ) {
        return Err(Error::Refused(format!(
            "`{text}`: the last samples repeat the first; on several ranks, save it without them"
        )));
    }
    Ok(slab)
}
