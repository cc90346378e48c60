//! The short-wave limit, against closed forms and the equations in all their components.

use eulerstab_euler::StagnationKind::{self, Centre, Saddle};
use eulerstab_streamline::{ShortWave, ShortWaves};
use ndarray::{Array1, Array2, array, s};

use crate::{cats_eyes, square};

fn at(waves: &ShortWaves, kind: StagnationKind) -> ShortWave {
    waves.stagnation.iter().find(|point| point.0 == kind).unwrap().1
}

#[test]
fn a_weak_strain_makes_a_centre_grow_at_nine_sixteenths_of_itself() {
    // The centres of cos y + (1 − 2γ) cos x have the strain γ.
    for strain in [1e-2, 1e-4] {
        let wave = at(&ShortWaves::new(&cats_eyes(1.0 - 2.0 * strain, 1.0), 0.0).unwrap(), Centre);
        assert!((wave.rate / strain - 0.5625).abs() < 1e-5 + strain * strain, "{wave:?}");
        assert!((wave.inclination.unwrap().to_degrees() - 60.0).abs() < strain + 1e-3, "{wave:?}");
    }
}

#[test]
fn a_saddle_grows_at_its_strain_less_its_absolute_rotation() {
    // The saddles of cos y + ¼ cos x have the strain ⅝ and ω = ±¾.
    for coriolis in [0.0, 0.375, 0.7, 1.5] {
        let waves = ShortWaves::new(&cats_eyes(0.25, 1.0), coriolis).unwrap();
        let saddles = waves.stagnation.iter().filter(|point| point.0 == Saddle);
        let fastest = saddles.map(|point| point.1.rate).fold(0.0, f64::max);
        let known = (0.625_f64.powi(2) - (0.375 - coriolis).powi(2)).max(0.0).sqrt();
        assert!((fastest - known).abs() < 1e-12, "{coriolis}: {fastest}");
    }
}

#[test]
fn a_shear_grows_only_where_its_vorticity_opposes_the_rotation() {
    // The least ω is −10.
    let shear = square(|x, y| (x + 3.0 * y + 0.1).cos());
    for (coriolis, known) in [(0.0, 0.0), (2.0, 4.0), (-5.0, 5.0), (11.0, 0.0)] {
        let rate = ShortWaves::new(&shear, coriolis).unwrap().largest_rate();
        assert!((rate - known).abs() < 1e-6, "{coriolis}: {rate}");
    }
    assert_eq!(ShortWaves::new(&square(|_, _| 0.0), 1.0).unwrap().largest_rate(), 0.0);
}

/// The flow is ψ = cos y + ε cos x.
const EPSILON: f64 = 0.4;

/// The rate of change of (x, y, k, a).
fn slope(state: &Array1<f64>, coriolis: f64) -> Array1<f64> {
    let (x, y, k, a) = (state[0], state[1], state.slice(s![2..5]), state.slice(s![5..]));
    let gradient: Array2<f64> =
        array![[0.0, y.cos(), 0.0], [-EPSILON * x.cos(), 0.0, 0.0], [0.0; 3]];
    let (stretch, turn) = (gradient.dot(&a), coriolis * array![-a[1], a[0], 0.0]);
    let change = &k * ((2.0 * k.dot(&stretch) + k.dot(&turn)) / k.dot(&k)) - stretch - turn;
    [y.sin(), -EPSILON * x.sin()].into_iter().chain(-gradient.t().dot(&k)).chain(change).collect()
}

/// The growth over the last of many periods, by Runge and Kutta's method, from this k_z with k = ∇ψ in
/// the plane; and the mean of |∇ψ|².
fn integrated([x, y]: [f64; 2], axial: f64, coriolis: f64) -> (f64, f64) {
    let (k1, k2, step) = (-EPSILON * x.sin(), -y.sin(), 0.02);
    let mut state = array![x, y, k1, k2, axial, axial - k2, k1, -k1];
    // Each maximum of |k| marks half a period, after which this symmetric flow repeats.
    let (mut marks, mut rise, mut sum, mut time) = (Vec::new(), 0.0, 0.0, 0.0);
    while marks.len() < 25 {
        let mut stages = vec![slope(&state, coriolis)];
        for share in [0.5, 0.5, 1.0] {
            stages.push(slope(&(&state + share * step * &stages[stages.len() - 1]), coriolis));
        }
        let size = |state: &Array1<f64>| state.slice(s![5..]).pow2().sum().ln() / 2.0;
        let next =
            &state + step / 6.0 * (&stages[0] + 2.0 * (&stages[1] + &stages[2]) + &stages[3]);
        let climb = slope(&next, coriolis).slice(s![2..4]).dot(&next.slice(s![2..4]));
        if rise > 0.0 && climb <= 0.0 {
            let share = rise / (rise - climb);
            let square = state.slice(s![2..4]).pow2().sum();
            marks.push([
                time + share * step,
                size(&state) + share * (size(&next) - size(&state)),
                sum + share * step * square,
            ]);
        }
        sum +=
            step * (state.slice(s![2..4]).pow2().sum() + next.slice(s![2..4]).pow2().sum()) / 2.0;
        (state, rise, time) = (next, climb, time + step);
    }
    let [time, growth, sum] = [0, 1, 2].map(|part| marks[24][part] - marks[16][part]);
    (growth / time, sum / time)
}

#[test]
fn the_rate_on_a_streamline_is_the_largest_that_the_whole_equations_give() {
    for coriolis in [0.0, 0.3, -0.6] {
        let waves = ShortWaves::new(&cats_eyes(EPSILON, 1.0), coriolis).unwrap();
        let growing =
            waves.families.iter().map(|family| family[12]).filter(|wave| wave.rate > 0.08);
        assert!(growing.clone().count() >= 2, "{waves:?}");
        for ShortWave { position, rate, inclination, .. } in growing {
            let speed = integrated(position, 1.0, coriolis).1.sqrt();
            let at = |angle: f64| integrated(position, speed / angle.max(1e-4).tan(), coriolis).0;
            let best = inclination.unwrap();
            assert!((at(best) - rate).abs() < 1e-4, "{coriolis} {position:?}: {} {rate}", at(best));
            assert!(
                [best + 0.03, best - 0.03, 0.0, 0.7].iter().all(|&angle| at(angle) < rate + 1e-4)
            );
        }
    }
}
