use std::fs;

use eulerstab_io::{ArrayError, Axes, Note, Role, Samples};
use ndarray::Array2;
use proptest::prelude::*;

use crate::{data, printed, psi, sampled};

fn read(bytes: impl AsRef<[u8]>) -> Result<Samples, ArrayError> {
    Samples::from_bytes(bytes.as_ref(), Axes::Yx, Role::Flow)
}

fn stored(name: &str) -> Vec<u8> {
    fs::read(data(name)).unwrap()
}

/// The samples are right to within their stated noise, and that is at most `noise`.
#[track_caller]
fn assert_holds(samples: &Samples, expected: &Array2<f64>, noise: f64) {
    assert_eq!(samples.values.dim(), expected.dim());
    let error = (&samples.values - expected).fold(0.0, |worst, e| e.abs().max(worst));
    assert!(error <= samples.noise + 1e-15, "off by {error}, with noise {}", samples.noise);
    assert!(samples.noise <= noise, "noise {}", samples.noise);
}

#[test]
fn every_numpy_form_gives_the_same_field() {
    let expected = sampled([6, 5], 0, psi);
    let double = ["float64.npy", "fortran.npy", "big-endian.npy", "extra-axes.npy"];
    for name in double.into_iter().chain(["stored.npz", "compressed.npz", "savetxt.txt"]) {
        assert_holds(&read(stored(name)).unwrap(), &expected, 1e-15);
    }
    for name in ["float32.npy", "nearly-real.npy"] {
        assert_holds(&read(stored(name)).unwrap(), &expected, 2e-7);
    }
    assert_holds(&read(stored("float16.npy")).unwrap(), &expected, 1e-3);
    assert_holds(&read(stored("int16.npy")).unwrap(), &(&expected * 1000.0), 0.51);
    let transposed = Samples::read(data("fortran.npy"), Axes::Xy, Role::Flow).unwrap();
    assert_holds(&transposed, &expected.reversed_axes(), 1e-15);
}

#[test]
fn only_a_perturbation_may_be_complex() {
    assert!(matches!(read(stored("complex.npy")), Err(ArrayError::NotReal(_))));
    let samples = Samples::read(data("complex.npy"), Axes::Yx, Role::Perturbation).unwrap();
    assert_holds(&samples, &sampled([6, 5], 0, psi), 1e-15);
    assert_eq!(samples.notes, [Note::RealPartTaken]);
}

#[test]
fn every_text_form_gives_the_same_field() {
    let expected = sampled([6, 5], 0, psi);
    let with = |separator| printed(&expected, separator, |v| format!("{v:.6}"));
    let csv = with(",");
    let indexed = csv.lines().enumerate().map(|(index, line)| format!("{index},{line}\n"));
    let texts = [
        with(", "),
        with("\t").replace('\n', "\r"),
        with("\t").replace('.', ","),
        with(";").replace('.', ",").replace('\n', ";\r\n"),
        with("\u{a0} ").replace('-', "−"),
        printed(&expected, ",", |v| format!("\"{v:.6}\"").replace('.', ",")),
        printed(&expected, "  ", |v| format!("{v:.6E}").replace('E', "D")),
        format!("\u{feff}{}", csv.trim_end()),
        format!("Run 12; ψ at t = 0,5\n,,,,,\na,b,c,d,e,f\n% note\n{csv}\n\nEnd of data\n"),
        format!("6 5\n{}", with(" ")),
        format!(",0,1,2,3,4,5\n{}", String::from_iter(indexed)),
    ];
    for text in texts {
        assert_holds(&read(&text).expect(&text), &expected, 7e-7);
    }
    for (mark, order) in [("\u{feff}", u16::to_le_bytes as fn(_) -> _), ("", u16::to_be_bytes)] {
        let bytes: Vec<u8> = format!("{mark}{csv}").encode_utf16().flat_map(order).collect();
        assert_holds(&read(bytes).unwrap(), &expected, 7e-7);
    }
    assert_eq!(read("1.0-100 2.\n3. 4.0+100\n").unwrap().values[[0, 0]], 1e-100);
}

#[test]
fn single_precision_is_noticed_behind_many_digits() {
    let expected = sampled([6, 5], 0, psi);
    for cell in
        [|v: &f64| format!("{:.18e}", f64::from(*v as f32)), |v: &f64| (*v as f32).to_string()]
    {
        assert_holds(&read(printed(&expected, " ", cell)).unwrap(), &expected, 3e-7);
    }
}

#[test]
fn end_points_are_dropped_only_when_they_are_end_points() {
    type Function = fn(f64, f64) -> f64;
    let notes = |f: Function, grid, extra, digits: usize| {
        let samples = read(printed(&sampled(grid, extra, f), " ", |v| format!("{v:.digits$}")));
        let samples = samples.unwrap();
        assert_eq!(samples.values.dim(), (grid[1], grid[0]));
        samples.notes
    };
    let cells: Function = |x, y| x.cos() * y.cos();
    for f in [psi, cells, |_, y: f64| y.cos()] {
        for (grid, digits) in [([8, 7], 15), ([32, 32], 6), ([512, 16], 3)] {
            assert_eq!(notes(f, grid, 1, digits), [Note::EndPointsDropped { x: true, y: true }]);
            assert_eq!(notes(f, grid, 0, digits), []);
        }
    }
    // The last samples of these equal the first, although no end point is repeated.
    let bump: Function = |x, y| (-5.0 * (x - 3.0).hypot(y - 3.0).powi(2)).exp();
    const HALF_STEP: f64 = std::f64::consts::PI / 32.0;
    for f in [bump, |x, y| (x + HALF_STEP).cos() * (y + HALF_STEP).cos()] {
        assert_eq!(notes(f, [32, 32], 0, 12), []);
    }
}

#[test]
fn faults_are_named_and_located() {
    let npy = stored("float64.npy");
    let edited = |from: &str, to: &str| {
        let header = String::from_utf8_lossy(&npy[10..128]).replace(from, to);
        [&npy[..10], &header.as_bytes()[..118], &npy[128..]].concat()
    };
    let mut with_nan = npy.clone();
    with_nan[128 + 8 * 8..][..8].copy_from_slice(&f64::NAN.to_le_bytes());
    let points: String = (1..9).map(|n| format!("{}.5 {}.5 0.{n}\n", n % 3, n / 3)).collect();
    let cases: [(&[u8], &str); 28] = [
        (b"", "empty"),
        (b"# only a comment\n", "empty"),
        (b"1 5 3\n4 5\n7 8 9\n", "line 2 has 2 numbers"),
        (b"1 5 3\n4 NaN 6\n", "line 2, column 2"),
        (b"1,5,x\n4,5,6\n7,8,9\n", "line 1, column 3"),
        (b"#DIV/0!,5,3\n4,5,6\n7,8,9\n", "line 1, column 1"),
        (b"1.000,5;2.000,5\n1,5;2,5\n3,5;4,5\n", "line 1, column 1"),
        (b"(1+2j) (3+0j)\n(1+0j) (0+1j)\n", "not a real number"),
        (b"1,5,3\n4,,6\n", "line 2, column 2"),
        (b"1,5;2,5\n1.234;2,5\n", "decimal mark"),
        (b"1.25 2.25\n3.25 4.2", "cut off"),
        (b"1 5 3\n", "two axes"),
        (points.as_bytes(), "x = 0.5, y = 0.5 is missing"),
        (b"MATLAB 5.0 MAT-file\0", "cut off"),
        (&npy[..200], "promises 240 bytes"),
        (&edited("(5, 6)", "(9999999999, 9999999999)"), "cut off"),
        (&edited("(5, 6)", "(30,   )"), "[30]"),
        (&stored("long-double.npy"), "long double"),
        (&stored("bzip2.npz"), "bzip2"),
        (&stored("twice.npy"), "2 arrays were saved"),
        (&stored("series.npy"), "3 snapshots"),
        (b"1,5,3\n,,\n4,5,6\n", "line 2 is an empty row"),
        (b"1\t5\t3\n\t\t\n4\t5\t6\n", "line 2 is an empty row"),
        (b"1 5 3\nnan nan nan\n4 5 6\n", "line 2, column 1"),
        (b"1 5 nan\n4 5 nan\n", "line 1, column 3"),
        (&edited("<f8", "<U2"), "<U2"),
        (&with_nan, "row 2, column 3"),
        (&stored("fields.npz"), "2 arrays"),
    ];
    for (bytes, words) in cases {
        let message = read(bytes).expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn every_truncation_of_a_binary_file_is_refused() {
    for bytes in ["float32.npy", "compressed.npz"].map(stored) {
        assert!((0..bytes.len()).all(|length| read(&bytes[..length]).is_err()));
    }
}

fn mutated() -> impl Strategy<Value = Vec<u8>> {
    let names = ["fortran.npy", "int16.npy", "stored.npz", "compressed.npz", "savetxt.txt"];
    let others = ["float16.npy", "series.npy", "twice.npy", "mesh.npz"].map(stored);
    let texts = crate::layouts::texts().map(String::into_bytes);
    let files = [&names.map(stored)[..], &others, &texts].concat();
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b"0189e-,.;()' \n".to_vec())];
    let edits = prop::collection::vec((any::<prop::sample::Index>(), byte), 1..5);
    (prop::sample::select(files), edits).prop_map(|(mut bytes, edits)| {
        edits.into_iter().for_each(|(index, byte)| *index.get_mut(&mut bytes) = byte);
        bytes
    })
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(6000))]

    #[test]
    fn any_bytes_give_finite_samples_or_an_error(bytes in prop_oneof![
        any::<Vec<u8>>(),
        "([-+.,;eD \t\n\"#−0-4]|nan|e999){0,40}".prop_map(String::into_bytes),
        mutated(),
    ]) {
        for samples in [Role::StreamFunction, Role::Flow].map(|role| Samples::from_bytes(&bytes, Axes::Yx, role)).into_iter().flatten() {
            prop_assert!(samples.values.iter().all(|value| value.is_finite()));
            prop_assert!(samples.noise.is_finite() && !samples.values.is_empty());
        }
    }
}
