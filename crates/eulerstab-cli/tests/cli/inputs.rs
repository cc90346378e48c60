//! Fields as solvers write them, against the formulas that they sample.

use std::f64::consts::TAU;
use std::path::Path;

use eulerstab::io::write_npy;
use eulerstab::ndarray::{Array2, s};
use eulerstab::prelude::*;
use eulerstab::torus::random_coefficient;
use serde_json::Value;

use crate::{assert_refused, command, json, stdout};

/// The leading eigenvalue, or zero if none is unstable, and the notes.
#[track_caller]
fn leading(folder: &Path, arguments: &str) -> (Complex64, String) {
    let mut command = command(&format!("spectrum {arguments} --json"));
    let output = command.current_dir(folder).output().unwrap();
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{arguments}: {notes}");
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let part = |name| result["eigenvalues"][0][name].as_f64().unwrap_or(0.0);
    (Complex64::new(part("re"), part("im").abs()), notes)
}

/// `f` on a box of 2π × 2π with `n` cells a side, and `ghosts` more beyond each edge.
fn sampled(n: usize, ghosts: usize, f: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    let at = |index: usize| TAU * (index as f64 - ghosts as f64) / n as f64;
    Array2::from_shape_fn([n + 2 * ghosts; 2], |(j, i)| f(at(i), at(j)))
}

fn noise(seed: u64, like: &Array2<f64>) -> Array2<f64> {
    Array2::from_shape_fn(like.dim(), |(j, i)| {
        random_coefficient(seed, [j as i32 + 1, i as i32]).re
    })
}

#[test]
fn containers_give_what_their_formula_does() {
    // The files were written by xarray, h5py, SciPy and hdf5storage, independently of this program.
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/data");
    let run =
        |arguments: &str| leading(&folder, &format!("{arguments} --modes 16 --viscosity 0.02")).0;
    let expected = run("--psi cos(y)+0.3*sin(x) --size 4*pi,2*pi");
    assert!(expected.re > 0.1);
    for (arguments, tolerance) in [
        ("--vorticity run.nc#zeta --snapshot -1", 1e-5),
        ("--u run.nc#u --v run.nc#v --snapshot 1", 1e-5),
        ("--vorticity classic.nc#zeta --snapshot -1", 1e-5),
        ("--vorticity snapshots.h5#tasks/vorticity --snapshot -1", 1e-5),
        ("--vorticity v7.mat --size 4*pi,2*pi", 1e-5),
        ("--vorticity v7.3.mat#w --size 4*pi,2*pi", 1e-5),
        ("--vorticity packed.nc#zeta", 1e-4),
    ] {
        assert!((run(arguments) - expected).norm() < tolerance, "{arguments}");
    }
    for (arguments, word) in
        [("masked.nc#zeta", "missing"), ("run.nc#vorticity --snapshot 0", "zeta")]
    {
        assert_refused(
            command(&format!("spectrum --vorticity {arguments}")).current_dir(&folder),
            &[word],
        );
    }
}

#[test]
fn a_field_comes_back_from_netcdf_as_from_npy() {
    for physics in ["", "--axial 0.3"] {
        let (out, flow) = (
            tempfile::tempdir().unwrap(),
            format!("kolmogorov --size 4pi,2pi --modes 8 {physics}"),
        );
        json(command(&format!("spectrum {flow} --out")).arg(out.path()));
        let [plain, labelled] = ["mode-0.npy", "mode-0.nc"].map(|name| {
            json(
                command(&format!("evolve {flow} --linear --time 1 --perturbation"))
                    .arg(out.path().join(name)),
            )
        });
        assert_eq!(plain, labelled);
    }
}

#[test]
fn faulty_samples_give_the_clean_answer_with_a_note_or_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| leading(folder.path(), &format!("{arguments} --modes 16"));
    let save =
        |values: &Array2<f64>| write_npy(folder.path().join("f.npy"), values.view()).unwrap();
    let eyes = |x: f64, y: f64| -4.0 * (2.0 * y).cos() - 1.2 * (2.0 * x).cos();
    let clean = sampled(64, 0, eyes);
    let single = |f: fn(f64, f64) -> f64| {
        let rounded = sampled(64, 0, |x, y| f64::from(f(x, y) as f32));
        Field::from_samples(Torus::default(), rounded.view(), 0.0).unwrap().gradient()
    };
    let ([_, u_y], [v_x, _]) =
        (single(|_, y| 2.0 * (2.0 * y).sin()), single(|x, _| -0.6 * (2.0 * x).sin()));
    let expected = run("--psi cos(2y)+0.3cos(2x)").0;
    for (values, tolerance, note) in [
        (&clean + 1e-9 * noise(1, &clean), 1e-6, "noise"),
        (&clean + 1e-5 * noise(2, &clean), 1e-4, "noise"),
        (v_x.to_grid([64; 2]) - u_y.to_grid([64; 2]), 1e-5, ""),
        (&clean + 3e-7, 1e-6, "mean vorticity of 3.0e-7"),
        (sampled(64, 3, eyes), 1e-6, "ghost cells"),
    ] {
        save(&values);
        let (found, notes) = run("--vorticity f.npy");
        assert!((found - expected).norm() < tolerance && notes.contains(note), "{found}: {notes}");
    }
    let mut unfilled = Array2::zeros([70; 2]);
    unfilled.slice_mut(s![3..67, 3..67]).assign(&clean);
    for values in [unfilled, clean.slice(s![..57, ..]).to_owned()] {
        save(&values);
        assert_refused(
            command("spectrum --vorticity f.npy").current_dir(&folder),
            &["not periodic"],
        );
    }

    let expected = run("--psi cos(2y) --mean-velocity 0.3,0").0;
    save(&sampled(64, 0, |_, y| (2.0 * y).cos() - 0.3 * y));
    for flow in
        ["--psi f.npy", "--psi cos(2y)-0.3y", "--u 0.3+2sin(2y) --v 0", "shear:u=0.3+2sin(2y)"]
    {
        let (found, notes) = run(flow);
        assert!((found - expected).norm() < 1e-10, "{flow}");
        assert!(notes.contains("mean velocity 0.300000,0"), "{notes}");
    }
    save(&sampled(64, 0, |_, y| y.cos() - 0.1 * y));
    let (found, notes) = run("--psi f.npy");
    assert!(found == Complex64::ZERO && notes.contains("mean velocity 0.100000,0"), "{notes}");
}

/// The files hold ψ = cos y + 0.3 sin x at the centres of 30 × 14 cells, as NumPy wrote it.
#[test]
fn every_layout_gives_the_eigenvalue_of_its_formula() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/samples/fields");
    let run = |flow: &str| leading(&folder, &format!("{flow} --modes 16 --viscosity 0.02")).0;
    let expected = run("--psi cos(y)+0.3sin(x) --size 4pi,2pi");
    for flow in [
        "--vorticity columns.csv",
        "--vorticity coordinates.csv --size 12.566,6.2832",
        "--vorticity fields.npz#omega --size 4pi,2pi",
        "--u fields.npz#u --v fields.npz#v --size 4pi,2pi",
        "--vorticity series.npy --snapshot -1 --size 4pi,2pi",
    ] {
        assert!(expected.re > 0.1 && (run(flow) - expected).norm() < 1e-5, "{flow}");
    }
    for (flow, phrase) in [
        ("--vorticity fields.npz", "omega"),
        ("--vorticity series.npy", "--snapshot"),
        ("--vorticity missing-row.csv", "line 6"),
        ("--vorticity columns.csv --size 2pi,2pi", "--size"),
        ("kolmogorov --snapshot 0", "--snapshot"),
        ("--u sin(y)", "--v"),
        ("kolmogorov --v 0", "--v"),
    ] {
        assert_refused(command(&format!("spectrum {flow}")).current_dir(&folder), &[phrase]);
    }

    let out = tempfile::tempdir().unwrap();
    let evolve = |more: &str| {
        let start = "evolve --vorticity series.npy --size 4pi,2pi --perturbation sin(x) --modes 4";
        let mut command = command(&format!("{start} --allow-unsteady {more} --out"));
        command.arg(out.path()).current_dir(&folder);
        command
    };
    stdout(&mut evolve("--snapshot 2 --time 0.1"));
    assert_refused(&mut evolve("--snapshot 1 --time 0.2 --resume"), &["--snapshot"]);
}

#[test]
fn small_defects_of_formulas_pass_with_a_note() {
    let layers = "shear:u=tanh(30(0.25-abs(y-0.5))) --size 1,1";
    let (found, notes) = leading(Path::new("."), layers);
    assert!((found - 5.697615).norm() < 1e-6 && notes.contains("seam in y"), "{found}: {notes}");

    let square = "1.45((x-pi)^2+(y-pi)^2)";
    let vortex = format!("inspect --vorticity (1-{square})exp(-{square})");
    assert!(json(&mut command(&vortex))["steadiness"].as_f64().unwrap() < 1e-4);
    let notes = String::from_utf8(command(&vortex).output().unwrap().stderr).unwrap();
    assert!(
        ["1.4e-5 at the seam", "mean", "steady"].iter().all(|word| notes.contains(word)),
        "{notes}"
    );
}

#[test]
fn a_random_flow_survives_how_it_is_saved_and_its_crop_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..24 {
        let draw = |index| random_coefficient(seed, [100, index]).arg() / TAU + 0.5;
        let name = format!("shell:k2={},seed={seed}", [5, 10, 13][seed as usize % 3]);
        let flow = eulerstab::catalogue::flow(&name, None).unwrap();
        let [length, time] = [0, 1].map(|index| 10f64.powf(12.0 * draw(index) - 6.0));
        let (n, ghosts) = (32 + (40.0 * draw(2)) as usize, (9.0 * draw(3)) as usize);
        let (option, field, unit) = match seed % 2 {
            0 => ("psi", flow.psi(), length * length / time),
            _ => ("vorticity", flow.vorticity(), 1.0 / time),
        };
        let saved = |ghosts| {
            let clean = sampled(n, ghosts, |x, y| field.at(x + TAU * draw(4), y + TAU * draw(5)));
            let level = 10f64.powf(-5.0 - 5.0 * draw(6)) * clean.std(0.0);
            (level * noise(seed, &clean) + clean) * unit
        };
        let (axes, path) = (if draw(7) < 0.5 { "yx" } else { "xy" }, folder.path().join("f.npy"));
        let values = saved(ghosts);
        write_npy(&path, if axes == "yx" { values.view() } else { values.t() }).unwrap();
        let given = format!("--{option} f.npy --axes {axes} --size {0:e},{0:e}", TAU * length);
        let (found, notes) = leading(folder.path(), &format!("{given} --modes 8"));
        let expected = leading(folder.path(), &format!("{name} --modes 8")).0;
        let share = notes.split("which is ").nth(1).and_then(|rest| rest.split(' ').next());
        let reported: f64 = share.expect(&notes).parse().unwrap();
        let error = (found * time - expected).norm();
        assert!(
            expected.re > 0.0 && error < reported * flow.rms_vorticity(),
            "{seed}: {error}, {notes}"
        );

        let kept = n - 1 - (0.4 * n as f64 * draw(8)) as usize;
        write_npy(&path, saved(0).slice(s![..kept, ..])).unwrap();
        assert_refused(
            command(&format!("spectrum {given}")).current_dir(&folder),
            &["not periodic"],
        );
    }
}
