//! The Euler equations against closed forms, second methods and reference values.

mod problem;

use eulerstab_euler::Flow;
use eulerstab_torus::{Field, Torus};

fn field(f: impl Fn(f64, f64) -> f64) -> Field {
    Field::from_fn(Torus::default(), f).unwrap()
}

fn flow(psi: impl Fn(f64, f64) -> f64) -> Flow {
    Flow::from_stream_function(field(psi)).unwrap()
}

fn cellular_flow() -> Flow {
    flow(|x, y| -x.cos() * y.cos())
}
