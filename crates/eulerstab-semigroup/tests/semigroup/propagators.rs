use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use eulerstab_semigroup::{
    AdjointGenerator, Bounded, Bounds, Error, Generator, Method, Propagator,
};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace, random_scalars};
use nalgebra::{DMatrix, DVector};

type State = DVector<Complex64>;
type Applied = Result<(), OperatorError>;

const SIZE: usize = 50;
const EXACT: [Method; 3] =
    [Method::Automatic, Method::Chebyshev, Method::Krylov { tolerance: 1e-13 }];

fn column<T: nalgebra::Scalar>(entries: &[T]) -> DVector<T> {
    DVector::from_column_slice(entries)
}

/// By scaling to a norm of at most 1, where the Taylor series reaches rounding, and squaring.
fn exponential(matrix: DMatrix<Complex64>) -> DMatrix<Complex64> {
    let squarings = matrix.norm().log2().ceil().max(0.0) as i32;
    let (small, one) = (matrix.unscale(2f64.powi(squarings)), DMatrix::identity(SIZE, SIZE));
    let series = (1..=20).rev().fold(one.clone(), |sum, n| &one + (&small * sum).unscale(n.into()));
    (0..squarings).fold(series, |power, _| &power * &power)
}

/// A complex matrix that is far from normal, plus a stiff diagonal.
#[derive(Clone)]
struct Model {
    matrix: DMatrix<Complex64>,
    diagonal: State,
}

impl Model {
    fn new(dissipation: f64) -> Self {
        let random =
            DMatrix::<Complex64>::from_iterator(SIZE, SIZE, random_scalars(1).take(SIZE * SIZE));
        let rate = |index: usize| -dissipation * (index as f64 / SIZE as f64).powi(2);
        Self {
            matrix: &random - random.adjoint().scale(0.9),
            diagonal: State::from_fn(SIZE, |index, _| rate(index).into()),
        }
    }

    fn whole(&self) -> DMatrix<Complex64> {
        &self.matrix + DMatrix::from_diagonal(&self.diagonal)
    }

    fn propagator(&self, time: f64, method: Method) -> Propagator<Self, Euclidean<State>> {
        Propagator::new(self.clone(), Euclidean::new(SIZE), time, method).unwrap()
    }

    fn error(&self, time: f64, method: Method) -> f64 {
        let [x, mut y] = [2, 3].map(|seed| Euclidean::new(SIZE).random(seed));
        self.propagator(time, method).apply(&x, &mut y).unwrap();
        let exact = exponential(self.whole().scale(time)) * x;
        (y - &exact).norm() / exact.norm()
    }
}

impl LinearOperator for Model {
    type Vector = State;

    fn apply(&mut self, x: &State, y: &mut State) -> Applied {
        *y = &self.matrix * x + self.diagonal.component_mul(x);
        Ok(())
    }
}

impl Adjoint for Model {
    fn apply_adjoint(&mut self, x: &State, y: &mut State) -> Applied {
        *y = self.matrix.ad_mul(x) + self.diagonal.component_mul(x);
        Ok(())
    }
}

impl Generator for Model {
    fn bounds(&self) -> Bounds {
        self.undamped_bounds().dissipation(self.diagonal.camax())
    }
    fn undamped_bounds(&self) -> Bounds {
        Bounds::default().frequency(17.0).growth(1.0)
    }
    fn apply_undamped(&mut self, x: &State, y: &mut State) -> Applied {
        LinearOperator::apply(&mut self.matrix, x, y)
    }
    fn damp(&mut self, time: f64, x: &mut State) {
        x.component_mul_assign(&self.diagonal.map(|rate| (rate * time).exp()));
    }
}

impl AdjointGenerator for Model {
    fn apply_undamped_adjoint(&mut self, x: &State, y: &mut State) -> Applied {
        self.matrix.apply_adjoint(x, y)
    }
}

#[test]
fn the_exponentials_match_the_dense_one() {
    for (dissipation, time) in [(0.0, 1e-9), (0.0, 0.3), (0.0, -12.0), (10.0, 2.0), (900.0, 0.5)] {
        for method in EXACT {
            let error = Model::new(dissipation).error(time, method);
            assert!(error < 1e-12, "{method:?} at {dissipation}, {time}: {error:e}");
        }
    }
}

#[test]
fn the_krylov_error_follows_its_tolerance() {
    for tolerance in [1e-3, 1e-6, 1e-9] {
        let error = Model::new(0.0).error(5.0, Method::Krylov { tolerance });
        assert!(error < tolerance && error > 1e-4 * tolerance, "{error:e}");
    }
}

#[test]
fn the_runge_kutta_methods_have_order_four() {
    for method in [|step| Method::Rk4 { step }, |step| Method::IntegratingFactor { step }] {
        let [coarse, fine] = [4e-3, 2e-3].map(|step| Model::new(20.0).error(1.0, method(step)));
        assert!(((coarse / fine).log2() - 4.0).abs() < 0.05, "{coarse:e} {fine:e}");
    }
}

#[test]
fn the_integrating_factor_lifts_the_stiff_limit() {
    let (model, space) = (Model::new(1000.0), Euclidean::new(SIZE));
    let refused = Propagator::new(model.clone(), space, 1.0, Method::Rk4 { step: 0.005 });
    let Err(Error::UnstableStep { suggestion, .. }) = refused else { panic!("not refused") };
    assert!(model.error(1.0, Method::Rk4 { step: suggestion }) < 1e-5);
    assert!(model.error(1.0, Method::IntegratingFactor { step: 0.005 }) < 1e-2);
}

#[test]
fn every_method_has_its_adjoint_and_the_semigroup_law() {
    let stepped = [Method::Rk4 { step: 0.05 }, Method::IntegratingFactor { step: 0.05 }];
    let [x, y, mut first, mut second, mut whole] =
        [1, 2, 3, 4, 5].map(|seed| Euclidean::<State>::new(SIZE).random(seed));
    for method in EXACT.into_iter().chain(stepped) {
        let mut propagator = Model::new(5.0).propagator(0.4, method);
        propagator.apply(&x, &mut first).unwrap();
        propagator.apply_adjoint(&y, &mut second).unwrap();
        assert!((first.dotc(&y) - x.dotc(&second)).norm() < 1e-13 * x.norm() * y.norm());

        propagator.set_time(0.6).unwrap();
        propagator.apply(&first, &mut second).unwrap();
        propagator.set_time(1.0).unwrap();
        propagator.apply(&x, &mut whole).unwrap();
        assert!((&whole - &second).norm() < 1e-12 * whole.norm(), "{method:?}");
    }
}

#[test]
fn a_rotation_runs_backwards_unless_it_dissipates() {
    let rotate = |bounds, time, method, start: DVector<f64>| {
        let rotation = Bounded::new(DMatrix::from_row_slice(2, 2, &[0.0, -1.0, 1.0, 0.0]), bounds);
        let mut end = DVector::zeros(2);
        Propagator::new(rotation, Euclidean::new(2), time, method)?.apply(&start, &mut end)?;
        Ok::<_, Error>(end)
    };
    let bounds = Bounds::default().frequency(1.0);
    for method in EXACT.into_iter().chain([Method::Rk4 { step: 3e-3 }]) {
        let end = rotate(bounds, -10.0, method, column(&[1.0, 0.0])).unwrap();
        assert!((end - column(&[10_f64.cos(), -10_f64.sin()])).norm() < 1e-10);
        assert_eq!(rotate(bounds, 0.0, method, column(&[1.0, 2.0])).unwrap(), column(&[1.0, 2.0]));
        assert_eq!(rotate(bounds, 1.0, method, column(&[0.0, 0.0])).unwrap(), column(&[0.0, 0.0]));

        let backwards = rotate(bounds.dissipation(0.1), -1.0, method, column(&[1.0, 0.0]));
        assert!(matches!(backwards, Err(Error::Irreversible)));
        assert!(rotate(bounds, f64::NAN, method, column(&[1.0, 0.0])).unwrap_err().is_bad_input());
        assert!(rotate(bounds, 1.0, method, column(&[1.0])).unwrap_err().is_bad_input());
    }
}

#[test]
fn single_precision_and_the_zero_operator_work() {
    for (speed, method) in [0.0f32, 1.0].into_iter().flat_map(|speed| EXACT.map(|m| (speed, m))) {
        let bounds = Bounds::default().frequency(speed.into());
        let rotation =
            Bounded::new(DMatrix::from_row_slice(2, 2, &[0.0, -speed, speed, 0.0]), bounds);
        let mut propagator = Propagator::new(rotation, Euclidean::new(2), 3.0, method).unwrap();
        let mut end = DVector::zeros(2);
        propagator.apply(&column(&[1.0, 0.0]), &mut end).unwrap();
        assert!((end[0] - (3.0 * speed).cos()).abs() < 1e-5, "{method:?}");
    }
}
