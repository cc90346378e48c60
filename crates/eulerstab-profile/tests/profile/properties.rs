use eulerstab_profile::{Domain, ProfileFlow};
use proptest::prelude::*;

use crate::common::*;

/// A shear layer and a jet side by side, moving at a `speed`.
fn flow([height, place, width]: [f64; 3], has_walls: bool, speed: f64) -> ProfileFlow {
    let domain = if has_walls { Domain::new(-5.0, 7.0).unwrap() } else { Domain::OPEN };
    shear(move |y| speed + y.tanh() + height * bickley((y - place) / width), domain)
}

fn jets() -> impl Strategy<Value = [f64; 3]> {
    [-1.0..1.0, -2.0..2.0, 0.6..1.5]
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(6))]

    #[test]
    fn eigenvalues_lie_in_howards_semicircle(jet in jets(), has_walls: bool, k in 0.1..0.5) {
        let flow = flow(jet, has_walls, 0.0);
        let (spectrum, circle) = (flow.spectrum(k)?, flow.semicircle(k));
        prop_assert_eq!(spectrum.count.map(|count| count.unstable), Some(spectrum.eigenvalues.len()));
        prop_assert!(!spectrum.eigenvalues.is_empty());
        for wave in spectrum.eigenvalues {
            prop_assert!((wave.c - circle.centre).norm() < circle.radius);
        }
    }

    #[test]
    fn corners_and_jumps_are_found_anywhere(low in -3.0..3.0, width in 0.2..1.0, speed in -100.0..100.0) {
        let places = [low, low + width, low + 2.0 * width];
        let velocity = move |y: f64| speed + y.clamp(places[0], places[1]) + f64::from(y > places[2]);
        let criteria = open(velocity).criteria();
        prop_assert_eq!((criteria.corners.len(), criteria.jumps.len()), (2, 1));
        for (found, place) in criteria.corners.iter().chain(&criteria.jumps).zip(places) {
            prop_assert!((found - place).abs() < 1e-10);
        }
    }

    #[test]
    fn a_constant_in_u_shifts_c(jet in jets(), has_walls: bool, is_viscous: bool, speed in -50.0..50.0) {
        let viscosity = if is_viscous { 0.01 } else { 0.0 };
        let [still, moving] = [0.0, speed].map(|speed| waves(&flow(jet, has_walls, speed).viscosity(viscosity), 0.4));
        prop_assert_eq!(still.len(), moving.len());
        for (still, moving) in still.iter().zip(&moving) {
            prop_assert!(0.4 * (moving.c - still.c - speed).norm() < still.error + moving.error + 1e-12);
        }
    }

    #[test]
    fn viscous_values_approach_inviscid_ones(jet in jets(), k in 0.3..0.5) {
        let flow = flow(jet, false, 0.0);
        let [limit, far, near] = [0.0, 3e-3, 3e-4].map(|viscosity| waves(&flow.clone().viscosity(viscosity), k)[0].value);
        prop_assert!((near - limit).norm() < 0.15 * (far - limit).norm());
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let values = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let leading = |viscosity| {
            let wave = waves(&open(bickley).viscosity(viscosity), 0.5).remove(0);
            (wave.value, wave.error, wave.mode.stream_function(0.3))
        };
        pool.install(|| [0.0, 0.01].map(leading))
    };
    assert_eq!(values(1), values(3));
}
