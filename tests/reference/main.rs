//! The library against values from independent programs and from the literature.

mod adjoint;
mod equilibria;
mod growth;
mod response;
mod runs;
mod spectrum;

use eulerstab::io::parse_tuple;
use eulerstab::prelude::*;
use eulerstab::run::{Setup, Source};

/// The problem of a stream function and a box, both given as formulas.
fn problem(psi: &str, size: &str, modes: usize) -> Problem {
    let [l1, l2] = parse_tuple(size).unwrap();
    let setup = Setup::new(Source::Psi(psi.into())).torus(Torus::new(l1, l2).unwrap());
    Problem::new(&setup.flow(&mut ()).unwrap(), modes).unwrap()
}
