//! What the tables claim, in long boxes and when nothing is found.

use crate::{command, json, stdout};

#[test]
fn the_true_eigenvalue_leads_in_a_long_box() {
    for length in ["400pi", "1000pi"] {
        let result = json(&mut command(&format!("spectrum kolmogorov --size {length},2pi")));
        let leading = &result["eigenvalues"][0];
        assert!((leading["re"].as_f64().unwrap() - 0.26966).abs() < 1e-5, "{leading}");
        assert_eq!(leading["status"], "resolved");
    }
}

#[test]
fn only_a_theorem_makes_a_flow_stable() {
    let short = "--psi cos(y)+0.01cos(2y)/4 --size 1,2pi --modes 8";
    for (run, proof) in [
        ("spectrum kolmogorov --modes 8", Some("lowest-shell")),
        ("spectrum kolmogorov --modes 8 --viscosity 0.1", Some("lowest-shell")),
        ("critical kolmogorov --modes 8", Some("lowest-shell")),
        ("spectrum --psi 0 --modes 4", Some("at-rest")),
        ("spectrum --psi cos(y) --size 1,2pi --modes 8 --bloch 0.5,0", None),
        (&format!("spectrum {short}"), Some("short-shear")),
        (&format!("critical {short}"), None),
        ("spectrum taylor-green --modes 8 --viscosity 1", None),
        ("bloch kolmogorov --modes 8 --viscosity 2 --points 3", None),
    ] {
        let (table, result) = (stdout(&mut command(run)), json(&mut command(run)));
        assert_eq!(result["proof"].as_str(), proof, "{run}");
        assert!(table.starts_with("No unstable eigenvalue at K = "), "{table}");
        assert_eq!(table.contains(" stable"), proof.is_some(), "{table}");
        let least = format!("above {:.1e}", result["least_growth_rate"].as_f64().unwrap());
        assert_eq!(table.contains(&least) && table.contains("larger K"), proof.is_none());
    }
}

#[test]
fn a_drift_that_is_unknown_is_said_to_be() {
    let run = "critical kolmogorov --bloch 0.5,0 --modes 1";
    let result = json(&mut command(run));
    assert!(result["viscosity"].is_f64() && result["drift"].is_null());
    assert!(stdout(&mut command(run)).contains("unknown (null in --json)"));
}

#[test]
fn a_truncation_that_leaves_out_long_waves_says_so() {
    for (modes, is_short) in [("16", true), ("99,16", false)] {
        let run =
            command(&format!("spectrum kolmogorov --size 200pi,2pi --count 1 --modes {modes}"))
                .output();
        let notes = String::from_utf8(run.unwrap().stderr).unwrap();
        assert_eq!(notes.contains("--modes 200,16 holds them"), is_short, "{notes}");
    }
}

#[test]
fn the_default_truncation_holds_a_fine_flow_and_a_fine_start() {
    assert_eq!(
        json(&mut command("evolve kolmogorov:n=130 --time 1e-4 --perturbation cos(x)"))["modes"],
        260
    );
    let run = "growth taylor-green:kx=1,ky=9 --time 0.001 --sobolev 0 --start cos(50x)";
    assert_eq!(json(&mut command(run))["truncation"][0], 50);
}

/// In the plane this vortex has λ = 0.0111337 ± 0.1348261i, by an independent shooting method.
#[test]
fn a_shielded_vortex_that_nearly_vanishes_at_the_edge_has_its_eigenvalue() {
    let square = "1.44((x-pi)^2+(y-pi)^2)";
    let result = json(&mut command(&format!("spectrum --vorticity (1-{square})*exp(-{square})")));
    let [re, im, drift] =
        ["re", "im", "drift"].map(|key| result["eigenvalues"][0][key].as_f64().unwrap());
    assert!((re - 0.0111337).hypot(im - 0.1348261) < drift && drift < 0.5 * re);
}
