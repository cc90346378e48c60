//! Tests of the public interface of `eulerstab-io`.

mod arrays;
mod checkpoints;
mod columns;
mod containers;
mod fields;
mod flows;
mod formulas;
mod layouts;
mod outputs;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use ndarray::Array2;

/// A stored sample. `data/make.py` writes the arrays with NumPy.
fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/io/data").join(name)
}

/// The field in the stored arrays.
fn psi(x: f64, y: f64) -> f64 {
    (x + 0.3).cos() * y.sin() + 0.5 * (2.0 * x).sin()
}

/// `f` on a grid of `[n1, n2]` intervals, with `extra` points beyond it in each direction.
fn sampled([n1, n2]: [usize; 2], extra: usize, f: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    Array2::from_shape_fn((n2 + extra, n1 + extra), |(j, i)| {
        f(TAU * i as f64 / n1 as f64, TAU * j as f64 / n2 as f64)
    })
}

fn printed(values: &Array2<f64>, separator: &str, cell: impl Fn(&f64) -> String) -> String {
    let line =
        |row: ndarray::ArrayView1<f64>| Vec::from_iter(row.iter().map(&cell)).join(separator);
    values.rows().into_iter().map(|row| line(row) + "\n").collect()
}

fn names_in(folder: &Path) -> Vec<String> {
    let name = |entry: std::io::Result<std::fs::DirEntry>| entry.unwrap().file_name().into_string();
    let mut names: Vec<_> = folder.read_dir().unwrap().map(|entry| name(entry).unwrap()).collect();
    names.sort();
    names
}
