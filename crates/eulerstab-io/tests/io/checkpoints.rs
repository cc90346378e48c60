use std::fs;
use std::path::Path;

use eulerstab_io::{CheckpointReader, CheckpointWriter, Damage, Error};
use ndarray::{Array2, s};
use num_complex::Complex64;
use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
use proptest::prelude::*;

use crate::{data, names_in};

const SAMPLE: &str = "version-1.checkpoint";

/// The rows of the stored sample, whose header is (0.1, 7).
fn rows() -> Array2<Complex64> {
    Array2::from_shape_fn((3, 2), |(row, column)| Complex64::new(row as f64, column as f64))
}

fn damage(path: &Path, bytes: &[u8]) -> Damage {
    fs::write(path, bytes).unwrap();
    match CheckpointReader::open(path).and_then(|mut reader| reader.read_rows(0..3)) {
        Err(Error::Checkpoint(_, damage)) => damage,
        other => panic!("{other:?}"),
    }
}

#[test]
fn version_one_is_read_and_written() {
    let mut reader = CheckpointReader::open(data(SAMPLE)).unwrap();
    assert_eq!(reader.header::<(f64, u32)>().unwrap(), (0.1, 7));
    assert_eq!(reader.read_rows(1..3).unwrap(), rows().slice(s![1.., ..]));
    assert!(matches!(reader.read_rows(2..4), Err(Error::Rows(..))));
    assert!(matches!(reader.header::<String>(), Err(Error::Checkpoint(_, Damage::OtherHeader(_)))));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let mut writer = CheckpointWriter::create(&path, &(0.1, 7), [3, 2]).unwrap();
    rows().rows().into_iter().for_each(|row| writer.write_row(row).unwrap());
    writer.finish().unwrap();
    assert_eq!(fs::read(path).unwrap(), fs::read(data(SAMPLE)).unwrap());
}

#[test]
fn all_damage_is_found_and_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let good = fs::read(data(SAMPLE)).unwrap();
    let (row_size, first_row) = (36, good.len() - 3 * 36);
    for index in 0..good.len() {
        assert!(matches!(damage(&path, &good[..index]), Damage::Length { .. }));
        let mut bytes = good.clone();
        bytes[index] ^= 1 << (index % 8);
        let expected = match index {
            0..8 => Damage::NotACheckpoint,
            _ if index < first_row => Damage::HeaderChecksum,
            _ => Damage::RowChecksum((index - first_row) / row_size),
        };
        assert_eq!(damage(&path, &bytes), expected);
    }
    // Only the last row is damaged now, and the others can be read.
    assert!(CheckpointReader::open(&path).unwrap().read_rows(0..2).is_ok());

    let mut swapped = good.clone();
    swapped[first_row..].rotate_left(row_size);
    assert_eq!(damage(&path, &swapped), Damage::RowChecksum(0));

    let mut newer = good;
    newer[8] = 2;
    let checksum = crc32fast::hash(&newer[..40]);
    newer[40..44].copy_from_slice(&checksum.to_le_bytes());
    assert_eq!(damage(&path, &newer), Damage::UnknownVersion(2));
}

#[test]
fn a_failed_write_keeps_the_last_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    fs::copy(data(SAMPLE), &path).unwrap();
    assert!(CheckpointWriter::create(&path, &f64::NAN, [0, 0]).is_err());
    let mut writer = CheckpointWriter::create(&path, &1.0, [2, 1]).unwrap();
    assert!(matches!(writer.write_row(&[Complex64::I; 2]), Err(Error::Rows(..))));
    writer.write_row(&[Complex64::I]).unwrap();
    assert!(matches!(writer.finish(), Err(Error::Rows(..))));
    assert_eq!(names_in(folder.path()), ["state"]);
    assert_eq!(fs::read(path).unwrap(), fs::read(data(SAMPLE)).unwrap());
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(300))]

    #[test]
    fn any_changed_byte_is_found(place: prop::sample::Index, change in 1..=255_u8, is_cut: bool) {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("state");
        let mut bytes = fs::read(data(SAMPLE))?;
        *place.get_mut(&mut bytes) ^= change;
        fs::write(&path, &bytes[..if is_cut { place.index(bytes.len()) } else { bytes.len() }])?;
        let read = CheckpointReader::open(&path).and_then(|mut file| file.read_rows(0..file.shape()[0]));
        prop_assert!(matches!(read, Err(Error::Checkpoint(..))));
    }
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(8))]

    #[test]
    fn floats_keep_every_bit(
        values in prop::collection::vec(POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, 500),
    ) {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("state");
        let mut writer = CheckpointWriter::create(&path, &values, [1, values.len()])?;
        writer.write_row(&Vec::from_iter(values.iter().map(Complex64::from)))?;
        writer.finish()?;
        let mut reader = CheckpointReader::open(&path)?;
        let (header, row): (Vec<f64>, _) = (reader.header()?, reader.read_rows(0..1)?);
        for (index, value) in values.iter().enumerate() {
            prop_assert_eq!([header[index], row[[0, index]].re].map(f64::to_bits), [value.to_bits(); 2]);
        }
    }
}
