//! `.npy` and `.npz` contents.

use std::io::{Cursor, Read};

use zip::{CompressionMethod, ZipArchive};

use super::decoded::Decoded;
use super::error::{ArrayError, MAX_SAMPLES};
use super::request::{Request, direction};
use crate::npy::header::{Header, MAGIC};

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn npy(mut bytes: &[u8], request: &Request) -> Result<Decoded, ArrayError> {
    request.check_unnamed()?;
    // Saving again and again into one open file makes a series.
    let mut arrays = Vec::new();
    while arrays.is_empty() || bytes.starts_with(MAGIC) {
        let size = bytes.len() as u64;
        let header = Header::read(&mut bytes, size)?;
        let (data, rest) = bytes.split_at(header.data_size() as usize);
        arrays.push((header, data));
        bytes = rest;
    }
    if !bytes.is_empty() {
        return Err(ArrayError::Header("more data follow than its shape accounts for"));
    } else if let [(header, data)] = &arrays[..] {
        return snapshot(header, data, request);
    }
    let mut notes = Vec::new();
    let index = request
        .pick(Some(arrays.len()), &mut notes)
        .map_err(|_| ArrayError::Appended(arrays.len()))?;
    let (header, data) = &arrays[index];
    Ok(Decoded { notes, ..decode(header, data, header.matrix()?, [0, 1])? })
}

/// The archive, and the names of its arrays.
fn listed(bytes: &[u8]) -> Result<(Archive<'_>, Vec<String>), ArrayError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = archive
        .file_names()
        .map(|name| Ok(name?.into()))
        .collect::<zip::result::ZipResult<_>>()
        .map_err(damaged)?;
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "content.xml") {
        return Err(ArrayError::Format("a spreadsheet"));
    }
    let mut arrays = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let method = archive.by_index_raw(index).map_err(damaged)?.compression();
        if ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method) {
            return Err(ArrayError::Format(
                "an archive packed with bzip2 or another method than deflate",
            ));
        }
        arrays.extend(name.strip_suffix(".npy").map(String::from));
    }
    Ok((archive, arrays))
}

/// A profile from two vectors of an archive, or else from a matrix of two columns.
pub(super) fn npz_columns(bytes: &[u8], request: &Request) -> Result<Decoded, ArrayError> {
    let (mut archive, names) = listed(bytes)?;
    let mut names = Vec::from_iter(names.iter().map(String::as_str));
    names.retain(|name| open(&mut archive, name).is_ok_and(|open| open.0.long_axes().len() == 1));
    if names.len() < 2 {
        return npz(bytes, request)?.split_pair();
    }
    let [points, values] = request.choose_pair(&names)?.map(|index| {
        let (header, data) = unpack(&mut archive, names[index])?;
        decode(&header, &data, [header.long_axes()[0], 1], [0, 1])
    });
    let (points, values) = (Vec::from_iter(points?.values), values?);
    if points.len() != values.values.len() {
        return Err(ArrayError::CoordinateCount(values.values.dim().into()));
    }
    Ok(Decoded { coordinates: [Some(points), None], ..values })
}

pub(super) fn npz(bytes: &[u8], request: &Request) -> Result<Decoded, ArrayError> {
    let (mut archive, arrays) = listed(bytes)?;
    let arrays = Vec::from_iter(arrays.iter().map(String::as_str));
    let (scales, mut fields): (Vec<&str>, Vec<&str>) =
        arrays.iter().partition(|name| direction(name).is_some());
    fields.retain(|name| {
        let header = open(&mut archive, name).map(|(header, _)| header);
        // Damage is reported, but a time or a label is just no field.
        header.map_or_else(
            |error| !matches!(error, ArrayError::DataType(_) | ArrayError::Empty),
            |header| header.long_axes().len() > 1,
        )
    });
    // With no field in sight, reading an array says best what is wrong with it.
    let (fields, scales) = if fields.is_empty() { (arrays, Vec::new()) } else { (fields, scales) };
    let (header, data) = unpack(&mut archive, fields[request.choose(&fields)?])?;
    let mut decoded = snapshot(&header, &data, request)?;
    let mut points = [None, None];
    for name in scales {
        let (header, data) = unpack(&mut archive, name)?;
        let axis = direction(name).unwrap_or(0);
        let shape = match header.long_axes()[..] {
            [] => continue,
            [length] => [length, 1],
            _ => header.matrix()?,
        };
        points[axis] = Some(decoded.line_of(&decode(&header, &data, shape, [0, 1])?.values, axis));
    }
    decoded.place(points, request.axes)?;
    Ok(decoded)
}

fn damaged(cause: impl ToString) -> ArrayError {
    ArrayError::Archive(cause.to_string())
}

fn open<'a>(archive: &'a mut Archive, name: &str) -> Result<(Header, impl Read + 'a), ArrayError> {
    let mut entry = archive.by_name(&format!("{name}.npy")).map_err(damaged)?;
    let size = entry.size();
    Ok((Header::read(&mut entry, size)?, entry))
}

fn unpack(archive: &mut Archive, name: &str) -> Result<(Header, Vec<u8>), ArrayError> {
    let (header, entry) = open(archive, name)?;
    let promised = header.data_size();
    if promised / header.data_type.bytes as u64 > MAX_SAMPLES as u64 {
        return Err(ArrayError::TooLarge);
    }
    // Asking for one more byte reaches the end of the entry, where its checksum is verified.
    let mut data = Vec::new();
    let found = entry.take(promised + 1).read_to_end(&mut data).map_err(damaged)? as u64;
    if found < promised {
        return Err(ArrayError::CutOff { promised, found });
    } else if found > promised {
        return Err(ArrayError::Header("more data follow than its shape accounts for"));
    }
    Ok((header, data))
}

/// The matrix that was asked for. Time is the first of three axes, unless the last is too short to
/// be a direction of space.
pub(super) fn snapshot(
    header: &Header,
    data: &[u8],
    request: &Request,
) -> Result<Decoded, ArrayError> {
    let (shape, count, is_last) = match header.long_axes()[..] {
        [rows, columns, count @ ..8] if count < rows.min(columns) => {
            ([rows, columns], Some(count), true)
        }
        [count, rows, columns] => ([rows, columns], Some(count), false),
        _ => (header.matrix()?, (header.lengths.len() > 2).then_some(1), false),
    };
    let mut notes = Vec::new();
    let index = request.pick(count, &mut notes)?;
    let is_interleaved = is_last != header.fortran_order;
    let layout =
        if is_interleaved { [index, count.unwrap_or(1)] } else { [index * shape[0] * shape[1], 1] };
    Ok(Decoded { notes, ..decode(header, data, shape, layout)? })
}

/// The matrix whose entries start at the entry `first` of the `data`, and lie `stride` apart.
fn decode(
    header: &Header,
    data: &[u8],
    shape: [usize; 2],
    [first, stride]: [usize; 2],
) -> Result<Decoded, ArrayError> {
    let &Header { data_type, fortran_order, .. } = header;
    Decoded::from_entries(shape, data_type, |row, column| {
        let index = if fortran_order { column * shape[0] + row } else { row * shape[1] + column };
        data_type.decode(&data[(first + index * stride) * data_type.bytes..][..data_type.bytes])
    })
}
