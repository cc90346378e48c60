//! Tables and notes in any units.

use crate::{command, json, stdout};

/// The vortex in a box of 1e6 m with speeds of 0.1 m/s, and in one of 1e-6 m; with its rate of strain.
const UNITS: [(&str, f64); 2] = [
    ("--psi 1e5/(2pi)*cos(2pi*x/1e6)*cos(2pi*y/1e6) --size 1e6,1e6 --modes 12", 6.283e-7),
    ("--psi 1e-7/(2pi)*cos(2pi*x/1e-6)*cos(2pi*y/1e-6) --size 1e-6,1e-6 --modes 12", 6.283e5),
];

#[test]
fn every_table_shows_its_numbers_to_significant_digits() {
    for (flow, rate) in UNITS {
        let time = 1.0 / rate;
        let evolve = format!("evolve --perturbation eigenmode --linear --time {time}");
        for (run, pointers) in [
            (&*format!("growth --norm energy --time {time}"), &["/gain", "/mean_rate"][..]),
            (&evolve, &["/growth_rate", "/norm"]),
            (&format!("resolvent --norm energy --at {rate}"), &["/norm"]),
            ("inspect", &["/lyapunov", "/stagnation/1/x", "/stagnation/1/rate"]),
            ("bloch --points 2", &["/growth_rate"]),
            ("critical --bloch 0.5,0", &["/viscosity", "/frequency"]),
        ] {
            let run = format!("{run} {flow}");
            let (table, result) = (stdout(&mut command(&run)), json(&mut command(&run)));
            let words = table.split_whitespace().map(|word| word.trim_end_matches(['.', ',']));
            let shown: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
            for pointer in pointers {
                let value = result.pointer(pointer).unwrap().as_f64().unwrap();
                let is_shown = shown.iter().any(|shown| (shown / value - 1.0).abs() < 1e-5);
                assert!(is_shown, "{run}: {value} is not in {table}");
            }
        }
    }
}

#[test]
fn an_eigenvalue_keeps_every_digit_that_its_drift_bears_out() {
    for modes in (12..=40).step_by(4) {
        let run = format!("spectrum kolmogorov --size 4pi,2pi --modes {modes}");
        let drift = json(&mut command(&run))["eigenvalues"][0]["drift"].as_f64().unwrap();
        let table = stdout(&mut command(&run));
        let shown = table.lines().nth(1).unwrap().split(' ').next().unwrap();
        let last_unit = 0.1_f64.powi(shown.len() as i32 - 2);
        assert!(last_unit >= drift && (last_unit < 10.0 * drift || drift < 1e-12), "{table}");
    }
}

#[test]
fn a_norm_that_depends_on_the_unit_of_length_gets_a_note() {
    let notes = |run: String| String::from_utf8(command(&run).output().unwrap().stderr).unwrap();
    for run in ["growth --time 0", "resolvent --at 1", "evolve --time 0 --perturbation 0"] {
        for ((flow, _), effect) in UNITS.into_iter().zip(["the L² norm", "homogeneous"]) {
            let note = notes(format!("{run} {flow} --sobolev -1"));
            assert!(note.contains(effect) && note.contains("--norm energy"), "{note}");
            assert!(!notes(format!("{run} {flow} --sobolev 0")).contains("--norm"));
        }
        assert!(!notes(format!("{run} taylor-green --modes 8 --sobolev -1")).contains("--norm"));
    }
}
