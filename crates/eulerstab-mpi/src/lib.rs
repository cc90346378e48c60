//! Fourier fields on the ranks of an MPI job. The crate is empty without its feature `mpi`.
//!
//! A `World` joins the processes that `mpirun` or `srun` started. On its `Ranks`, a field is a
//! `Slab` of rows, which is a vector of a Sobolev space like any other.
#![cfg_attr(
    feature = "mpi",
    doc = r#"
```no_run
use eulerstab_mpi::World;
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::{Sobolev, Torus};

let world = World::start().expect("MPI starts once");
let norm = Sobolev::on(world.ranks(), Torus::default(), 2000, 1.0)
    .map(|space| space.norm(&space.random(0)));
world.finish(norm.is_err(), || {
    println!("{norm:?}");
    u8::from(norm.is_err())
});
```"#
)]
#![cfg(feature = "mpi")]

mod link;
mod turn;
mod world;

pub use eulerstab_torus::slab::{Ranks, Rows, Slab};
pub use link::Traffic;
pub use world::World;
