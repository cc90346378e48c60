//! The searches on operators with no fluid in them, against closed forms.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use eulerstab_operator::Error;
use eulerstab_search::{
    Block, BlockOperator, Candidate, Coverage, EigenSearch, GainSearch, GrowthMethod,
    ResolventPeak, Semigroup, Status, all_eigenvalues, half, neutral_point,
};
use eulerstab_semigroup::{Bounded, Bounds, Method, Propagator};
use eulerstab_space::{Complex64, Euclidean, Weighted};
use eulerstab_sparse::SparseMatrix;

/// ν u″ + μu on (0, π) with u = 0 at both ends, by second differences.
#[derive(Clone, Copy)]
struct Reaction {
    viscosity: f64,
    growth: Complex64,
    /// Whether it stands for its conjugate too.
    has_twin: bool,
}

const PLAIN: Reaction =
    Reaction { viscosity: 1.0, growth: Complex64::new(5.0, 0.0), has_twin: false };

impl Reaction {
    fn entries(self, points: usize) -> impl Iterator<Item = (usize, usize, Complex64)> {
        let weight = Complex64::from(self.viscosity * ((points + 1) as f64 / PI).powi(2));
        let beside = (1..points).flat_map(move |i| [(i, i - 1, weight), (i - 1, i, weight)]);
        (0..points).map(move |i| (i, i, self.growth - 2.0 * weight)).chain(beside)
    }

    fn eigenvalue(self, points: usize, n: u8) -> Complex64 {
        let step = PI / (points + 1) as f64;
        self.growth - self.viscosity * (2.0 * (f64::from(n) * step / 2.0).sin() / step).powi(2)
    }
}

impl Block for Reaction {
    fn matrix(&self, points: usize) -> Result<SparseMatrix<Complex64>, Error> {
        Ok(SparseMatrix::from_entries(points, self.entries(points))?)
    }
    fn dimension(&self, points: usize) -> f64 {
        points as f64
    }
    fn rate(&self) -> f64 {
        self.growth.norm()
    }
    fn bandwidth(&self) -> f64 {
        2.0
    }
    fn copies(&self) -> Vec<bool> {
        if self.has_twin { vec![false, true] } else { vec![false] }
    }
}

#[test]
fn eigenvalues_of_several_blocks_are_followed_up_a_ladder() {
    let wave = Reaction { growth: Complex64::new(3.0, 2.0), has_twin: true, ..PLAIN };
    let (blocks, points) = ([Reaction { growth: 0.5.into(), ..PLAIN }, wave, PLAIN], 2000);
    let found = EigenSearch::default().run(&blocks, points).unwrap();
    assert!(found.converged && matches!(found.coverage, Coverage::Coarse { arnoldi: 2000, .. }));
    let pair = wave.eigenvalue(points, 1);
    let expected = [
        (2, PLAIN.eigenvalue(points, 1)),
        (1, pair),
        (1, pair.conj()),
        (2, PLAIN.eigenvalue(points, 2)),
    ];
    assert_eq!(found.eigenvalues.len(), expected.len());
    for (found, (block, value)) in found.eigenvalues.iter().zip(expected) {
        assert!((found.value - value).norm() < 1e-8 && found.eigenfunction.block == block);
        assert!(found.status == Status::Resolved && found.history.len() > 3);
    }
}

#[test]
fn a_point_a_count_and_an_observer_are_heeded() {
    let mut search = EigenSearch::default();
    let stopped = search.run_with(&[PLAIN], 50, |_| ControlFlow::Break(())).unwrap();
    assert!(!stopped.converged && stopped.eigenvalues.is_empty());
    search.count = Some(1);
    assert_eq!(search.run(&[PLAIN], 50).unwrap().omitted, 1);
    search.near = Some((-19.0).into());
    assert!(
        (search.run(&[PLAIN], 50).unwrap().eigenvalues[0].value - PLAIN.eigenvalue(50, 5)).norm()
            < 1e-9
    );
    assert!((all_eigenvalues(&[PLAIN], 50).unwrap()[4] - PLAIN.eigenvalue(50, 5)).norm() < 1e-9);

    assert!(search.run(&[PLAIN], 0).unwrap_err().is_bad_input());
    assert!(
        search.run(&[Reaction { growth: f64::NAN.into(), ..PLAIN }], 5).unwrap_err().is_bad_input()
    );
}

#[test]
fn an_eigenvalue_that_grows_with_the_resolution_is_spurious() {
    struct Artefact;

    impl Block for Artefact {
        fn matrix(&self, size: usize) -> Result<SparseMatrix<Complex64>, Error> {
            let values = [Complex64::new(1.0, size as f64), (2.0 - 4.0 / size as f64).into()];
            Ok(SparseMatrix::from_entries(2, [(0, 0, values[0]), (1, 1, values[1])])?)
        }
        fn dimension(&self, _: usize) -> f64 {
            2.0
        }
        fn rate(&self) -> f64 {
            1.0
        }
    }
    let found = EigenSearch::default().run(&[Artefact], 40).unwrap().eigenvalues;
    assert_eq!([found[0].status, found[1].status], [Status::Converging, Status::Spurious]);
    assert!((found[0].drift - 0.1).abs() < 1e-12);
}

#[test]
fn a_block_that_only_the_top_rung_searches_is_still_judged() {
    struct Late(usize);

    impl Block for Late {
        fn matrix(&self, points: usize) -> Result<SparseMatrix<Complex64>, Error> {
            PLAIN.matrix(points)
        }
        fn dimension(&self, points: usize) -> f64 {
            if points >= self.0 { points as f64 } else { 0.0 }
        }
        fn rate(&self) -> f64 {
            PLAIN.rate()
        }
    }
    let found = EigenSearch::default().run(&[Late(2000)], 2000).unwrap().eigenvalues;
    assert!(found.len() == 2 && found.iter().all(|e| e.status == Status::Resolved));
    assert!((found[0].history[0].1 - PLAIN.eigenvalue(1000, 1)).norm() < 1e-8);
}

#[test]
fn a_solver_that_fails_on_one_block_costs_the_others_nothing() {
    struct Brittle(Reaction, fn() -> Option<Error>);

    impl Block for Brittle {
        fn matrix(&self, points: usize) -> Result<SparseMatrix<Complex64>, Error> {
            self.0.matrix(points)
        }
        fn operator(&self, points: usize) -> Result<BlockOperator, Error> {
            self.1().map_or_else(|| self.0.operator(points), Err)
        }
        fn dimension(&self, points: usize) -> f64 {
            points as f64
        }
        fn rate(&self) -> f64 {
            self.0.rate()
        }
    }
    let search = |failure| {
        let other = Reaction { growth: 2.0.into(), ..PLAIN };
        EigenSearch::default().run(&[Brittle(other, failure), Brittle(PLAIN, || None)], 50)
    };
    let found = search(|| Some(Error::NotConverged { solver: "GMRES", iterations: 1 })).unwrap();
    assert!(!found.converged && found.coverage != Coverage::Complete);
    assert!(
        found.eigenvalues.len() == 2
            && (found.eigenvalues[0].value - PLAIN.eigenvalue(50, 1)).norm() < 1e-9
    );
    assert!(search(|| Some(Error::NotInSpace("block"))).is_err());
}

/// The same operator without its matrix.
struct Evolving(Reaction, usize);

impl Semigroup for Evolving {
    type Space = Euclidean<Vec<f64>>;
    type Generator = Bounded<SparseMatrix<f64>>;

    fn resolution(&self) -> usize {
        self.1
    }
    fn coarser(&self) -> Option<Self> {
        Some(Self(self.0, half(self.1)))
    }
    fn rate(&self) -> f64 {
        self.0.rate()
    }
    fn propagator(
        &self,
        time: f64,
    ) -> Result<(Self::Space, Propagator<Self::Generator, Self::Space>), Error> {
        let Self(reaction, points) = *self;
        let matrix = SparseMatrix::from_entries(
            points,
            reaction.entries(points).map(|(i, j, z)| (i, j, z.re)),
        )?;
        let bounds =
            Bounds::default().growth(reaction.growth.re).dissipation((points + 1).pow(2) as f64);
        let propagator = Propagator::new(
            Bounded::new(matrix, bounds),
            Euclidean::new(points),
            time,
            Method::Automatic,
        );
        Ok((Euclidean::new(points), propagator.unwrap()))
    }
}

#[test]
fn the_propagator_gives_the_verdicts_of_the_matrix() {
    let search = EigenSearch::default();
    let found =
        search.run_on_propagator(&Evolving(PLAIN, 24), |_| ControlFlow::Continue(())).unwrap();
    let expected = search.run(&[PLAIN], 24).unwrap().eigenvalues;
    assert!(found.converged && found.eigenvalues.len() == 2);
    for (found, expected) in found.eigenvalues.iter().zip(expected) {
        assert!(
            (found.value - expected.value).norm() < 1e-9
                && (found.drift - expected.drift).abs() < 1e-9
        );
        assert_eq!(found.status, expected.status);
    }
}

#[test]
fn a_neutral_point_is_where_diffusion_balances_growth() {
    let operator = |viscosity| Reaction { viscosity, ..PLAIN }.operator(30);
    let (viscosity, value) = neutral_point(&operator, 4.0, 1.0.into(), 5.0).unwrap();
    assert!(Reaction { viscosity, ..PLAIN }.eigenvalue(30, 1).norm() < 1e-9 && value.norm() < 1e-9);
}

/// The shear [[1, s], [0, 1]] has the largest singular value s/2 + √(1 + s²/4).
#[test]
fn the_best_gain_is_that_of_the_strongest_shear() {
    let shears = [1.0, 3.0, 2.9];
    for method in [GrowthMethod::Lanczos, GrowthMethod::ConjugateGradient] {
        let candidates = shears.map(|shear| {
            let entries = (0..20).map(|i| (i, i, 1.0)).chain([(0, 1, shear)]);
            let propagator = SparseMatrix::from_entries(20, entries).unwrap();
            Candidate::new(Euclidean::new(20), propagator, vec![0.0; 20]).perturbed()
        });
        let mut search = GainSearch::default();
        search.method = method;
        let found = search.run(candidates.into(), &mut |_| ControlFlow::Continue(())).unwrap();
        assert!(found.converged && found.block == 1);
        assert!((found.gain.sqrt() - 1.5 - 3.25_f64.sqrt()).abs() < 1e-8, "{method}");
    }
}

#[test]
fn a_normal_block_responds_as_its_nearest_eigenvalue_does() {
    let (mut peak, point) = (ResolventPeak::ACCURATE, Complex64::new(3.0, 0.5));
    let mut rough = ResolventPeak::ROUGH;
    for (growth, is_higher) in [(5.0, true), (4.2, true), (1.0, false)] {
        let block =
            BlockOperator::new(Reaction { growth: growth.into(), ..PLAIN }.matrix(30).unwrap());
        let space = Weighted::new(vec![2.0; 30]).unwrap();
        assert_eq!(peak.include(&block, &space, point).unwrap().is_some(), is_higher);
        assert_eq!(rough.raise(&block, &space, point).unwrap(), is_higher);
        assert!(rough.converged && (rough.norm / peak.norm - 1.0).abs() < 1e-5);
    }
    let nearest = Reaction { growth: 4.2.into(), ..PLAIN }.eigenvalue(30, 1);
    assert!(peak.converged && (peak.norm * (point - nearest).norm() - 1.0).abs() < 1e-10);
}

/// Neutral waves, of which a fast one turns unstable only at a fine resolution.
struct Waves(Vec<f64>);

const FAST: Complex64 = Complex64::new(0.05, 40.0);

impl Block for Waves {
    fn matrix(&self, count: usize) -> Result<SparseMatrix<Complex64>, Error> {
        let value =
            |n: usize| if n == 1500 { FAST } else { Complex64::I * (n as f64 - 50.3) / 2.0 };
        Ok(SparseMatrix::from_entries(count, (0..count).map(|n| (n, n, value(n))))?)
    }
    fn dimension(&self, count: usize) -> f64 {
        count as f64
    }
    fn rate(&self) -> f64 {
        1.0
    }
    fn bandwidth(&self) -> f64 {
        1.0
    }
    fn resonances(&self, _: usize) -> Vec<f64> {
        self.0.clone()
    }
}

#[test]
fn a_survey_looks_near_each_resonance() {
    let search = |resonances| EigenSearch::default().run(&[Waves(resonances)], 3000).unwrap();
    assert!(search(Vec::new()).eigenvalues.is_empty());
    assert!((search(vec![-7.0, 39.5]).eigenvalues[0].value - FAST).norm() < 1e-10);
}
