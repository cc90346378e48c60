use eulerstab_euler::{Flow, Problem, SpectrumOptions};
use eulerstab_space::Complex64;
use eulerstab_streamline::{StreamlineSearch, Streamlines, Traced};
use eulerstab_taylor_green::{StreamlineMode, TaylorGreen};
use eulerstab_torus::Truncation;

#[test]
fn the_eigenvalues_match_an_independent_program_and_bear_out_their_error_estimate() {
    let mode = StreamlineMode::new(64).unwrap();
    assert!(mode.converged);
    // From a NumPy program that forms the dense matrices.
    let table =
        [(8, 0.14274498, 0.58782356), (16, 0.14275005, 0.58744985), (32, 0.14271613, 0.58740139)];
    for (modes, re, im) in table {
        let value = mode.history.iter().find(|rung| rung.0 == modes).unwrap().1;
        assert!((value - Complex64::new(re, im)).norm() < 1e-7, "{modes}: {value}");
    }
    let [coarse, fine] =
        [&StreamlineMode::new(32).unwrap(), &mode].map(|m| m.extrapolate().unwrap());
    assert!((coarse.value - fine.value).norm() <= coarse.error && fine.error < coarse.error);
    assert!((fine.value - Complex64::new(0.142706, 0.587400)).norm() < 1e-6);
    // From our own run at K = 1024, where the value is within 1e-9 of this before extrapolation.
    let finest = Complex64::new(0.14270568913, 0.58740040142);
    assert!((fine.value - finest).norm() < fine.error && fine.error < 1e-7);
    for modes in [33, 50] {
        let other = StreamlineMode::new(modes).unwrap().extrapolate().unwrap();
        assert!((other.value - finest).norm() < other.error, "{modes}: {other:?}");
    }
}

#[test]
fn the_eigenfunction_is_that_of_the_galerkin_matrix() {
    let problem = Problem::new(&TaylorGreen, 400).unwrap();
    let spectrum = problem.spectrum(SpectrumOptions::default()).unwrap();
    let field = spectrum.eigenvalues[0].eigenfunction().unwrap();
    let galerkin = |x, y| Complex64::new(field.re.at(x, y), field.im.at(x, y));

    let mode = StreamlineMode::new(16).unwrap();
    let phase = galerkin(0.7, 0.2) / mode.vorticity(0.7, 0.2);
    // The Galerkin value at this K is 0.003 from the limit, against a resonance 0.14 wide.
    assert!((phase.norm() - 1.0).abs() < 0.05, "{phase}");
    for [x, y] in [[-0.5, 0.9], [2.5, 0.4], [4.0, -2.6], [-0.1, -0.3]] {
        assert!((galerkin(x, y) / mode.vorticity(x, y) / phase - 1.0).norm() < 0.05, "at {x}, {y}");
    }
    let saddle = std::f64::consts::FRAC_PI_2;
    for ((row, column), sample) in
        mode.to_grid(3).indexed_iter().filter(|((j, i), _)| j % 3 > 0 && i % 3 > 0)
    {
        let [x, y] = [column, row].map(|index| index as f64 * saddle / 3.0);
        assert!((mode.vorticity(x, y) - sample).norm() < 1e-6, "at {x}, {y}");
    }
    assert!(mode.vorticity(saddle, saddle).is_finite() && mode.vorticity(0.0, 0.0).norm() == 0.0);
}

#[test]
fn traced_streamlines_are_those_of_the_closed_form() {
    let flow = Flow::new(&TaylorGreen).unwrap();
    let traced = Traced::new(&flow).unwrap();
    assert_eq!(traced.families().len(), 2);
    for (index, family) in traced.families().into_iter().enumerate() {
        let known = usize::from(family.levels[1] > 0.5);
        assert_eq!(family.is_separatrix, TaylorGreen.families()[known].is_separatrix);
        for size in [0.999, 0.5, 1e-2, 1e-5, 1e-8] {
            let level = if known == 1 { size } else { -size };
            let (own, exact) = (
                traced.streamline(index, level).unwrap(),
                TaylorGreen.streamline(known, level).unwrap(),
            );
            // Next to a separatrix, rounding in ψ changes the period by its share of the level.
            assert!((own.period() - exact.period()).abs() < 1e-10 + 1e-13 / size, "{level}");
            assert!((own.slope() + 2.0).abs() < 1e-10);
        }
    }
    let search = StreamlineSearch::default().truncation(Truncation::from(24));
    let mode = StreamlineMode::new(24).unwrap();
    assert!((search.run(&flow).unwrap().eigenvalues[0].value - mode.value).norm() < 1e-9);
    assert_eq!(mode.count.unwrap().unstable, 2);
}
