//! MATLAB's files of versions 5 to 7, which are read as a stream so that no array is held whole.
//!
//! After a header come elements, each a type, a size and contents padded to eight bytes. An array is
//! an element that holds others: flags, lengths, name, and numbers or fields. It may be deflated.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use flate2::read::ZlibDecoder;
use ndarray::{ArrayD, Dimension, ShapeBuilder};
use num_complex::Complex64;

use super::store::{Origin, Store, Variable, damaged};
use crate::array::error::ArrayError;
use crate::npy::header::{DataType, Kind};

const HEADER: u64 = 128;
const ARRAY: u32 = 14;
const DEFLATED: u32 = 15;
const STRUCTURE: u8 = 2;
/// No name or list of lengths is longer, and no structure deeper.
const MOST_BYTES: u64 = 1 << 20;
const MOST_LEVELS: usize = 16;

pub(super) struct Matlab<'a> {
    origin: Origin<'a>,
    is_big_endian: bool,
    variables: Vec<Variable>,
    places: Vec<Place>,
}

/// Where the numbers of an array are.
#[derive(Clone, Copy)]
struct Place {
    /// In the file, of the outermost element.
    element: u64,
    /// In the [`Stream`] of that.
    offset: u64,
    is_complex: bool,
}

impl<'a> Matlab<'a> {
    pub(super) fn open(origin: Origin<'a>) -> Result<Self, ArrayError> {
        let mut file =
            Self { origin, is_big_endian: false, variables: Vec::new(), places: Vec::new() };
        file.list().map_err(damaged)?;
        Ok(file)
    }

    fn list(&mut self) -> io::Result<()> {
        self.is_big_endian = match &self.raw(HEADER - 4)?.bytes(4)?[..] {
            b"\0\x01IM" => false,
            b"\x01\0MI" => true,
            _ => return Err(io::Error::other("its header has no known version")),
        };
        let (mut element, end) = (HEADER, self.origin.size().map_err(io::Error::other)?);
        while element < end {
            let next = element + 8 + self.raw(element)?.tag()?.1;
            if next > end {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            self.list_array(&mut self.stream(element)?, element, &[])?;
            element = next;
        }
        Ok(())
    }

    /// Lists the array that comes next, which is a field if it has a `path`. Returns where it ends.
    fn list_array(
        &mut self,
        stream: &mut Stream,
        element: u64,
        path: &[String],
    ) -> io::Result<u64> {
        let (code, size) = stream.tag()?;
        let end = stream.position + size;
        if code != ARRAY || size == 0 || path.len() > MOST_LEVELS {
            return Ok(end);
        }
        let flags = stream.words()?.first().copied().unwrap_or_default();
        let (class, is_complex) = (flags as u8, flags & 0x800 != 0);
        // Objects have a layout of their own.
        if class > 15 {
            return Ok(end);
        }
        let (lengths, own) = (stream.words()?, text(&stream.contents()?));
        let path = if path.is_empty() { &[own] } else { path };
        if class == STRUCTURE && lengths.iter().all(|&length| length == 1) {
            let width = stream.words()?.first().map_or(1, |&width| width.max(1));
            for field in stream.contents()?.chunks(width as usize) {
                let end = self.list_array(stream, element, &[path, &[text(field)]].concat())?;
                stream.skip_to(end)?;
            }
            return Ok(end);
        }
        let other = |name: &str| Err(ArrayError::DataType(name.into()));
        let data_type = match class {
            _ if flags & 0x200 != 0 => other("logical"),
            6..=15 => {
                // From double and single on, the classes are signed and unsigned integers in turn.
                let kind = if class < 8 {
                    Kind::Float
                } else {
                    [Kind::Signed, Kind::Unsigned][usize::from(class % 2)]
                };
                let bytes = if class < 8 { 8 >> (class - 6) } else { 1 << ((class - 8) / 2) };
                DataType::new(kind, bytes, false).ok_or(ArrayError::Empty)
            }
            5 => other("sparse"),
            4 => other("char"),
            _ => other("cell, or array of structures"),
        };
        let variable = Variable::new(path.join("/"), lengths.into_iter().map(u64::from), data_type);
        self.variables.push(Variable { is_column_major: true, ..variable });
        self.places.push(Place { element, offset: stream.position, is_complex });
        Ok(end)
    }

    fn raw(&self, start: u64) -> io::Result<Stream<'a>> {
        let input: Box<dyn Read> = match self.origin {
            Origin::Bytes(bytes) => Box::new(bytes.get(start as usize..).unwrap_or_default()),
            Origin::File(path) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(start))?;
                Box::new(BufReader::new(file))
            }
        };
        Ok(Stream { input, position: 0, is_big_endian: self.is_big_endian })
    }

    /// The array whose element is at `start`, inflated if need be.
    fn stream(&self, start: u64) -> io::Result<Stream<'a>> {
        let mut stream = self.raw(start)?;
        let input: Box<dyn Read> = match stream.tag()? {
            (DEFLATED, size) => Box::new(BufReader::new(ZlibDecoder::new(stream.input.take(size)))),
            (_, size) => Box::new(self.raw(start)?.input.take(8 + size)),
        };
        Ok(Stream { input, position: 0, is_big_endian: self.is_big_endian })
    }

    /// The entries within the `ranges`, with the first index running fastest.
    fn entries(&self, index: usize, ranges: &[Range<usize>]) -> io::Result<Vec<Complex64>> {
        let (Place { element, offset, is_complex }, dimensions) =
            (self.places[index], &self.variables[index].dimensions);
        let (mut stream, mut entries) = (self.stream(element)?, Vec::new());
        stream.skip_to(offset)?;
        let total =
            dimensions.iter().fold(1_u64, |total, one| total.saturating_mul(one.length as u64));
        for is_imaginary in [false, true].into_iter().take(1 + usize::from(is_complex)) {
            let (code, size) = stream.tag()?;
            // Whole numbers may be stored in a narrower type than their class.
            let fits = |stored: &DataType| total.checked_mul(stored.bytes as u64) == Some(size);
            let stored = stream
                .data_type(code)
                .filter(fits)
                .ok_or(io::Error::other("an array has the wrong size"))?;
            let (start, mut done) = (stream.position, 0);
            for place in ndarray::indices(Vec::from_iter(ranges[1..].iter().rev().map(Range::len)))
            {
                let indices =
                    place.slice().iter().chain(&[0]).zip(ranges.iter().zip(dimensions).rev());
                let first = indices.fold(0, |first, (index, (range, one))| {
                    first * one.length + range.start + index
                });
                stream.skip_to(start + (first * stored.bytes) as u64)?;
                for entry in stream
                    .bytes((ranges[0].len() * stored.bytes) as u64)?
                    .chunks_exact(stored.bytes)
                {
                    if is_imaginary {
                        entries[done] += Complex64::I * stored.decode(entry);
                    } else {
                        entries.push(stored.decode(entry));
                    }
                    done += 1;
                }
            }
            stream.skip_to((start + size).next_multiple_of(8))?;
        }
        // The checksum of a deflated array is at its end.
        io::copy(&mut stream.input, &mut io::sink())?;
        Ok(entries)
    }
}

impl Store for Matlab<'_> {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn block(
        &self,
        index: usize,
        ranges: &[Range<usize>],
    ) -> Result<ArrayD<Complex64>, ArrayError> {
        let shape = Vec::from_iter(ranges.iter().map(Range::len));
        ArrayD::from_shape_vec(shape.f(), self.entries(index, ranges).map_err(damaged)?)
            .map_err(damaged)
    }
}

struct Stream<'a> {
    input: Box<dyn Read + 'a>,
    position: u64,
    is_big_endian: bool,
}

impl Stream<'_> {
    fn advance(&mut self, count: u64, output: &mut impl io::Write) -> io::Result<()> {
        self.position += count;
        let is_whole = io::copy(&mut (&mut self.input).take(count), output)? == count;
        if is_whole { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    fn bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.advance(count, &mut bytes).map(|()| bytes)
    }

    fn skip_to(&mut self, position: u64) -> io::Result<()> {
        let count =
            position.checked_sub(self.position).ok_or(io::Error::other("its elements overlap"))?;
        self.advance(count, &mut io::sink())
    }

    fn word(&self, bytes: [u8; 4]) -> u32 {
        if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    /// The type and the size of the next element. One of up to four bytes has both in one word.
    fn tag(&mut self) -> io::Result<(u32, u64)> {
        let mut next = || self.bytes(4).map(|bytes| self.word(bytes.as_chunks().0[0]));
        match next()? {
            code @ ..=0xffff => Ok((code, next()?.into())),
            both => Ok((both & 0xffff, (both >> 16).into())),
        }
    }

    /// Those of the next element, which must be a short one.
    fn contents(&mut self) -> io::Result<Vec<u8>> {
        let size = Some(self.tag()?.1).filter(|&size| size <= MOST_BYTES);
        let bytes = self.bytes(size.ok_or(io::Error::other("an array has a false header"))?)?;
        self.skip_to(self.position.next_multiple_of(8)).map(|()| bytes)
    }

    fn words(&mut self) -> io::Result<Vec<u32>> {
        Ok(self.contents()?.as_chunks().0.iter().map(|&bytes| self.word(bytes)).collect())
    }

    fn data_type(&self, code: u32) -> Option<DataType> {
        let integer = [Kind::Unsigned, Kind::Signed][code as usize % 2];
        let (kind, bytes) = match code {
            1..=6 => (integer, 1 << ((code - 1) / 2)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return None,
        };
        DataType::new(kind, bytes, self.is_big_endian)
    }
}

fn text(padded: &[u8]) -> String {
    String::from_utf8_lossy(padded.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}
