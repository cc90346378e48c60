use eulerstab_laws::Laws;
use eulerstab_manifold::*;
use eulerstab_space::{Complex64, InnerProductSpace, Scalar, Vector, Weighted};
use proptest::prelude::*;

/// Checks the laws at vectors from `random`. `defect` is the distance of a point from the manifold.
fn check_laws<M: Manifold<Vector: Clone>>(
    m: &M,
    random: impl Fn(u64) -> M::Vector,
    defect: impl Fn(&M::Vector) -> f64,
    step: f64,
) {
    Laws::default().cases(1).manifold(m, &random).unwrap();

    let mut x = random(0);
    m.place(&mut x).unwrap();
    let plus = |u: &M::Vector, a: f64, v: &M::Vector| {
        let mut sum = u.clone();
        sum.add_scaled(Scalar::from_real(a), v);
        sum
    };
    let distance = |u: &M::Vector, v: &M::Vector| m.norm(&x, &plus(u, -1.0, v));
    let projected = |at: &M::Vector, mut v: M::Vector| {
        m.project(at, &mut v);
        v
    };
    let retracted = |d: &M::Vector, step: f64| {
        let mut arrival = m.zero();
        m.retract(&x, d, step, &mut arrival).unwrap();
        arrival
    };
    let [d, v] = [1, 2].map(|seed| projected(&x, random(seed)));

    // The retraction starts at x and stays on the manifold.
    let y = retracted(&d, step);
    assert!(defect(&x) < 1e-13 && defect(&y) < 1e-13);
    assert!(distance(&retracted(&d, 0.0), &x) < 1e-13);

    // The transport is tangent, and is the derivative of the retraction.
    let mut carried = v.clone();
    m.transport(&x, &d, step, &y, &mut carried);
    assert!(distance(&projected(&y, carried.clone()), &carried) < 1e-12);
    let h = 1e-6;
    let [ahead, behind] = [h, -h].map(|h| retracted(&plus(&d, h / step, &v), step));
    assert!(distance(&plus(&behind, 2.0 * h, &carried), &ahead) < 1e-7 * h);
}

fn check_all<T: Scalar>(weights: Vec<f64>, radius: f64, columns: usize, step: f64, seed: u64) {
    let space = &Weighted::<Vec<T>>::new(weights).unwrap();
    let vector = |index: u64| space.random(seed + index);
    let frame = |index: u64| Frame((0..columns as u64).map(|j| vector(10 * index + j)).collect());
    let off_sphere = |x: &Vec<T>| (space.norm(x) / radius - 1.0).abs();
    let off_stiefel = |Frame(x): &Frame<Vec<T>>| {
        let entry = |i: usize, j: usize| space.inner(&x[i], &x[j]) - T::from_real((i == j).into());
        (0..columns * columns).map(|n| entry(n / columns, n % columns).modulus()).sum::<f64>()
    };
    let sphere = Sphere::new(space, radius).unwrap();
    let stiefel = Stiefel::new(space, columns).unwrap();
    check_laws(&Flat::new(space), vector, |_| 0.0, step);
    check_laws(&sphere, vector, off_sphere, step);
    check_laws(&stiefel, frame, off_stiefel, step);
    let pair = |index| Pair(vector(index + 50), frame(index));
    check_laws(&Product(sphere, stiefel), pair, |x| off_sphere(&x.0) + off_stiefel(&x.1), step);
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(100))]

    #[test]
    fn every_manifold_obeys_the_laws(
        weights in prop::collection::vec(0.2..5.0, 4..9),
        radius in 0.2..5.0,
        columns in 1_usize..=4,
        step in 0.01..2.0,
        seed in 0_u64..1 << 40,
    ) {
        check_all::<f64>(weights.clone(), radius, columns, step, seed);
        check_all::<Complex64>(weights, radius, columns, step, seed);
    }
}

/// The real line, with a retraction that moves 1% too far.
struct Overshooting;

impl Manifold for Overshooting {
    type Vector = Vec<f64>;

    fn zero(&self) -> Vec<f64> {
        vec![0.0]
    }
    fn fits(&self, x: &Vec<f64>) -> bool {
        x.len() == 1
    }
    fn metric(&self, _: &Vec<f64>, u: &Vec<f64>, v: &Vec<f64>) -> f64 {
        u[0] * v[0]
    }
    fn project(&self, _: &Vec<f64>, _: &mut Vec<f64>) {}
    fn place(&self, _: &mut Vec<f64>) -> Result<(), Error> {
        Ok(())
    }
    fn transport(&self, _: &Vec<f64>, _: &Vec<f64>, _: f64, _: &Vec<f64>, _: &mut Vec<f64>) {}
    fn retract(&self, x: &Vec<f64>, d: &Vec<f64>, t: f64, y: &mut Vec<f64>) -> Result<(), Error> {
        y[0] = x[0] + 1.01 * t * d[0];
        Ok(())
    }
}

#[test]
fn slope_checks_catch_small_errors() {
    let check = check_retraction(&Overshooting, vec![1.0], vec![1.0]).unwrap();
    assert!((check.order - 1.0).abs() < 0.01 && !check.passed());

    let line = Flat::new(Weighted::new(vec![1.0]).unwrap());
    for (factor, right) in [(1.0, true), (1.0001, false), (0.0, false)] {
        let mut objective = from_fn(|x: &Vec<f64>| x[0].sin(), |x, g| g[0] = factor * x[0].cos());
        let check = check_gradient(&line, &mut objective, vec![1.0], vec![1.0]).unwrap();
        assert_eq!(check.passed(), right, "{check:?}");
    }
}
