//! Flows from the catalogue and from files, and `inspect`.

use std::fs;

use eulerstab::io::write_npy;
use eulerstab::torus::{Field, Torus};

use crate::{assert_refused, command, json, stdout};

#[test]
fn the_vortex_has_four_saddles_four_centres_and_unit_strain() {
    let folder = tempfile::tempdir().unwrap();
    let result =
        json(command("inspect taylor-green --eigenvalue 0.25+0.6i --out").arg(folder.path()));
    let points = result["stagnation"].as_array().unwrap();
    let count = |kind: &str| points.iter().filter(|point| point["kind"] == kind).count();
    assert_eq!((count("saddle"), count("centre"), points.len()), (4, 4, 8));
    assert!((result["lyapunov"].as_f64().unwrap() - 1.0).abs() < 1e-12);
    assert!((result["regularity"]["sobolev_regularity"].as_f64().unwrap() - 0.5).abs() < 1e-12);
    assert!(result["steadiness"].as_f64().unwrap() < 1e-14);
    assert!(folder.path().join("streamlines.png").exists());
}

#[test]
fn every_catalogue_flow_is_steady_and_an_unsteady_one_is_described() {
    for entry in eulerstab::catalogue::ENTRIES {
        let result = json(command("inspect").arg(entry.usage()));
        assert!(result["steadiness"].as_f64().unwrap() < 1e-9, "{}", entry.name);
    }
    assert!(stdout(&mut command("inspect --psi cos(x)+cos(2y)")).contains("not steady"));
    assert!(stdout(&mut command("inspect kolmogorov")).contains("lowest Fourier shell"));
}

#[test]
fn catalogue_parameters_and_boxes_give_the_flow_of_the_formula() {
    for (name, formula) in [
        ("taylor-green:ky=2,kx=1/2", "--psi -cos(x/2)cos(2y) --size 4pi,2pi"),
        ("kolmogorov --size 4pi,2pi", "--psi cos(y) --size 4pi,2pi"),
        ("shear:u=sin(y)+cos(2y) --size 6pi,2pi", "--psi cos(y)-sin(2y)/2 --size 6pi,2pi"),
    ] {
        let [named, typed] = [name, formula].map(|flow| {
            json(&mut command(&format!("spectrum {flow} --modes 12")))["eigenvalues"][0]["re"]
                .as_f64()
        });
        assert!((named.unwrap() - typed.unwrap()).abs() < 1e-10, "{name}");
    }
    assert_refused(&mut command("inspect taylor-green:a=2"), &["a=2", "taylor-green:kx=1,ky=1"]);
    assert_refused(&mut command("inspect shell:k2=3"), &["k2", "two squares"]);
}

#[test]
fn a_shifted_vortex_from_a_file_has_the_spectrum_and_the_sectors_of_the_catalogues() {
    let vorticity = |x: f64, y: f64| 2.0 * (x - 0.7).cos() * (y + 0.2).cos();
    let samples = Field::from_fn(Torus::default(), vorticity).unwrap().to_grid([33, 24]);
    let folder = tempfile::tempdir().unwrap();
    let (binary, text) = (folder.path().join("w.npy"), folder.path().join("w.csv"));
    write_npy(&binary, samples.view()).unwrap();
    let rows =
        samples.rows().into_iter().map(|row| row.iter().map(|w| format!("{w:.6}")).collect());
    fs::write(&text, rows.map(|row: Vec<_>| row.join(",") + "\n").collect::<String>()).unwrap();

    let expected = json(&mut command("spectrum taylor-green --modes 300"));
    for (path, tolerance) in [(&binary, 1e-11), (&text, 1e-6)] {
        let result = json(command("spectrum --modes 300 --vorticity").arg(path));
        let [found, expected_re] = [&result, &expected].map(|r| r["eigenvalues"][0]["re"].as_f64());
        assert!((found.unwrap() - expected_re.unwrap()).abs() < tolerance);
        // Without all the symmetries, the searches could not have gone as far.
        assert_eq!(result["coverage"], expected["coverage"]);
    }
}

#[test]
fn damaged_files_are_refused_with_the_place_of_the_damage() {
    let folder = tempfile::tempdir().unwrap();
    let whole = folder.path().join("whole.npy");
    write_npy(&whole, Field::zeros(Torus::default(), 1).to_grid([8, 8]).view()).unwrap();
    let cut = &fs::read(&whole).unwrap()[..300];
    let cases: [(&str, &[u8], &[&str]); 4] = [
        ("nan.csv", b"1,2,3\n4,nan,6\n7,8,9\n", &["line 2"]),
        ("ragged.csv", b"1,2,3\n4,5\n7,8,9\n", &["line 2"]),
        ("empty.csv", b"", &["empty.csv", "empty"]),
        ("cut.npy", cut, &["cut.npy", "512"]),
    ];
    for (name, contents, phrases) in cases {
        let path = folder.path().join(name);
        fs::write(&path, contents).unwrap();
        assert_refused(command("spectrum --psi").arg(path), phrases);
    }
}
