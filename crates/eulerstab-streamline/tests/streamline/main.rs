//! The streamline method, against closed forms, the Galerkin matrix and its own finer runs.

mod eigenvalues;
mod families;
mod short_waves;

use eulerstab_euler::Flow;
use eulerstab_torus::{Field, Torus};

fn flow(torus: Torus, psi: impl Fn(f64, f64) -> f64 + Sync) -> Flow {
    Flow::from_stream_function(Field::from_fn(torus, psi).unwrap()).unwrap()
}

fn square(psi: impl Fn(f64, f64) -> f64 + Sync) -> Flow {
    flow(Torus::default(), psi)
}

fn cats_eyes(epsilon: f64, n: f64) -> Flow {
    square(|x, y| (n * y).cos() + epsilon * (n * x).cos())
}
