//! The Euler equations against closed forms, second methods and reference values.

mod allocation;
mod axial;
mod equations;
mod evolution;
mod geostrophy;
mod growth;
mod inspect;
mod laws;
mod linearised;
mod problem;
mod sectors;
mod slabs;
mod spectrum;
mod threads;
mod units;

use eulerstab_euler::{Flow, Problem};
use eulerstab_operator::LinearOperator;
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Field, Filter, Norm, Sobolev, Torus};

fn field(f: impl Fn(f64, f64) -> f64) -> Field {
    Field::from_fn(Torus::default(), f).unwrap()
}

fn flow(psi: impl Fn(f64, f64) -> f64) -> Flow {
    Flow::from_stream_function(field(psi)).unwrap()
}

fn cellular_flow() -> Flow {
    flow(|x, y| -x.cos() * y.cos())
}

/// A flow with no symmetry and complex coefficients, on a box that is not square.
fn generic_problem(modes: usize) -> Problem {
    let mut psi = Sobolev::l2(Torus::new(9.0, 5.0).unwrap(), 2).random(7);
    psi.scale(0.05);
    Problem::allowing_unsteady(&Flow::from_stream_function(psi).unwrap(), modes).unwrap()
}

/// The problem with and without the filter and viscosity.
fn variants(problem: &Problem) -> [Problem; 4] {
    [(Filter::None, 0.0), (Filter::None, 0.01), (Filter::HouLi, 0.0), (Filter::HouLi, 0.01)]
        .map(|(filter, viscosity)| problem.with_filter(filter).with_viscosity(viscosity).unwrap())
}

fn image(operator: &mut impl LinearOperator<Vector = Field>, x: &Field) -> Field {
    let mut y = x.clone();
    operator.apply(x, &mut y).unwrap();
    y
}

fn distance(x: &Field, y: &Field) -> f64 {
    let mut difference = x.clone();
    difference.add_scaled(-1.0, y);
    Norm::L2.of(&difference)
}
