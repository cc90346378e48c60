//! Jobs give what one process does.

use eulerstab::io::write_npy;
use eulerstab::prelude::*;
use tempfile::tempdir;

use crate::{SMOOTH, assert_close, assert_same_field, run};

#[test]
fn evolutions_agree_on_any_number_of_ranks() {
    // K = 2 has three rows, which is fewer than the ranks.
    for (settings, sizes) in [
        ("--modes 26", &[1, 2, 3, 4][..]),
        ("--modes 2 --dt 0.01", &[4]),
        ("--modes 37 --linear --viscosity 0.01", &[3]),
        ("--modes 80 --filter hou-li --dt 0.02 --threads 2", &[2]),
    ] {
        let (arguments, serial) = (format!("{SMOOTH} --time 0.2 {settings}"), tempdir().unwrap());
        let expected = run(0, &arguments, serial.path());
        for &ranks in sizes {
            let out = tempdir().unwrap();
            let found = run(ranks, &arguments, out.path());
            let keys = ["energy", "enstrophy", "norm", "growth_rate", "tail"];
            assert_close(&found, &expected, &keys, 1e-12);
            assert_same_field("perturbation.npy", [out.path(), serial.path()]);
        }
    }
}

#[test]
fn a_large_file_is_read_in_slabs() {
    let [serial, out, inputs] = [(); 3].map(|()| tempdir().unwrap());
    let file = inputs.path().join("start.npy");
    let start = eulerstab::torus::Sobolev::l2(Torus::default(), 20).random(1);
    write_npy(&file, start.to_grid([1125, 1000]).view()).unwrap();
    for axes in ["yx", "xy"] {
        let arguments = format!(
            "evolve taylor-green --perturbation {} --axes {axes} --linear --time 0.1 --force",
            file.display()
        );
        let (found, expected) = (run(3, &arguments, out.path()), run(0, &arguments, serial.path()));
        assert_eq!(found["modes"], expected["modes"]);
        assert_same_field("perturbation.npy", [out.path(), serial.path()]);
    }
}

#[test]
fn eigenvalues_agree() {
    let [serial, out] = [(); 2].map(|()| tempdir().unwrap());
    let arguments = "spectrum --psi cos(y)+0.2*sin(y)^3 --size 10,2pi --modes 18 --count 2 --force";
    let expected = run(0, arguments, serial.path());
    for ranks in 2..=4 {
        let found = run(ranks, arguments, out.path());
        assert_eq!(found["eigenvalues"].as_array().unwrap().len(), 2);
        for index in 0..2 {
            let [found, expected] = [&found, &expected].map(|all| &all["eigenvalues"][index]);
            assert_eq!(found["status"], expected["status"]);
            assert_close(found, expected, &["re", "im", "residual", "drift"], 1e-8);
        }
        assert!(out.path().join("mode-1.npy").exists());
    }
}

#[test]
fn gains_agree() {
    for (settings, sizes) in [
        ("--modes 26", &[1, 2, 3, 4][..]),
        ("--modes 2", &[4]),
        ("--modes 18 --method rcg --start sin(x)+cos(x+2*y)+sin(3*y)", &[3]),
        ("--modes 18 --filter hou-li --taper", &[2]),
        ("--modes 26 --method rcg", &[2]),
    ] {
        let arguments = format!("growth taylor-green --sobolev 1 --time 0.5 --force {settings}");
        let out = tempdir().unwrap();
        let expected = run(0, &arguments, out.path());
        for &ranks in sizes {
            assert_close(&run(ranks, &arguments, out.path()), &expected, &["gain"], 1e-8);
        }
    }
}

#[test]
fn two_sizes_and_a_mean_velocity_agree() {
    let shear = "--psi cos(y) --size 4pi,2pi --mean-velocity 0.3,0 --force";
    // K₁ = 2 has three rows, which is fewer than the ranks.
    for (modes, ranks) in [("2,14", 4), ("14,9", 3)] {
        let [serial, out] = [(); 2].map(|()| tempdir().unwrap());
        let both = |task: &str| {
            let arguments = format!("{task} {shear} --modes {modes}");
            (run(ranks, &arguments, out.path()), run(0, &arguments, serial.path()))
        };
        let (found, expected) = both("evolve --perturbation sin(x/2)+cos(x+2*y) --time 0.2");
        assert_close(&found, &expected, &["energy", "norm", "autocorrelation", "tail"], 1e-12);
        assert_same_field("perturbation.npy", [out.path(), serial.path()]);

        let (found, expected) = both("growth --norm energy --time 1");
        assert_close(&found, &expected, &["gain"], 1e-8);

        let (found, expected) = both("spectrum --count 2");
        assert_eq!(found["truncation"], expected["truncation"]);
        assert_close(&found["eigenvalues"][0], &expected["eigenvalues"][0], &["re", "im"], 1e-8);
    }
}
