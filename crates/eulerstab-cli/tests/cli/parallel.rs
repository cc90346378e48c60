//! Parallel flows on the torus, which `--method auto` solves in one coordinate.

use std::f64::consts::TAU;

use eulerstab::io::{NpyReader, write_npy};
use eulerstab::ndarray::Array2;
use eulerstab::prelude::*;
use eulerstab::run::{Method, Mode, Request, Setup, SpectrumRequest};
use eulerstab::torus::random_coefficient;

use crate::{assert_eigenvalues, command, eigenvalues, json, number, spectrum, stdout};

const WEAK: &str = "kolmogorov --size 2*pi/0.999,2*pi";

#[test]
fn weak_instabilities_are_found_and_counted() {
    // From independent NumPy and SciPy programs.
    let weak = spectrum(WEAK);
    assert_eigenvalues(&weak, 1e-4, 1e-8, &[[0.00199048723, 0.0]; 2]);
    assert!(weak["method"] == "profile" && weak["count"]["unstable"] == 2, "{weak}");
    assert!(weak["tolerance"] == 1e-8 && weak["tolerance_met"] == true, "{weak}");

    let jet = spectrum("shear:u=sech(y-10)^2-0.1 --size 2pi/1.95,20");
    let known = [[0.0110727411, 1.0884832503], [0.0110727411, -1.0884832503]];
    assert_eigenvalues(&jet, 1e-3, 1e-10, &known);
    // As a field, its series smooths over the seam, which counts in the error.
    let (value, error) = eigenvalues(&spectrum("--u sech(y-10)^2-0.1 --v 0 --size 2pi/1.95,20"))[0];
    assert!((value - eigenvalues(&jet)[0].0).norm() <= error && error < 1e-6, "{value} {error}");
}

#[test]
fn a_long_box_has_two_eigenvalues_for_each_long_wave() {
    // A list with room to spare has the weakest too.
    let all = spectrum("kolmogorov --size 200pi,2pi --count 200");
    assert_eq!((&all["count"]["unstable"], &all["omitted"]), (&198.into(), &0.into()));

    let leading = spectrum("kolmogorov --size 200pi,2pi --count 4");
    let (all, above) = (eigenvalues(&all), number(&leading["count"]["above"]));
    assert_eq!(leading["count"]["unstable"], all.iter().filter(|one| one.0.re > above).count());
    let known = Vec::from_iter(all[..4].iter().map(|one| [one.0.re, one.0.im]));
    assert_eigenvalues(&leading, 0.0, 1e-12, &known);
}

#[test]
fn a_short_box_is_stable_only_by_a_theorem() {
    for (psi, is_proved) in [("cos(y)", true), ("cos(y)+0.4sin(2y+1)", false)] {
        let run = format!("spectrum --psi {psi} --size 0.5,2pi --bloch 0,0.5");
        assert_eq!(stdout(&mut command(&run)).contains(" stable"), is_proved, "{psi}");
    }
}

#[test]
fn bloch_critical_and_the_eigenmode_see_a_weak_instability() {
    let sweep = json(&mut command(&format!("bloch {WEAK} --points 3")));
    assert!((number(&sweep["growth_rates"][1][1]) - 0.00199048723).abs() < 2e-6, "{sweep}");

    for flow in [WEAK, "shear:u=sech(y-10)^2-0.1 --size 2pi/1.95,20", "--psi cos(x+2y)"] {
        let critical = number(&json(&mut command(&format!("critical {flow}")))["viscosity"]);
        for (factor, is_stable) in [(0.999, false), (1.001, true)] {
            let result = spectrum(&format!("{flow} --viscosity {}", factor * critical));
            assert!(result["method"] == "profile" && eigenvalues(&result).is_empty() == is_stable);
        }
    }
    let [own, matrix] = ["", "--modes 32"].map(|modes| {
        number(&json(&mut command(&format!("critical --psi cos(x+2y) {modes}")))["viscosity"])
    });
    assert!((own / matrix - 1.0).abs() < 1e-8, "{own} {matrix}");

    let run =
        command(&format!("evolve {WEAK} --perturbation eigenmode --linear --time 0.1")).output();
    let notes = String::from_utf8(run.unwrap().stderr).unwrap();
    assert!(
        notes.contains("the eigenmode has λ = 1.9904") && notes.contains("leaves out"),
        "{notes}"
    );
}

#[test]
fn the_noise_of_a_file_counts_in_the_error() {
    let (folder, side) = (tempfile::tempdir().unwrap(), 48);
    let psi = Array2::from_shape_fn((side, side), |(j, i)| {
        let noise = 1e-6 * random_coefficient(3, [i as i32 + 1, j as i32]).re;
        (TAU * (i + j) as f64 / side as f64).cos() + noise
    });
    write_npy(folder.path().join("psi.npy"), psi.view()).unwrap();
    let result = json(command("spectrum --psi psi.npy --out out").current_dir(folder.path()));
    assert!(result["method"] == "profile" && result["tolerance_met"] == false, "{result}");
    let (noisy, clean) = (eigenvalues(&result), eigenvalues(&spectrum("--psi cos(x+y)")));
    assert_eq!((noisy.len(), clean.len()), (4, 4));
    for (value, error) in noisy {
        assert!(clean.iter().any(|exact| (exact.0 - value).norm() < error) && error < 1e-5);
    }
    let shape = [1, 0].map(|axis| 2 * number(&result["truncation"][axis]) as usize + 2);
    assert_eq!(NpyReader::open(folder.path().join("out/mode-3.npy")).unwrap().shape(), shape);
}

fn inner(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum()
}

/// The Fourier coefficients of an eigenfunction up to K = 64, scaled to length 1.
fn coefficients(mode: &Mode) -> Vec<Complex64> {
    let parts = mode.eigenfunction().unwrap();
    let [re, im] = [parts.re, parts.im].map(|part| part.gathered_in(64.into()).unwrap());
    let modes = (-64..=64).flat_map(|j1| (-64..=64).map(move |j2| [j1, j2]));
    let values: Vec<_> =
        modes.map(|j| re.coefficient(j) + Complex64::I * im.coefficient(j)).collect();
    let length = inner(&values, &values).re.sqrt();
    assert!((length * re.torus().area().sqrt() - 1.0).abs() < 1e-2, "its L² norm is 1");
    values.iter().map(|value| value / length).collect()
}

#[test]
fn a_random_shear_in_any_direction_has_the_modes_of_a_large_galerkin_matrix() {
    let directions = [[0, 1], [1, 0], [1, 1], [0, 2], [1, -2], [-1, 1]];
    for (seed, direction) in (0..8).zip(directions.into_iter().cycle()) {
        let random = |index: i32| random_coefficient(seed, [1, index]);
        let share = |index: i32| random(index).arg() / TAU;
        let sides =
            [0, 1].map(|axis| (if direction[axis] == 0 { 11.0 } else { 6.0 }) + share(axis as i32));
        let torus = Torus::new(sides[0], sides[1]).unwrap();
        let second = (direction.map(|j| 2 * j), 0.03 * Complex64::cis(random(2).arg()));
        let psi =
            Field::from_modes(torus, [(direction, 0.5 * Complex64::cis(random(3).arg())), second]);
        let [k1, k2] = torus.wavevector(direction.map(f64::from));
        let flow = Flow::from_stream_function(psi).unwrap();
        let flow = flow.with_mean_velocity([share(4) * k2, -share(4) * k1]).unwrap();
        let bloch = [[0.0, 0.0], [share(5), share(6)], [0.5, 1.0], [0.0, 0.0]][seed as usize % 4];
        let setup = Setup::new(flow.into()).viscosity(if seed % 5 < 2 { 0.02 } else { 0.0 });

        let request = SpectrumRequest::default().bloch(bloch);
        let limit = request.compute(&setup, &mut ()).unwrap();
        assert_eq!(limit.summary.method, Method::Profile);
        let sizes = Truncation(direction.map(|j| 8 + 70 * j.unsigned_abs() as usize));
        let matrix = request.compute(&setup.truncation(sizes), &mut ()).unwrap();
        // Weaker modes need a larger matrix.
        let strong = 0.4 * limit.summary.eigenvalues[0].re;
        let [own, known] = [&limit, &matrix].map(|outcome| {
            let pairs = outcome.summary.eigenvalues.iter().zip(&outcome.fields);
            let pairs = pairs.filter(|pair| pair.0.re > strong);
            Vec::from_iter(
                pairs.map(|(z, mode)| (Complex64::new(z.re, z.im), z.drift, coefficients(mode))),
            )
        });
        assert_eq!(own.len(), known.len(), "seed {seed}");
        for (value, _, mode) in &own {
            let twins =
                known.iter().filter(|other| (other.0 - value).norm() < 1e-8 + other.1.min(1e-4));
            let overlap: f64 = twins.map(|other| inner(&other.2, mode).norm_sqr()).sum();
            assert!((overlap - 1.0).abs() < 1e-3, "seed {seed}: {value} has {overlap}");
        }
    }
}
