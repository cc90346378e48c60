use std::f64::consts::PI;

use eulerstab_laws::{Laws, strategies};
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::{Field, Filter, Norm, Shells, Sobolev, Torus};
use proptest::prelude::*;

proptest! {
    #![proptest_config(eulerstab_laws::seeded(64))]

    #[test]
    fn sobolev_products_obey_the_axioms(
        order in strategies::sobolev_order(),
        torus in strategies::torus(),
        modes in 1_usize..12,
    ) {
        let space = Sobolev::new(torus, modes, order)?;
        let laws = Laws::default().cases(2).tolerance(1e-15);
        laws.vector(&space)?;
        laws.inner_product(&space)?;
        laws.gram(&space, &Sobolev::l2(torus, modes))?;
    }
}

#[test]
fn norms_match_closed_forms_and_ignore_the_mean() {
    let field = Field::from_fn(Torus::default(), |x, y| 7.0 + (3.0 * x + 4.0 * y).cos()).unwrap();
    let field = field.resampled(200);
    for (norm, weight) in [(Norm::L2, 1.0), (0.5.into(), 26f64.sqrt()), (Norm::Energy, 0.04)] {
        let expected = 2.0 * PI * PI * weight;
        let space = Sobolev::new(field.torus(), 200, norm).unwrap();
        assert!((space.inner(&field, &field) / expected - 1.0).abs() < 1e-14);
        assert!((norm.of(&field).powi(2) / expected - 1.0).abs() < 1e-14);
        assert!((field.shell_spectrum(norm, Shells::Circles)[5] / expected - 1.0).abs() < 1e-14);
        assert!((field.shell_spectrum(norm, Shells::Diamonds)[7] / expected - 1.0).abs() < 1e-14);
    }
}

#[test]
fn random_fields_are_real_and_independent_of_the_truncation() {
    let [coarse, fine] = [3, 8].map(|modes| Sobolev::l2(Torus::default(), modes).random(5));
    assert_eq!(fine.resampled(3), coarse);
    assert_eq!(coarse.coefficient([0, 2]), coarse.coefficient([0, -2]).conj());
    assert_eq!(coarse.nonzero_modes().count(), 48);
}

#[test]
fn orders_that_overflow_are_refused() {
    for order in [f64::NAN, 400.0, -400.0] {
        assert!(Sobolev::new(Torus::default(), 16, order).is_err());
    }
}

#[test]
fn the_filter_spares_low_modes_and_removes_the_highest() {
    assert!(1.0 - Filter::HouLi.factor([-50.0, 50.0], 100) < 2e-9);
    assert_eq!(Filter::HouLi.factor([0.0, -100.0], 100), (-36f64).exp());
}
