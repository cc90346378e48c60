//! Each check passes a right implementation, and names the law that a wrong one breaks.

use eulerstab_euler::{Equilibrium, Error as EulerError};
use eulerstab_laws::{Laws, Violation, seeded, strategies};
use eulerstab_manifold::{Manifold, Sphere};
use eulerstab_operator::{Error, LinearOperator, Scaled, ShiftedSolve, from_fn};
use eulerstab_semigroup::{Bounded, Bounds, Method, Propagator};
use eulerstab_space::{Complex64, Euclidean, Gram, InnerProductSpace, Vector, Weighted};
use eulerstab_torus::{Field, Torus};
use ndarray::{Array1, Array2, array};
use proptest::prelude::*;

#[track_caller]
fn broken_law(outcome: Result<(), Violation>) -> &'static str {
    outcome.unwrap_err().law
}

/// A number whose `axpby` forgets b.
struct Forgetful(f64);

impl Vector for Forgetful {
    type Scalar = f64;

    fn scale(&mut self, a: f64) {
        self.0 *= a;
    }
    fn axpby(&mut self, a: f64, x: &Self, _: f64) {
        self.0 += a * x.0;
    }
}

/// A space made of functions, right or wrong, whose Gram operator is the identity.
struct Custom<V: Vector> {
    make: fn(f64, f64) -> V,
    inner: fn(&V, &V) -> V::Scalar,
}

impl<V: Vector> InnerProductSpace for Custom<V> {
    type Scalar = V::Scalar;
    type Vector = V;

    fn dimension(&self) -> usize {
        1
    }
    fn zero(&self) -> V {
        (self.make)(0.0, 0.0)
    }
    fn random(&self, seed: u64) -> V {
        (self.make)((seed as f64).cos(), (seed as f64 + 0.5).sin())
    }
    fn inner(&self, x: &V, y: &V) -> V::Scalar {
        (self.inner)(x, y)
    }
}

impl<V: Vector> Gram for Custom<V> {
    fn apply_gram(&self, _: &mut V) {}
    fn solve_gram(&self, _: &mut V) {}
}

#[test]
fn wrong_vectors_products_and_gram_operators_are_caught() {
    let laws = Laws::default();
    let forgetful = Custom { make: |x, _| Forgetful(x), inner: |x, y| x.0 * y.0 };
    assert_eq!(broken_law(laws.vector(&forgetful)), "ax + by = by + ax");

    let complex = |inner| Custom { make: |re, im| vec![Complex64::new(re, im)], inner };
    laws.inner_product(&complex(|x, y| x[0].conj() * y[0])).unwrap();
    assert_eq!(broken_law(laws.inner_product(&complex(|x, y| x[0] * y[0]))), "⟨x, x⟩ = ‖x‖² > 0");
    let swapped = complex(|x, y| x[0] * y[0].conj());
    assert_eq!(broken_law(laws.inner_product(&swapped)), "⟨z, ax + by⟩ = a⟨z, x⟩ + b⟨z, y⟩");
    let doubled = complex(|x, y| 2.0 * x[0].conj() * y[0]);
    assert_eq!(broken_law(laws.gram(&doubled, &Euclidean::new(1))), "⟨x, y⟩ = ⟨x, Gy⟩₀");
}

#[test]
fn a_violation_names_the_law_and_the_shrunk_input() {
    let accumulating = from_fn(|x: &Vec<f64>, y| y[0] += x[0]);
    let violation = Laws::default().linearity(&Euclidean::new(1), accumulating).unwrap_err();
    let message = violation.to_string();
    assert!(
        message.starts_with("the law A(ax + by) = aAx + bAy fails for x, y, z = random(0), "),
        "{message}"
    );
    assert!(message.contains("a, b = 0, 0: it errs by"), "{message}");
}

#[test]
fn a_transpose_without_conjugation_is_no_adjoint() {
    let (space, i) = (Weighted::new(vec![1.0, 3.0]).unwrap(), Complex64::I);
    Laws::default().adjoint(&space, array![[i, 2.0 * i], [i + 1.0, -i]]).unwrap();
    let turn = |x: &Array1<Complex64>, y: &mut Array1<Complex64>| *y = x * i;
    assert!(Laws::default().adjoint(&space, from_fn(turn).with_adjoint(turn)).is_err());
}

/// The operator 3I, whose shifted inverse takes the shift with this sign.
struct Triple(f64);

impl LinearOperator for Triple {
    type Vector = Array1<f64>;

    fn apply(&mut self, x: &Array1<f64>, y: &mut Array1<f64>) -> Result<(), Error> {
        *y = x * 3.0;
        Ok(())
    }
}

impl ShiftedSolve for Triple {
    type Inverse<'a> = Scaled<Array2<f64>>;

    fn shift_invert(&self, shift: f64) -> Result<Self::Inverse<'_>, Error> {
        Ok(Array2::eye(2).scaled((3.0 + self.0 * shift).recip()))
    }
}

#[test]
fn a_shift_of_the_wrong_sign_is_caught() {
    let check = |sign| Laws::default().shifted_solve(&Euclidean::new(2), &mut Triple(sign), 1.0);
    check(-1.0).unwrap();
    assert_eq!(broken_law(check(1.0)), "(A − σ)(A − σ)⁻¹x = x");
}

#[test]
fn one_euler_step_is_no_semigroup() {
    let (space, rotation) = (Euclidean::new(2), array![[0.0, -1.0], [1.0, 0.0]]);
    let generator = || Bounded::new(rotation.clone(), Bounds::default().frequency(1.0));
    let exact = |time| Propagator::new(generator(), &space, time, Method::Chebyshev);
    Laws::default().semigroup(&space, -3.0..3.0, exact).unwrap();
    let euler = |time| Ok::<_, Error>(Array2::eye(2) + &rotation * time);
    assert_eq!(
        broken_law(Laws::default().semigroup(&space, 0.0..1.0, euler)),
        "S(s)S(t)x = S(s + t)x"
    );
}

/// A sphere whose transport leaves vectors as they are.
struct Untransported(Sphere<Euclidean<Vec<f64>>>);

impl Manifold for Untransported {
    type Vector = Vec<f64>;

    fn zero(&self) -> Vec<f64> {
        self.0.zero()
    }
    fn fits(&self, x: &Vec<f64>) -> bool {
        self.0.fits(x)
    }
    fn metric(&self, x: &Vec<f64>, u: &Vec<f64>, v: &Vec<f64>) -> f64 {
        self.0.metric(x, u, v)
    }
    fn project(&self, x: &Vec<f64>, v: &mut Vec<f64>) {
        self.0.project(x, v);
    }
    fn place(&self, x: &mut Vec<f64>) -> Result<(), Error> {
        self.0.place(x)
    }
    fn transport(&self, _: &Vec<f64>, _: &Vec<f64>, _: f64, _: &Vec<f64>, _: &mut Vec<f64>) {}
}

#[test]
fn a_missing_transport_and_a_halved_gradient_are_caught() {
    let (space, laws) = (Euclidean::<Vec<f64>>::new(3), Laws::default());
    let (sphere, random) = (|| Sphere::unit(space.clone()), |seed| space.random(seed));
    laws.manifold(&sphere(), random).unwrap();
    assert!(broken_law(laws.manifold(&Untransported(sphere()), random)).contains("transport"));

    let check = |factor: f64| {
        let gradient = move |x: &Vec<f64>, g: &mut Vec<f64>| *g = vec![factor * x[0], 0.0, 0.0];
        laws.gradient(
            &sphere(),
            &mut eulerstab_manifold::from_fn(|x: &Vec<f64>| x[0] * x[0], gradient),
            random,
        )
    };
    check(2.0).unwrap();
    assert!(check(1.0).unwrap_err().evidence.contains("order 1.0"));
}

/// cos x + cos ny, which may claim to be cos x alone.
struct Waves {
    n: f64,
    wrong_series: bool,
}

impl Equilibrium for Waves {
    fn stream_function(&self, x: f64, y: f64) -> f64 {
        x.cos() + (self.n * y).cos()
    }
    fn fourier_series(&self) -> Result<Field, EulerError> {
        let psi = |x: f64, y| if self.wrong_series { x.cos() } else { self.stream_function(x, y) };
        Ok(Field::from_fn(Torus::default(), psi)?)
    }
}

#[test]
fn an_unsteady_flow_and_a_wrong_series_are_caught() {
    let check = |n, wrong_series| Laws::default().steadiness(&Waves { n, wrong_series });
    check(1.0, false).unwrap();
    assert_eq!(broken_law(check(2.0, false)), "u·∇ω = 0");
    assert_eq!(broken_law(check(1.0, true)), "Σ ψₚ exp(ip·x) = ψ(x)");
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_strategies_give_what_they_promise(
        flow in strategies::steady_flow(),
        field in strategies::torus().prop_flat_map(|torus| strategies::field(torus, 3)),
    ) {
        Laws::default().steadiness(&flow)?;
        prop_assert_eq!((field.modes(), field.mean(), field.nonzero_modes().count()), (3, 0.0, 48));
    }
}
