//! `.npy` and `.npz` contents.

use std::io::{Cursor, Read};

use ndarray::{Array2, ShapeBuilder};
use zip::ZipArchive;

use super::decoded::{Decoded, epsilon};
use super::error::{ArrayError, MAX_SAMPLES};
use crate::npy::header::{Header, Kind};

pub(super) fn npy(mut bytes: &[u8]) -> Result<Decoded, ArrayError> {
    let size = bytes.len() as u64;
    let header = bounded_header(&mut bytes, size)?;
    decode(&header, bytes)
}

pub(super) fn npz(bytes: &[u8]) -> Result<Decoded, ArrayError> {
    fn damaged(cause: impl ToString) -> ArrayError {
        ArrayError::Archive(cause.to_string())
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = archive
        .file_names()
        .map(|name| Ok(name?.into()))
        .collect::<zip::result::ZipResult<_>>()
        .map_err(damaged)?;
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "content.xml") {
        return Err(ArrayError::Format("a spreadsheet"));
    }
    let arrays: Vec<&str> = names.iter().filter_map(|name| name.strip_suffix(".npy")).collect();
    let [name] = arrays[..] else {
        return Err(ArrayError::ArrayCount(arrays.into_iter().map(String::from).collect()));
    };
    let mut entry = archive.by_name(&format!("{name}.npy")).map_err(damaged)?;
    let size = entry.size();
    let header = bounded_header(&mut entry, size)?;
    // Asking for one more byte reaches the end of the entry, where its checksum is verified.
    let mut data = Vec::new();
    entry.take(header.data_size() + 1).read_to_end(&mut data).map_err(damaged)?;
    decode(&header, &data)
}

fn bounded_header(source: &mut impl Read, size: u64) -> Result<Header, ArrayError> {
    let header = Header::read(source, size)?;
    let samples = header.shape[0].saturating_mul(header.shape[1]);
    if samples > MAX_SAMPLES { Err(ArrayError::TooLarge) } else { Ok(header) }
}

fn decode(header: &Header, data: &[u8]) -> Result<Decoded, ArrayError> {
    let &Header { data_type, fortran_order, shape, .. } = header;
    let (promised, found) = (header.data_size(), data.len() as u64);
    if found < promised {
        return Err(ArrayError::CutOff { promised, found });
    } else if found > promised {
        return Err(ArrayError::Header("more data follow than its shape accounts for"));
    }
    let mut values = Array2::zeros(shape.set_f(fortran_order));
    let mut imaginary = 0.0_f64;
    let mut single = true;
    for ((row, column), value) in values.indexed_iter_mut() {
        let index = if fortran_order { column * shape[0] + row } else { row * shape[1] + column };
        let z = data_type.decode(&data[index * data_type.bytes..][..data_type.bytes]);
        if let Some(value) = [z.re, z.im].into_iter().find(|part| !part.is_finite()) {
            return Err(ArrayError::NotFinite { row: row + 1, column: column + 1, value });
        }
        *value = z.re;
        imaginary = imaginary.max(z.im.abs());
        // Judged by the values, which also finds float32 data that were widened before saving.
        single &= f64::from(z.re as f32) == z.re;
    }
    let integers = matches!(data_type.kind, Kind::Signed | Kind::Unsigned);
    let (quantum, epsilon) = (f64::from(integers), epsilon(single && !integers));
    Ok(Decoded { values, imaginary, quantum, epsilon, notes: Vec::new() })
}
