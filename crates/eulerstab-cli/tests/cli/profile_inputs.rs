//! Profiles from files, and the refusal of bad ones.

use std::fs;

use eulerstab::torus::random_coefficient;

use crate::{assert_refused, command, eigenvalues, json, spectrum};

#[test]
fn uneven_and_noisy_samples_give_the_eigenvalue_within_its_error() {
    let folder = tempfile::tempdir().unwrap();
    let (exact, _) = eigenvalues(&spectrum("--shear tanh(y) --domain -5,5 --wavenumber 0.5"))[0];
    for (noise, most) in [(0.0, 1e-6), (1e-4, 2e-3)] {
        let line = |index: i32| {
            let y = 5.0 * (f64::from(index) / 100.0).sinh() / 2_f64.sinh();
            format!("{y},{}\n", y.tanh() + noise * random_coefficient(1, [1, index]).re)
        };
        let text = String::from_iter((-200..=200).map(line));
        fs::write(folder.path().join("u.csv"), format!("y,U\n{text}")).unwrap();
        let mut run = command("spectrum --shear u.csv --wavenumber 0.5");
        let (value, error) = eigenvalues(&json(run.current_dir(folder.path())))[0];
        assert!((value - exact).norm() <= error && error < most, "{value} {error} {exact}");
        // Noise that keeps a result from the tolerance is no failure.
        let mut run = command("growth --shear u.csv --wavenumber 0.5 --time 1 --viscosity 0.1");
        assert!(noise == 0.0 || json(run.current_dir(folder.path()))["tolerance_met"] == false);
    }
}

#[test]
fn a_bad_profile_is_refused_with_its_cause_and_touches_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, order) in [("unsorted.txt", [3, 5, 4]), ("repeated.txt", [3, 4, 4])] {
        let points = [0, 1, 2].into_iter().chain(order).chain(6..12);
        let text = String::from_iter(points.map(|y| format!("{y}.5 {}\n", y * y)));
        fs::write(folder.path().join(name), text).unwrap();
    }
    for (flow, words) in [
        ("--shear y^2", &["--domain"][..]),
        ("--shear 1/y --domain -1,2", &["unbounded near 0"]),
        ("--shear sqrt(y) --domain -1,1", &["not finite"]),
        ("--shear sin(y)", &["--periodic"]),
        ("--shear tanh(x)", &["unknown name `x`", "use y"]),
        ("--vortex exp(-y^2)", &["use r"]),
        ("--shear y --domain 1,1", &["--domain"]),
        ("--shear y --domain 1,-1", &["--domain"]),
        ("--shear y --domain 1", &["--domain", "2 value"]),
        ("--shear tanh(y) --domain -2,2 --periodic", &["periodic"]),
        ("--shear sin(y) --periodic", &["--domain", "period"]),
        ("--shear sin(y) --periodic --domain 0,inf", &["--domain"]),
        ("--shear tanh(y) --wavenumber 0", &["--wavenumber"]),
        ("--shear tanh(y) --tolerance 0", &["--tolerance"]),
        ("--shear tanh(y) --viscosity -1", &["--viscosity"]),
        ("--shear tanh(y) --count 0", &["--count"]),
        ("--shear tanh(y) --circulation 1", &["--circulation", "inner wall"]),
        ("--vortex exp(-r^2) --wavenumber 1.5", &["--wavenumber", "whole"]),
        ("--vortex exp(-r^2) --domain -1,1", &["--domain"]),
        ("--vortex exp(-r^2) --domain 0,1 --periodic", &["--periodic"]),
        ("--vortex exp(-r^2) --viscosity 0.1", &["--viscosity"]),
        ("--vortex exp(-r^2) --beta 1", &["--beta"]),
        ("--shear unsorted.txt", &["sample 6", "unsorted"]),
        ("--shear repeated.txt", &["sample 6", "repeated"]),
        ("--shear missing.csv", &["no file"]),
    ] {
        let mut run = command(&format!("spectrum {flow} --out out"));
        assert_refused(run.current_dir(folder.path()), words);
        assert!(!folder.path().join("out").exists(), "{flow}");
    }
}

#[test]
fn no_option_is_ignored() {
    let everywhere = "--modes=8 --size=1,1 --mean-velocity=1,0 --filter=none --axes=yx --snapshot=0 \
                      --allow-unsteady --v=0 --psi=0 --vortex=0";
    for (task, options) in [
        ("spectrum", everywhere),
        ("spectrum", "--bloch=0,0 --near=1 --method=galerkin --norm=energy"),
        ("critical", "--bloch=0.5,0 --viscosity=1 --norm=energy"),
        ("inspect", "--sobolev=1 --eigenvalue=1 --norm=energy --viscosity=1"),
        ("growth --time 1", "--sobolev=0"),
        ("growth --time 1 --norm energy", "--amplitude=1 --start=0 --guess=0 --taper --method=rcg"),
        ("growth --time 1 --norm energy", "--max-iterations=5"),
        ("resolvent --norm energy --region 0,1,0,1", "--tolerance=1e-3 --points=1"),
    ] {
        for option in options.split_whitespace() {
            let mut run = command(&format!("{task} --shear tanh(y) --wavenumber 0.5 {option}"));
            assert_refused(&mut run, &[option.split('=').next().unwrap()]);
        }
    }
    for option in ["--domain=0,1", "--periodic", "--wavenumber=1", "--circulation=1"] {
        let words = [option.split('=').next().unwrap(), "--shear"];
        assert_refused(&mut command(&format!("spectrum kolmogorov {option}")), &words);
    }
    for (run, word) in [
        ("evolve --shear tanh(y) --time 1 --perturbation 0", "torus"),
        ("bloch --shear tanh(y)", "torus"),
        ("growth --shear tanh(y) --time 1 --norm energy", "--wavenumber"),
        ("critical kolmogorov --tolerance 1e-3", "--tolerance"),
        ("resolvent kolmogorov --at 1 --norm energy --tolerance 1e-3", "--tolerance"),
        ("spectrum taylor-green --method profile", "parallel"),
        ("spectrum kolmogorov --method profile --modes 8", "--modes"),
    ] {
        assert_refused(&mut command(run), &[word]);
    }
}
