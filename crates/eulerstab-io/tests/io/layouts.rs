//! Names, snapshots and coordinates.

use std::f64::consts::{PI, TAU};

use eulerstab_io::{Axes, Error, FlowInput, FlowReader, Note};
use eulerstab_torus::Torus;

use crate::{data, psi};

fn read(reader: FlowReader, text: &str, name: &str) -> Result<FlowInput, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    reader.stream_function(format!("{}{name}", file.path().display()))
}

fn at_snapshot(snapshot: i64) -> FlowReader<'static> {
    let mut reader = FlowReader::default();
    reader.snapshot = Some(snapshot);
    reader
}

/// The input is `psi` stretched to this `width`, in the coordinates of its file.
#[track_caller]
pub(crate) fn assert_is_psi(input: Result<FlowInput, Error>, width: f64) {
    let field = input.unwrap().field;
    assert_eq!(field.torus().size(), [width, TAU]);
    assert!((field.at(0.4, 1.7) - psi(0.4 * TAU / width, 1.7)).abs() < 1e-5);
}

#[track_caller]
pub(crate) fn assert_says(input: Result<FlowInput, Error>, words: &str) {
    let message = input.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// A `line` for each point of a box of 4π × 2π, in a scrambled order.
fn list(line: impl Fn(f64, f64, f64) -> String) -> String {
    let point = |n: usize| (-1.0 + (n % 12) as f64 * PI / 3.0, (0.5 + (n / 12) as f64) * PI / 5.0);
    (0..120).map(|n| point(n * 7 % 120)).map(|(x, y)| line(x, y, psi(x / 2.0, y)) + "\n").collect()
}

/// A table with these labels across and down.
fn table(corner: &str, across: &[f64], down: &[f64], f: impl Fn(f64, f64) -> f64) -> String {
    let line = |label: String, cell: &dyn Fn(f64) -> f64| {
        label + &String::from_iter(across.iter().map(|&a| format!(",{:.6}", cell(a)))) + "\n"
    };
    let rows = down.iter().map(|&d| line(format!("{d:.6}"), &|a| f(a, d)));
    line(corner.into(), &|a| a) + &String::from_iter(rows)
}

/// The same field in every layout that has coordinates.
pub(crate) fn texts() -> [String; 9] {
    let xs = Vec::from_iter((-2..15).map(|i| f64::from(i) * PI / 3.0));
    let ys = Vec::from_iter((0..=10).rev().map(|j| f64::from(j) * PI / 5.0));
    let f = |x: f64, y| psi(x / 2.0, y);
    let block = |&x: &f64| String::from_iter(ys.iter().map(|&y| format!("{x} {y} {}\n", f(x, y))));
    let columns = list(|x, y, w| format!("{x},{y},{w}"));
    let numbered = columns.lines().enumerate().map(|(n, line)| format!("{n},{line}\n"));
    [
        list(|x, y, w| format!("{x:.6} {y:.6} {w:.6}")),
        format!("w;Y [m];X [m];z\n{}", list(|x, y, w| format!("{w};{y};{x};0")).replace('.', ",")),
        format!("# y x psi\n{}", list(|x, y, w| format!("{y} {x} {w}"))),
        format!(",x,y,psi\n{}", String::from_iter(numbered)),
        Vec::from_iter(xs.iter().map(block)).join("\n"),
        table("", &xs, &ys, f),
        table("17", &xs, &ys, f),
        table("y\\x", &xs, &ys, f),
        table("x", &ys, &xs, |y, x| f(x, y)),
    ]
}

#[test]
fn coordinates_set_the_box_the_origin_and_the_order() {
    for text in texts() {
        assert_is_psi(read(FlowReader::default(), &text, ""), 2.0 * TAU);
    }
    for name in ["fields.npz#psi", "mesh.npz"] {
        assert_is_psi(FlowReader::default().stream_function(data(name)), 2.0 * TAU);
    }
}

#[test]
fn names_and_snapshots_choose_one_field() {
    for (name, snapshot) in [("series.npy", -2), ("time-last.npy", 1), ("twice.npy", -1)] {
        assert_is_psi(at_snapshot(snapshot).stream_function(data(name)), TAU);
    }
    let lines = list(|x, y, w| format!("2,{x},{y},{w},{x}\n1,{x},{y},0,{w}"));
    let text = format!("t,x,y,a,b\n{lines}");
    assert_is_psi(read(at_snapshot(-1), &text, "#a"), 2.0 * TAU);
    assert_is_psi(read(at_snapshot(0), &text, "#b"), 2.0 * TAU);
    assert_says(read(at_snapshot(0), &text, ""), r#"["a", "b"]"#);
    assert_says(read(at_snapshot(0), &text, "#c"), r#"["a", "b"]"#);
    assert_says(read(at_snapshot(2), &text, "#a"), "2 snapshots");
    assert_says(read(FlowReader::default(), &text, "#a"), "2 snapshots");
    let matrix = crate::printed(&crate::sampled([6, 5], 0, psi), " ", f64::to_string);
    assert_is_psi(read(at_snapshot(1), &format!("{matrix}\n{matrix}"), ""), TAU);
}

#[test]
fn options_that_contradict_the_input_are_refused() {
    let (plain, texts) = (FlowReader::default(), texts());
    let (mut sized, mut turned) = (plain, plain);
    (sized.torus, turned.axes) = (Some(Torus::default()), Axes::Xy);
    assert_says(read(sized, &texts[0], ""), "period of 1.256637e1 in x");
    assert_says(read(turned, &texts[1], ""), "`axes`");
    assert_says(read(plain, &list(|x, y, w| format!("{x} {} {w}", y * y)), ""), "y are uneven");
    assert_says(read(at_snapshot(0), &texts[0], ""), "`snapshot`");
    assert_says(
        read(plain, &format!("x,y\n{}", list(|x, y, _| format!("{x},{y}"))), ""),
        "no column",
    );
    assert_says(at_snapshot(0).stream_function("cos(y)"), "`snapshot`");
    assert_says(plain.stream_function(data("float64.npy#psi")), "#psi");
}

#[test]
fn empty_lines_and_columns_are_named() {
    let notes = |text: &str| read(FlowReader::default(), text, "").unwrap().notes;
    for mark in [",", ";", "\t"] {
        let text = ",1,5,2,\n,7,3,4,\n,,,,\n".replace(',', mark);
        assert_eq!(
            notes(&text),
            [Note::LineSkipped(3), Note::ColumnSkipped(1), Note::ColumnSkipped(5)]
        );
    }
    assert_eq!(notes("1 5 2\n7 3 4\n\n6 9 8\n"), [Note::LineSkipped(3)]);
}
