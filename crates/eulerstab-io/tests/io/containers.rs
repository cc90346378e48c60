//! NetCDF, HDF5 and MATLAB files, as `data/containers/make.py` writes them with other libraries.

use std::f64::consts::TAU;
use std::fs;

use eulerstab_io::{
    ArrayError, Axes, Columns, Error, FlowInput, FlowReader, NetcdfWriter, Role, Samples,
};
use num_complex::Complex64;
use proptest::prelude::*;

use crate::layouts::{assert_is_psi, assert_says};
use crate::{data, psi, sampled};

fn read(argument: &str, snapshot: Option<i64>) -> Result<FlowInput, Error> {
    let mut reader = FlowReader::default();
    reader.snapshot = snapshot;
    reader.stream_function(data(&format!("containers/{argument}")))
}

#[test]
fn every_writer_gives_the_field_in_its_box() {
    for (argument, snapshot) in [
        ("grouped.nc", Some(1)),
        ("grouped.nc#/output/fields/psi", Some(-2)),
        ("ocean.nc#ψ", Some(1)),
        ("tasks.h5#velocity[0]", Some(1)),
        ("plain.h5#psi", None),
        ("v6.mat", None),
        ("v7.mat#run.psi", Some(1)),
        ("v73.mat", Some(1)),
    ] {
        assert_is_psi(read(argument, snapshot), 2.0 * TAU);
    }
    let negative = read("tasks.h5#tasks/velocity[1]", Some(1)).unwrap().field;
    assert!((negative.at(0.4, 1.7) + psi(0.2, 1.7)).abs() < 1e-12);
}

#[test]
fn packed_integers_have_the_precision_of_their_step() {
    let FlowInput { field, precision, .. } = read("classic.nc", Some(1)).unwrap();
    assert!((field.at(0.4, 1.7) - psi(0.2, 1.7)).abs() < 1e-4);
    assert!((1e-6..=1e-4).contains(&precision) && field.nonzero_modes().count() == 6);
}

#[test]
fn what_cannot_be_read_is_named() {
    for (argument, snapshot, words) in [
        ("masked.nc", Some(1), "5 of the samples are missing, the first in row 1, column 6"),
        ("classic.nc", None, "3 snapshots"),
        ("classic.nc#zeta", Some(0), "[\"psi\"]"),
        ("classic.nc#energy", Some(0), "two axes"),
        ("tasks.h5", Some(0), "\"tasks/velocity[0]\", \"tasks/velocity[1]\""),
        ("plain.h5#lzf", None, "unknown compression"),
        ("virtual.h5", None, "virtual dataset"),
        ("plain.h5#psi", Some(0), "no series"),
        ("v6.mat#title", None, "`char`"),
        ("v73.mat#title", None, "`char`"),
    ] {
        assert_says(read(argument, snapshot), words);
    }
}

#[test]
fn a_profile_is_a_vector_with_its_coordinate() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = NetcdfWriter::create(
        &file,
        &["u", "b"],
        &[("depth", &[2.0, 1.0, 0.25])],
        &Default::default(),
    )
    .unwrap();
    [[4.0, 5.0, 6.0], [0.0; 3]].iter().for_each(|row| writer.write_row(row).unwrap());
    writer.finish().unwrap();
    let Columns { coordinates, values, .. } = Columns::read(&file, Some("u")).unwrap();
    assert_eq!((coordinates, values), (vec![0.25, 1.0, 2.0], vec![6.0, 5.0, 4.0]));
    assert!(Columns::read(&file, None).unwrap_err().to_string().contains("[\"u\", \"b\"]"));
}

#[test]
fn a_complex_field_is_read_back_as_its_real_part() {
    let (file, values) = (tempfile::NamedTempFile::new().unwrap(), sampled([6, 5], 0, psi));
    let [x, y] = [6, 5].map(|n| Vec::from_iter((0..n).map(|i| TAU * f64::from(i) / f64::from(n))));
    let settings =
        serde_json::json!({ "size": [TAU, TAU], "filter": "none", "axial": null, "request": {} });
    let mut writer =
        NetcdfWriter::create(&file, &["w"], &[("y", &y), ("x", &x)], settings.as_object().unwrap())
            .unwrap();
    for row in values.mapv(|value| Complex64::new(value, 1.0)).rows() {
        writer.write_row(row).unwrap();
    }
    writer.finish().unwrap();
    assert_eq!(Samples::read(&file, Axes::Yx, Role::Perturbation).unwrap().values, values);
    assert!(matches!(
        Samples::read(&file, Axes::Yx, Role::Flow),
        Err(Error::Array(_, ArrayError::NotReal(_)))
    ));
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(1500))]

    /// A changed number is no damage that can be seen, so only a file that is cut off must fail.
    #[test]
    fn damage_is_an_error_or_harmless(
        name in prop::sample::select(&["classic.nc", "grouped.nc", "ocean.nc", "v6.mat", "v7.mat", "v73.mat"]),
        place in any::<prop::sample::Index>(),
        byte in proptest::option::of(prop_oneof![Just(0x7f_u8), Just(0xff), any::<u8>()]),
    ) {
        let mut bytes = fs::read(data(&format!("containers/{name}"))).unwrap();
        let (place, file) = (place.index(bytes.len()), tempfile::NamedTempFile::new().unwrap());
        match byte {
            Some(byte) => bytes[place] = byte,
            None => bytes.truncate(place),
        }
        fs::write(&file, bytes).unwrap();
        let mut reader = FlowReader::default();
        reader.snapshot = (name != "v6.mat").then_some(1);
        match reader.stream_function(file.path()) {
            Ok(FlowInput { field, .. }) if byte.is_none() => {
                let stretch = TAU / field.torus().size()[0];
                prop_assert!((field.at(0.4, 1.7) - psi(0.4 * stretch, 1.7)).abs() < 1e-4);
            }
            outcome => prop_assert!(!format!("{outcome:?}").contains("cannot be decoded"), "a decoder panicked"),
        }
    }
}
