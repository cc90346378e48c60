//! Problems whose eigenvalues are known in closed form.

use std::f64::consts::{FRAC_PI_2, TAU};

use eulerstab_nonlinear::{Contour, MatrixFunction, Newton, OperatorFunction, Pair, Rectangle};
use eulerstab_operator::{Error, LinearOperator, from_fn};
use eulerstab_space::{Complex64, random_scalars};
use eulerstab_sparse::DenseLu;
use ndarray::{Array1, Array2};

/// A diag(f₁(z), …) B for random A and B, whose eigenvalues are the zeros of the fᵢ.
struct Mixed<F> {
    diagonal: F,
    sides: [Array2<Complex64>; 2],
    is_real: bool,
}

/// Each fᵢ with its derivative.
trait Diagonal: Fn(Complex64) -> Vec<[Complex64; 2]> + Sync {}
impl<F: Fn(Complex64) -> Vec<[Complex64; 2]> + Sync> Diagonal for F {}

fn mixed<F: Diagonal>(seed: u64, is_real: bool, diagonal: F) -> Mixed<F> {
    let size = diagonal(Complex64::ONE).len();
    let mut random =
        random_scalars::<Complex64>(seed).map(|z| if is_real { z.re.into() } else { z });
    let side = |_| {
        let entries = Array2::from_shape_simple_fn((size, size), || random.next().unwrap());
        Array2::<Complex64>::eye(size) + entries / Complex64::from(2.0 * (size as f64).sqrt())
    };
    Mixed { diagonal, sides: [0, 1].map(side), is_real }
}

impl<F: Diagonal> MatrixFunction for Mixed<F> {
    fn value_and_slope(&self, z: Complex64) -> Result<[Array2<Complex64>; 2], Error> {
        let part = |order: usize| Array1::from_iter((self.diagonal)(z).iter().map(|f| f[order]));
        Ok([0, 1].map(|order| (&self.sides[0] * &part(order)).dot(&self.sides[1])))
    }
    fn smooth_radius(&self, _: Complex64) -> f64 {
        1.0
    }
    fn is_real(&self) -> bool {
        self.is_real
    }
}

impl<F: Diagonal> Mixed<F> {
    fn operator(&self, z: Complex64, order: usize) -> impl LinearOperator<Vector = Vec<Complex64>> {
        let matrix = self.value_and_slope(z).unwrap()[order].clone();
        from_fn(move |x: &Vec<_>, y| *y = matrix.dot(&Array1::from(x.clone())).to_vec())
    }
}

impl<F: Diagonal> OperatorFunction for Mixed<F> {
    fn at(&self, z: Complex64) -> impl LinearOperator<Vector = Vec<Complex64>> {
        self.operator(z, 0)
    }
    fn slope_at(&self, z: Complex64) -> impl LinearOperator<Vector = Vec<Complex64>> {
        self.operator(z, 1)
    }
    fn admits(&self, z: Complex64) -> bool {
        z.re > 0.0
    }
}

/// exp(z − zᵢ) − 1, which vanishes at zᵢ + 2πin.
fn exponentials(zeros: &[Complex64]) -> impl Diagonal {
    move |z: Complex64| zeros.iter().map(|zero| (z - zero).exp()).map(|e| [e - 1.0, e]).collect()
}

#[track_caller]
fn assert_same(found: impl IntoIterator<Item = Complex64>, expected: &[Complex64], tolerance: f64) {
    let mut left = expected.to_vec();
    for z in found {
        let place = left.iter().position(|zero| (z - zero).norm() <= tolerance);
        left.swap_remove(place.unwrap_or_else(|| panic!("{z} is none of {left:?}")));
    }
    assert!(left.is_empty(), "missed {left:?}");
}

fn overlap(a: &Pair, b: &Pair) -> f64 {
    a.vector.iter().zip(&b.vector).map(|(a, b)| a.conj() * b).sum::<Complex64>().norm()
}

#[test]
fn random_eigenvalues_are_counted_and_located_even_if_they_outnumber_the_dimension() {
    let region = Rectangle::new(-0.3..=2.0, -8.0..=9.0).unwrap();
    for seed in 0..20 {
        let zeros: Vec<Complex64> =
            random_scalars(100 + seed).take(seed as usize / 2 + 1).collect();
        let all =
            zeros.iter().flat_map(|z| (-2..=2).map(move |n| z + Complex64::I * TAU * f64::from(n)));
        let inside: Vec<_> = all.filter(|&z| region.contains(z)).collect();
        let function = mixed(seed, false, exponentials(&zeros));
        let contour = Contour::around(&function, region).unwrap();
        assert_eq!(contour.count(), inside.len());
        let pairs = contour.eigenpairs(1e-11).unwrap();
        assert_same(pairs.iter().map(|pair| pair.value), &inside, 1e-10);
        for Pair { value, vector } in pairs {
            let residual = function.value_and_slope(value).unwrap()[0].dot(&Array1::from(vector));
            assert!(residual.iter().all(|entry| entry.norm() < 1e-9));
        }
    }
}

#[test]
fn eigenvalues_that_hug_the_contour_lose_no_turn() {
    let region = Rectangle::new(0.0..=1.0, -1.0..=1.0).unwrap();
    // Two inside make a whole turn within a short way; one on each side cancel in the trace.
    for (offsets, inside) in [([1e-7, 2e-7], 2), ([1e-7, -1e-7], 1), ([-1e-7, -2e-7], 0)] {
        let zeros = offsets.map(|re| Complex64::new(re, 0.3137));
        let function = mixed(1, false, exponentials(&zeros));
        let contour = Contour::around(&function, region).unwrap();
        assert_same(contour.eigenvalues(1e-12).unwrap(), &zeros[..inside], 1e-11);
    }
}

#[test]
fn a_delay_equation_gains_a_pair_at_each_known_threshold() {
    // z + a exp(−z) has a pair on the imaginary axis at a = π/2 + 2πn.
    for (n, side) in [(0, -1e-3), (0, 1e-3), (2, -1e-3), (2, 1e-3)] {
        let a = FRAC_PI_2 + TAU * f64::from(n) + side;
        for is_real in [false, true] {
            let delay = |z: Complex64| vec![[z + a * (-z).exp(), 1.0 - a * (-z).exp()]];
            let (function, region) =
                (mixed(0, is_real, delay), Rectangle::new(0.0..=20.0, -20.0..=20.0));
            let contour = Contour::around(&function, region.unwrap()).unwrap();
            assert_eq!(
                contour.eigenvalues(1e-10).unwrap().len(),
                2 * (n as usize + usize::from(side > 0.0))
            );
        }
    }
}

#[test]
fn a_multiple_eigenvalue_has_independent_vectors() {
    let zeros = [0.5, 0.5, 0.5, 0.8, -1.0].map(Complex64::from);
    let function = mixed(3, true, exponentials(&zeros));
    let contour = Contour::around(&function, Rectangle::new(0.0..=1.0, -1.0..=1.0).unwrap());
    let mut pairs = contour.unwrap().eigenpairs(1e-10).unwrap();
    assert_same(pairs.iter().map(|pair| pair.value), &zeros[..4], 1e-9);
    pairs.retain(|pair| pair.value.re < 0.6);
    assert!((0..3).all(|i| overlap(&pairs[i], &pairs[(i + 1) % 3]) < 1e-9));
}

#[test]
fn a_contour_refuses_a_pole_inside_and_an_eigenvalue_on_its_edge() {
    let region = Rectangle::new(0.0..=1.0, -1.0..=1.0).unwrap();
    let pole = mixed(0, false, |z: Complex64| vec![[(z - 0.5).inv(), -(z - 0.5).powi(-2)]]);
    assert!(matches!(Contour::around(&pole, region), Err(Error::InvalidOption { .. })));
    let zeros = [Complex64::new(0.0, 0.3)];
    let edge = mixed(0, false, exponentials(&zeros));
    assert!(matches!(Contour::around(&edge, region), Err(Error::Singular)));
    assert!(Rectangle::new(1.0..=1.0, 0.0..=1.0).is_err());
}

#[test]
fn newtons_method_keeps_close_and_equal_eigenvalues_apart() {
    let others: Vec<Complex64> = random_scalars::<Complex64>(7).take(30).map(|z| z - 3.0).collect();
    let coarse = [[1.02, 0.99, 1.01].map(Complex64::from).to_vec(), others.clone()].concat();
    let model = mixed(5, false, exponentials(&coarse));
    let region = Rectangle::new(0.0..=2.0, -1.0..=1.0).unwrap();
    let mut guesses = Contour::around(&model, region).unwrap().eigenpairs(1e-8).unwrap();
    let mut noise = random_scalars::<Complex64>(9);
    guesses
        .iter_mut()
        .flat_map(|pair| &mut pair.vector)
        .for_each(|x| *x += 0.01 * noise.next().unwrap());
    let lu = DenseLu::new(&model.value_and_slope(1.0.into()).unwrap()[0]).unwrap();

    for gap in [0.0, 1e-9, 1e-3] {
        let zeros =
            [[1.0, 1.0 + gap, 1.0 - gap].map(Complex64::from).to_vec(), others.clone()].concat();
        for is_preconditioned in [false, true] {
            let precondition = |x: &mut [Complex64]| {
                lu.solve(x).map(|y| _ = is_preconditioned.then(|| x.copy_from_slice(&y)))
            };
            let (function, newton) =
                (mixed(5, false, exponentials(&zeros)), Newton::new(1e-12, 1.0));
            let refined = newton.unwrap().refine(&function, precondition, guesses.clone()).unwrap();
            let (pairs, residuals): (Vec<_>, Vec<_>) = refined.pairs.into_iter().flatten().unzip();
            assert!(refined.converged && residuals.iter().all(|&residual| residual < 1e-11));
            assert_same(pairs.iter().map(|pair| pair.value), &zeros[..3], 1e-11);
            assert!((0..3).all(|i| overlap(&pairs[i], &pairs[(i + 1) % 3]) < 0.95), "{gap}");
        }
    }
}

#[test]
fn newtons_method_converges_on_a_cluster_over_which_the_slope_varies_much() {
    let zeros = [0.2, 2.5].map(Complex64::from);
    let (function, region) =
        (mixed(2, false, exponentials(&zeros)), Rectangle::new(0.0..=3.0, -1.0..=1.0));
    let mut guesses =
        Contour::around(&function, region.unwrap()).unwrap().eigenpairs(1e-8).unwrap();
    guesses.iter_mut().for_each(|pair| pair.vector[0] += 0.02);
    let refined = Newton::new(1e-12, 1.0).unwrap().refine(&function, |_| Ok(()), guesses).unwrap();
    assert!(refined.converged && refined.correction <= 1e-12);
    assert_same(refined.pairs.into_iter().flatten().map(|found| found.0.value), &zeros, 1e-11);
}

#[test]
fn newtons_method_says_when_it_leaves_the_domain_or_finds_nothing() {
    let refine = |function| {
        let guess = Pair { value: 0.1.into(), vector: vec![Complex64::ONE] };
        Newton::new(1e-10, 1.0).unwrap().refine(&mixed(0, false, function), |_| Ok(()), vec![guess])
    };
    let outside: fn(Complex64) -> _ = |z| vec![[z + 0.1, Complex64::ONE]];
    assert!(refine(outside).unwrap().pairs[0].is_none());
    assert!(!refine(|z| vec![[(-z).exp(), -(-z).exp()]]).unwrap().converged);
}
