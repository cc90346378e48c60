use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use eulerstab_euler::Flow;
use eulerstab_streamline::{
    Error, Family, Obstacle, Streamline, StreamlineSearch, Streamlines, Traced,
};
use eulerstab_torus::{Field, Torus, random_coefficient};

use crate::{cats_eyes, square};

/// ∫ period dψ over all families, by the tanh-sinh rule with a step that halves until it is enough.
fn area(traced: &Traced) -> f64 {
    let of_family = |(index, family): (usize, Family)| {
        let [low, high] = family.levels;
        let term = |t: f64| {
            let level = low.midpoint(high) + (high - low) / 2.0 * t.sinh().tanh();
            let weight = (high - low) / 2.0 * t.cosh() / t.sinh().cosh().powi(2);
            weight * traced.streamline(index, level).unwrap().period()
        };
        let rule = |nodes: i32| {
            let step = 3.2 / f64::from(nodes);
            (-nodes..=nodes).map(|node| step * term(step * f64::from(node))).sum::<f64>()
        };
        let mut before = f64::NAN;
        let mut sums = (0..8).map(|halvings| rule(12 << halvings));
        sums.find(|&sum| (sum - std::mem::replace(&mut before, sum)).abs() < 3e-6).unwrap()
    };
    traced.families().into_iter().enumerate().map(of_family).sum()
}

#[test]
fn the_families_of_any_stream_function_fill_the_box() {
    let torus = Torus::new(5.0, 7.5).unwrap();
    for seed in 0..8 {
        let modes = (0..=2).flat_map(|j1| (-2..=3).map(move |j2| [j1, j2])).filter(|&j| j > [0, 0]);
        let psi = Field::from_modes(torus, modes.map(|j| (j, random_coefficient(seed, j))));
        // With a mean velocity along a period, some streamlines wind around the torus.
        let mean = [[0.0, 0.0], [1.5, 0.0], [0.0, -4.0], [2.0, 1.5]][seed as usize % 4];
        let flow = Flow::from_stream_function(psi).unwrap().with_mean_velocity(mean).unwrap();
        let found = area(&Traced::new(&flow).unwrap());
        assert!((found / torus.area() - 1.0).abs() < 1e-5, "{seed}: {found}");
    }
}

#[test]
fn cats_eyes_have_two_vortices_and_two_streams_however_thin() {
    for epsilon in [1e-4, 0.3, 1.0 - 5e-4, 1.0 - 5e-10] {
        let traced = Traced::new(&cats_eyes(epsilon, 1.0)).unwrap();
        let winds = |(index, family): &(usize, Family)| {
            let line =
                traced.streamline(*index, family.levels[0].midpoint(family.levels[1])).unwrap();
            assert!((line.slope() + 1.0).abs() < 1e-9);
            ((line.position(line.period()) - line.position(0.0)).norm() / TAU).round() == 1.0
        };
        let (streams, vortices): (Vec<_>, Vec<_>) =
            traced.families().into_iter().enumerate().partition(winds);
        assert_eq!([streams.len(), vortices.len()], [2, 2], "{epsilon}");
        for (_, Family { levels: [low, high], is_separatrix, .. }) in streams {
            assert!(
                ((high - low) / (2.0 - 2.0 * epsilon) - 1.0).abs() < 1e-5
                    && is_separatrix == [true; 2]
            );
        }
        assert!((area(&traced) / (4.0 * PI * PI) - 1.0).abs() < 1e-5);
    }
}

#[test]
fn a_family_that_is_missing_fails_the_check_of_the_area() {
    struct Partial(Traced);

    impl Streamlines for Partial {
        fn families(&self) -> Vec<Family> {
            self.0.families()[..3].to_vec()
        }
        fn streamline(&self, family: usize, level: f64) -> Result<Streamline, Obstacle> {
            self.0.streamline(family, level)
        }
    }
    let flow = cats_eyes(0.3, 2.0);
    let partial = Partial(Traced::new(&flow).unwrap());
    let found =
        StreamlineSearch::default().run_with(&flow, Some(&partial), |_| ControlFlow::Continue(()));
    assert!(matches!(found, Err(Error::Obstacle(Obstacle::Area(share))) if share < 0.95));
}

#[test]
fn each_obstacle_is_named() {
    let obstacle = |found: Result<(), Error>| match found {
        Err(Error::Obstacle(obstacle)) => obstacle,
        other => panic!("{other:?}"),
    };
    let searched = |flow| obstacle(StreamlineSearch::default().run(&flow).map(drop));
    assert_eq!(searched(square(|x, y| (x + 2.0 * y).cos())), Obstacle::Parallel);
    assert_eq!(searched(square(|_, _| 0.0)), Obstacle::Parallel);
    assert_eq!(searched(square(|x, y| x.cos() + (2.0 * y).cos())), Obstacle::Unsteady);
    // Four separatrices cross at the origin.
    let crossing = square(|x, y| x.sin() * (2.0 * y).sin() - (2.0 * x).sin() * y.sin());
    assert!(matches!(searched(crossing), Obstacle::Degenerate(_)));
    let drifting = cats_eyes(0.3, 1.0).with_mean_velocity([0.1, 0.1 * 2_f64.sqrt()]).unwrap();
    assert_eq!(obstacle(Traced::new(&drifting).map(drop)), Obstacle::Open);
}
