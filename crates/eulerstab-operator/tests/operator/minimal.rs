//! The solvers need no more than the traits ask: this vector is not `Clone`, `Send` or indexable.

use std::marker::PhantomData;

use eulerstab_operator::{EigenOptions, Gmres, GmresOptions, KrylovSchur, from_fn};
use eulerstab_space::{Euclidean, InnerProductSpace, Vector};

struct Opaque(Vec<f64>, PhantomData<*const ()>);

impl Vector for Opaque {
    type Scalar = f64;

    fn scale(&mut self, a: f64) {
        self.0.scale(a);
    }
    fn axpby(&mut self, a: f64, x: &Self, b: f64) {
        self.0.axpby(a, &x.0, b);
    }
}

struct OpaqueSpace(Euclidean<Vec<f64>>);

impl InnerProductSpace for OpaqueSpace {
    type Scalar = f64;
    type Vector = Opaque;

    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn zero(&self) -> Opaque {
        Opaque(self.0.zero(), PhantomData)
    }
    fn random(&self, seed: u64) -> Opaque {
        Opaque(self.0.random(seed), PhantomData)
    }
    fn inner(&self, x: &Opaque, y: &Opaque) -> f64 {
        self.0.inner(&x.0, &y.0)
    }
}

#[test]
fn the_solvers_run_on_a_minimal_vector() {
    let space = OpaqueSpace(Euclidean::new(60));
    let mut ramp = from_fn(|x: &Opaque, y| {
        y.0 = x.0.iter().zip(1..).map(|(x, i)| x * f64::from(i)).collect();
    });

    let report =
        KrylovSchur::new(&space, &mut ramp, EigenOptions::default()).unwrap().run().unwrap();
    assert!(report.converged() && (report.pairs[0].value - 60.0).norm() < 1e-9);

    let ones = Opaque(vec![1.0; 60], PhantomData);
    let report = Gmres::new(&space, ramp, &ones, GmresOptions::default()).unwrap().run().unwrap();
    assert!(report.converged() && (report.solution.0[3] - 0.25).abs() < 1e-9);
}
