//! The header of a `.npy` file: a magic string, a version, and a Python dictionary.

use std::io::Read;

use num_complex::Complex64;

use crate::ArrayError::{self, Header as malformed};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy itself refuses headers over 10,000 bytes.
const MAX_HEADER: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Float,
    Complex,
    Signed,
    Unsigned,
}

/// How one entry is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DataType {
    pub(crate) kind: Kind,
    pub(crate) bytes: usize,
    big_endian: bool,
}

impl DataType {
    pub(crate) fn parse(descriptor: &str) -> Option<Self> {
        let (kind, bytes) =
            descriptor.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
        let kinds =
            [("f", Kind::Float), ("c", Kind::Complex), ("i", Kind::Signed), ("u", Kind::Unsigned)];
        let (_, kind) = kinds.into_iter().find(|known| known.0 == kind)?;
        Self::new(kind, bytes.parse().ok()?, descriptor.starts_with('>'))
    }

    /// The type, if entries of that kind can have this size.
    pub(crate) fn new(kind: Kind, bytes: usize, big_endian: bool) -> Option<Self> {
        let is_known = matches!(
            (kind, bytes),
            (Kind::Float, 2 | 4 | 8)
                | (Kind::Complex, 8 | 16)
                | (Kind::Signed | Kind::Unsigned, 1 | 2 | 4 | 8)
        );
        is_known.then_some(Self { kind, bytes, big_endian })
    }

    pub(crate) fn decode(self, entry: &[u8]) -> Complex64 {
        let word = |bytes: &[u8]| {
            let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
            if self.big_endian {
                bytes.iter().fold(0, append)
            } else {
                bytes.iter().rfold(0, append)
            }
        };
        let float = |bytes: &[u8]| match bytes.len() {
            2 => half(word(bytes) as u16),
            4 => f32::from_bits(word(bytes) as u32).into(),
            _ => f64::from_bits(word(bytes)),
        };
        match self.kind {
            Kind::Float => float(entry).into(),
            Kind::Complex => {
                let (re, im) = entry.split_at(self.bytes / 2);
                Complex64::new(float(re), float(im))
            }
            Kind::Unsigned => (word(entry) as f64).into(),
            Kind::Signed => {
                let unused = 64 - 8 * self.bytes;
                (((word(entry) << unused) as i64 >> unused) as f64).into()
            }
        }
    }
}

/// The value of a float16.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023) / 1024.0);
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub(crate) data_type: DataType,
    pub(crate) fortran_order: bool,
    pub(crate) lengths: Vec<usize>,
    /// Where the data start.
    pub(crate) offset: u64,
}

impl Header {
    /// Reads the header, and checks that a file of `file_size` bytes holds the data it promises.
    pub(crate) fn read(source: &mut impl Read, file_size: u64) -> Result<Self, ArrayError> {
        let mut next = |count: usize| {
            let mut bytes = vec![0; count];
            source.read_exact(&mut bytes).map(|()| bytes).map_err(|_| malformed("it is cut off"))
        };
        let width = match next(MAGIC.len() + 2)?.strip_prefix(MAGIC) {
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            Some(_) => return Err(malformed("its version is unknown")),
            None => return Err(malformed("the file does not start as .npy files do")),
        };
        let length = next(width)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte));
        if length > MAX_HEADER {
            return Err(malformed("it is longer than the limit of 64 KiB"));
        }
        let offset = (MAGIC.len() + 2 + width + length) as u64;
        let header = Self::parse(&String::from_utf8_lossy(&next(length)?), offset)?;

        let (promised, found) = (header.data_size(), file_size.saturating_sub(offset));
        if promised > found { Err(ArrayError::CutOff { promised, found }) } else { Ok(header) }
    }

    pub(crate) fn data_size(&self) -> u64 {
        (self.lengths.iter()).fold(self.data_type.bytes as u64, |n, &m| n.saturating_mul(m as u64))
    }

    /// The lengths other than one.
    pub(crate) fn long_axes(&self) -> Vec<usize> {
        self.lengths.iter().copied().filter(|&length| length != 1).collect()
    }

    /// The rows and columns of an array that is a matrix, but for extra axes of length one.
    pub(crate) fn matrix(&self) -> Result<[usize; 2], ArrayError> {
        match (&self.lengths[..], &self.long_axes()[..]) {
            (&[rows, columns], _) | (_, &[rows, columns]) => Ok([rows, columns]),
            _ => Err(ArrayError::Shape(self.lengths.clone())),
        }
    }

    fn parse(dictionary: &str, offset: u64) -> Result<Self, ArrayError> {
        let dictionary = dictionary.replace('"', "'").replace(char::is_whitespace, "");
        let after = |key: &str| dictionary.split_once(key).map(|(_, rest)| rest);
        let between = |key: &str, end: char| Some(after(key)?.split_once(end)?.0);

        let descriptor = between("'descr':'", '\'')
            .or(after("'descr':[").map(|_| "records"))
            .ok_or(malformed("it has no `descr`"))?;
        let data_type = DataType::parse(descriptor)
            .ok_or_else(|| ArrayError::DataType(descriptor.chars().take(20).collect()))?;
        let fortran_order = match after("'fortran_order':") {
            Some(rest) if rest.starts_with("True") => true,
            Some(rest) if rest.starts_with("False") => false,
            _ => return Err(malformed("it has no `fortran_order`")),
        };
        // Python 2 wrote long integers with an L.
        let length = |length: &str| length.trim_end_matches('L').parse().ok();
        let lengths: Vec<usize> = between("'shape':(", ')')
            .and_then(|lengths| lengths.split_terminator(',').map(length).collect())
            .ok_or(malformed("it has no valid `shape`"))?;
        if lengths.contains(&0) {
            return Err(ArrayError::Empty);
        }
        Ok(Self { data_type, fortran_order, lengths, offset })
    }
}

/// A version 1.0 header for C order, padded so that the data start at a multiple of 64.
pub(crate) fn encode(descriptor: &str, shape: &[usize]) -> Vec<u8> {
    let shape = Vec::from_iter(shape.iter().map(usize::to_string)).join(", ");
    let dictionary =
        format!("{{'descr': '{descriptor}', 'fortran_order': False, 'shape': ({shape}), }}");
    let prelude = MAGIC.len() + 4;
    let length = (prelude + dictionary.len() + 1).next_multiple_of(64) - prelude;
    let padded = format!("{dictionary:<0$}\n", length - 1);
    [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}
