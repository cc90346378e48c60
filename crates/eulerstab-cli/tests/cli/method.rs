//! `--method auto`: the eigenvalues of the flow itself, and what stands in where they cannot be had.

use eulerstab::io::{NpyReader, RunRecord};
use eulerstab::space::Complex64;

use crate::{assert_refused, command, eigenvalues, json, spectrum, stdout};

#[test]
fn a_flow_with_no_option_gives_its_own_eigenvalues_and_their_count() {
    // From an independent NumPy program: the values with Im λ ≥ 0, and how far they may be off.
    for (flow, doubt, known) in [
        ("taylor-green", 2e-7, &[[0.1427057, 0.5874004]][..]),
        ("sinh-poisson", 2e-5, &[[0.112851, 0.566154]]),
        ("cats-eyes", 2e-6, &[[1.046265, 0.0], [1.046265, 0.0], [0.620976, 1.001851]]),
        (
            "taylor-green:kx=1,ky=2",
            6e-5,
            &[[0.35347, 0.55343], [0.35347, 0.55343], [0.31571, 0.94481]],
        ),
    ] {
        let with_conjugate = |&[re, im]: &[f64; 2]| {
            [im, -im].map(|im| Complex64::new(re, im)).into_iter().take(1 + usize::from(im > 0.0))
        };
        let (result, known) =
            (spectrum(flow), Vec::from_iter(known.iter().flat_map(with_conjugate)));
        assert_eq!(
            (&result["method"], &result["tolerance_met"]),
            (&"streamline".into(), &true.into())
        );
        assert_eq!(
            (result["count"]["unstable"].as_u64(), eigenvalues(&result).len()),
            (Some(known.len() as u64), known.len())
        );
        assert!(result["count"]["above"].as_f64().unwrap() < known[known.len() - 1].re / 2.0);
        for ((value, error), known) in eigenvalues(&result).into_iter().zip(known) {
            assert!(
                (value - known).norm() <= (error + doubt).min(1e-4) && error <= 1e-4 * value.norm(),
                "{flow}"
            );
        }
    }
}

#[test]
fn a_flow_with_no_symmetry_has_the_eigenvalues_that_the_galerkin_matrix_nears() {
    let flow = "--psi cos(x+2y)+0.7sin(2x-y+0.4)+0.45cos(2x+y-1)";
    let (limit, galerkin) = (spectrum(flow), eigenvalues(&spectrum(&format!("{flow} --modes 48"))));
    assert_eq!(limit["count"]["unstable"], 8);
    for (value, _) in eigenvalues(&limit) {
        assert!(galerkin.iter().any(|(near, _)| (near - value).norm() < 0.05), "{value}");
    }
}

/// Its resonance lies next to the separatrices, where the quadrature is hardest.
#[test]
fn a_weak_mode_bears_out_its_error() {
    let (value, error) = eigenvalues(&spectrum("sinh-poisson:peak=2.6"))[0];
    let (finer, _) =
        eigenvalues(&spectrum("sinh-poisson:peak=2.6 --method streamline --modes 64"))[0];
    assert!((value - finer).norm() <= error && value.re < 0.05 * value.im);
}

#[test]
fn the_table_gives_errors_and_the_count_and_the_folder_the_modes() {
    let folder = tempfile::tempdir().unwrap();
    let table = stdout(command("spectrum cats-eyes --tolerance 1e-6 --out").arg(folder.path()));
    assert!(
        table.contains("\n0.620977 + 1.001851i ") && table.contains("Exactly 4 eigenvalues"),
        "{table}"
    );
    let record = RunRecord::read(folder.path()).unwrap();
    assert_eq!(record.inputs["modes"], record.results["modes"]);
    let side = 2 * record.results["modes"].as_u64().unwrap() as usize + 2;
    for name in ["mode-0.npy", "mode-3.npy"] {
        assert_eq!(NpyReader::open(folder.path().join(name)).unwrap().shape(), [side; 2]);
    }
    assert!(
        ["spectrum.png", "mode.png", "convergence.png"]
            .iter()
            .all(|name| folder.path().join(name).exists())
    );
}

#[test]
fn a_viscous_flow_is_refined_until_it_meets_the_tolerance() {
    let flow = "taylor-green --viscosity 2e-4 --count 2";
    let (loose, tight) = (
        spectrum(&format!("{flow} --tolerance 0.1")),
        spectrum(&format!("{flow} --tolerance 1e-9")),
    );
    assert!(tight["modes"].as_u64() > loose["modes"].as_u64() && tight["tolerance_met"] == true);
    assert!(
        tight["method"] == "galerkin" && tight["count"].is_null() && tight["fallback"].is_null()
    );
    let [(rough, error), (fine, _)] = [loose, tight].map(|result| eigenvalues(&result)[0]);
    assert!((rough - fine).norm() <= error);
}

#[test]
fn a_fallback_says_why_and_how_few_digits_it_has() {
    for (flow, cause) in [
        ("--psi sin(x)sin(2y)-sin(2x)sin(y) --count 2", "degenerate"),
        ("--psi cos(x)cos(y)+0.05cos(2x) --allow-unsteady --count 2", "not steady"),
    ] {
        let (result, table) = (spectrum(flow), stdout(&mut command(&format!("spectrum {flow}"))));
        assert!(
            result["fallback"].as_str().unwrap().contains(cause) && table.contains(cause),
            "{table}"
        );
        assert!(result["method"] == "galerkin" && result["count"].is_null());
        assert!(
            result["tolerance_met"] == false && table.contains("miss the tolerance"),
            "{table}"
        );
        assert_refused(
            &mut command(&format!("spectrum {flow} --method streamline")),
            &[cause, "--method galerkin"],
        );
    }
}

#[test]
fn a_theorem_counts_none() {
    for flow in ["kolmogorov", "cats-eyes:n=1"] {
        assert_eq!(spectrum(flow)["count"]["unstable"], 0);
    }
}

#[test]
fn the_defect_of_a_flow_counts_in_its_error() {
    let (clean, _) = eigenvalues(&spectrum("taylor-green --tolerance 1e-6"))[0];
    let result = spectrum("--psi -cos(x)cos(y)+1e-5cos(2x) --tolerance 1e-6");
    let (value, error) = eigenvalues(&result)[0];
    assert!(result["tolerance_met"] == false && (value - clean).norm() <= error && error < 1e-3);
}

#[test]
fn a_tolerance_goes_with_no_fixed_truncation() {
    for (options, word) in [
        ("--tolerance 1e-3 --modes 16", "--modes"),
        ("--tolerance 1e-3 --near 1", "--near"),
        ("--tolerance 1e-3 --filter hou-li", "--filter"),
        ("--tolerance 0", "--tolerance"),
        ("--tolerance 1 --viscosity 0.1", "--tolerance"),
    ] {
        assert_refused(&mut command(&format!("spectrum taylor-green {options}")), &[word]);
    }
}

#[test]
fn bloch_critical_and_the_eigenmode_agree_with_the_spectrum() {
    let leading = |arguments: &str| eigenvalues(&spectrum(arguments))[0].0;
    let sweep = json(&mut command("bloch sinh-poisson --points 3"));
    for (row, column, shift) in [(1, 1, "0,0"), (1, 2, "0.5,0"), (2, 2, "0.5,0.5")] {
        let expected = leading(&format!("sinh-poisson --bloch {shift}"));
        assert!(
            (sweep["growth_rates"][row][column].as_f64().unwrap() - expected.re).abs()
                < 1e-3 * expected.norm()
        );
    }

    let critical = json(&mut command("critical taylor-green"))["viscosity"].as_f64().unwrap();
    assert!(leading(&format!("taylor-green --viscosity {}", 0.999 * critical)).re > 0.0);
    assert!(
        eigenvalues(&spectrum(&format!("taylor-green --viscosity {}", 1.001 * critical)))
            .is_empty()
    );

    let run = command("evolve sinh-poisson --perturbation eigenmode --linear --time 0.1").output();
    let notes = String::from_utf8(run.unwrap().stderr).unwrap();
    assert!(notes.contains("the eigenmode has λ = 0.1128"), "{notes}");
}
