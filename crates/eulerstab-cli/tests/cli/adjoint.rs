//! `spectrum --adjoint`.

use tempfile::tempdir;

use crate::{assert_refused, command, json, number, spectrum, stdout};

#[test]
fn the_condition_number_is_that_of_a_dense_solver() {
    // From an independent program in NumPy and SciPy.
    let flow = "--psi -cos(x)*cos(y) --modes 12 --viscosity 0.005";
    let found = spectrum(&format!("{flow} --adjoint"));
    assert!((number(&found["eigenvalues"][0]["condition"]) / 1.44900334 - 1.0).abs() < 1e-7);
    assert!(spectrum(flow)["eigenvalues"][0].get("condition").unwrap().is_null());
    let table = stdout(&mut command(&format!("spectrum {flow} --adjoint")));
    assert!(table.contains("condition") && table.contains("1.6041"), "{table}");
}

#[test]
fn every_method_writes_its_adjoints_as_it_writes_its_modes() {
    for flow in [
        "taylor-green",
        "taylor-green --modes 8 --axial 2 --viscosity 0.01",
        "kolmogorov:n=2",
        "--shear tanh(y) --wavenumber 0.4",
    ] {
        let out = tempdir().unwrap();
        let found =
            json(command(&format!("spectrum {flow} --count 1 --adjoint --out")).arg(out.path()));
        assert!(number(&found["eigenvalues"][0]["condition"]) >= 1.0, "{found}");
        let size = |name: &str| out.path().join(name).metadata().unwrap().len();
        assert_eq!(size("adjoint-0.npy"), size("mode-0.npy"));
        assert!(
            ["adjoint.png", "sensitivity.npy", "sensitivity.png"]
                .map(size)
                .iter()
                .all(|&size| size > 0)
        );
    }
}

#[test]
fn a_mode_whose_vorticity_is_a_sheet_is_refused() {
    let mut run = command("spectrum --shear max(-1,min(1,y)) --wavenumber 0.4 --adjoint");
    assert_refused(&mut run, &["--adjoint", "corner"]);
}
