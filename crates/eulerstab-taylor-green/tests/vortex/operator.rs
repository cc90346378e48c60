use eulerstab_euler::{Equilibrium, Problem, SpectrumOptions};
use eulerstab_operator::{Adjoint, LinearOperator};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use eulerstab_taylor_green::{SpiralBasis, Stencil, TaylorGreen, Wave};
use eulerstab_torus::Field;

#[test]
fn the_spiral_visits_each_function_once_in_the_papers_order() {
    let first_ring: Vec<_> =
        (0..8).step_by(2).map(|index| SpiralBasis::function(index).0).collect();
    assert_eq!(first_ring, [[0, 1], [1, 1], [1, 0], [1, -1]]);
    let basis = SpiralBasis::new(7).unwrap();
    for index in 0..basis.dimension() {
        let (mode, wave) = SpiralBasis::function(index);
        let parity = if wave == Wave::Phi { 1.0 } else { -1.0 };
        assert_eq!(basis.index(mode, wave), Some((index, 1.0)));
        assert_eq!(basis.index(mode.map(|j| -j), wave), Some((index, parity)));
    }
    assert_eq!(basis.index([8, 0], Wave::Phi), None);
}

#[test]
fn the_basis_functions_are_the_normalised_cosines_and_sines() {
    let basis = SpiralBasis::new(3).unwrap();
    let mut coordinates = vec![0.0; basis.dimension()];
    coordinates[basis.index([2, -1], Wave::Phi).unwrap().0] = 1.0;
    coordinates[basis.index([0, 3], Wave::Psi).unwrap().0] = 2.0;
    let expected = (0.1_f64.cos() - 2.0 * 2.1_f64.sin()) / (2_f64.sqrt() * std::f64::consts::PI);
    assert!((basis.field(&coordinates).unwrap().at(0.4, 0.7) - expected).abs() < 1e-15);
    let psi = TaylorGreen.fourier_series().unwrap().at(0.4, 0.7);
    assert!((psi - TaylorGreen.stream_function(0.4, 0.7)).abs() < 1e-15);
}

#[test]
fn the_stencil_and_its_adjoint_equal_the_general_operator() {
    let basis = SpiralBasis::new(9).unwrap();
    let mut general = Problem::new(&TaylorGreen, 9).unwrap().operator().unwrap();
    let space = Euclidean::new(basis.dimension());
    let (x, mut y): (Vec<f64>, _) = (space.random(3), space.zero());
    let field = basis.field(&x).unwrap();
    let mut image = field.clone();
    let agree = |y: &[f64], image: &Field| {
        y.iter().zip(basis.coordinates(image)).all(|(a, b)| (a - b).abs() < 1e-13)
    };

    Stencil::new(basis).apply(&x, &mut y).unwrap();
    general.apply(&field, &mut image).unwrap();
    assert!(agree(&y, &image));
    Stencil::new(basis).apply_adjoint(&x, &mut y).unwrap();
    general.apply_adjoint(&field, &mut image).unwrap();
    assert!(agree(&y, &image));
}

#[test]
fn the_sectors_together_have_exactly_the_spectrum_of_the_papers_matrix() {
    for modes in [7, 8] {
        let stencil = Stencil::new(SpiralBasis::new(modes).unwrap());
        let mut whole = stencil.matrix().unwrap().eigenvalues().unwrap();
        for value in Problem::new(&TaylorGreen, modes).unwrap().all_eigenvalues().unwrap() {
            // Zero is defective, and rounding spreads it.
            let tolerance = if value.norm() < 1e-3 { 2e-3 } else { 1e-10 };
            let twin = whole.iter().position(|other| (other - value).norm() < tolerance);
            whole.swap_remove(
                twin.unwrap_or_else(|| panic!("{value} is not in the whole spectrum")),
            );
        }
        assert!(whole.is_empty());
    }
}

#[test]
fn the_unstable_mode_lies_in_the_sector_of_odd_sines() {
    let problem = Problem::new(&TaylorGreen, 1500).unwrap();
    let mut open = problem.sectors();
    open.retain(|sector| sector.unstable_bound() != Some(0));
    open.sort_by_key(|sector| sector.copies());
    let copies: Vec<_> = open.iter().map(|s| (s.copies(), s.conjugate_copies())).collect();
    assert_eq!(copies, [(1, 1), (2, 0)]);
    // One unknown for each odd a and even b up to K: 750 · 751.
    assert_eq!(open[0].basis().unwrap().representatives().len(), 563_250);

    let spectrum = problem.with_modes(16).unwrap().spectrum(SpectrumOptions::default()).unwrap();
    let mode = spectrum.eigenvalues[0].eigenfunction().unwrap();
    let at = |x: f64, y: f64| Complex64::new(mode.re.at(x, y), mode.im.at(x, y));
    let [x, y] = [0.3, 1.1];
    assert!(at(x, y).norm() > 1e-2 && (at(-x, -y) + at(x, y)).norm() < 1e-13);
    assert!((at(-y, x).powi(2) + at(x, y).powi(2)).norm() < 1e-13, "a quarter turn gives ±i");
}
