use eulerstab::io::{NpyReader, RunRecord};
use serde_json::Value;

use crate::{assert_refused, command, json, stdout};

fn leading(result: &Value) -> [f64; 2] {
    ["re", "im"].map(|part| result["eigenvalues"][0][part].as_f64().unwrap())
}

#[test]
fn a_name_a_stream_function_and_a_vorticity_give_one_answer() {
    for flow in ["taylor-green", "--psi -cos(x)*cos(y)", "--vorticity 2cos(x-1)cos(y+0.2)"] {
        let result = json(&mut command(&format!("spectrum {flow} --modes 32")));
        // From an independent SciPy program.
        let [re, im] = leading(&result);
        assert!((re - 0.11475387983).hypot(im - 0.62158845612) < 1e-9, "{flow}");
        assert_eq!(result["eigenvalues"].as_array().unwrap().len(), 2);
        assert_eq!(result["coverage"]["kind"], "complete");
        for key in ["residual", "drift", "status"] {
            assert!(!result["eigenvalues"][1][key].is_null());
        }
    }
}

#[test]
fn the_table_marks_unsupported_digits_and_a_coarse_search() {
    let table = stdout(&mut command("spectrum taylor-green --modes 400"));
    assert!(
        table.contains("\n0.14 + 0.59i ") && table.contains("[0.14398243317 - 0.58508546334i]")
    );
    assert!(table.contains("converging") && table.contains("coarse search"), "{table}");

    let rough = stdout(&mut command("spectrum --psi cos(2y) --modes 16"));
    assert!(rough.contains("\n~0.5 + 0.7i "), "{rough}");

    let slow = stdout(&mut command("spectrum --psi 1e-6cos(x+y) --modes 64"));
    assert!(slow.contains("units of 1e-7") && slow.contains("[2.48223"), "{slow}");
}

#[test]
fn spurious_values_fold_into_a_line_and_a_stable_flow_is_a_result() {
    let shear = "spectrum --psi cos(y)+0.4sin(2y+1) --size 6pi,2pi --modes 24";
    let table = stdout(&mut command(shear));
    assert_eq!(table.matches("spurious").count(), 1, "{table}");
    assert!(table.contains("left out"));
    assert!(stdout(&mut command("spectrum --psi cos(y)")).starts_with("No unstable eigenvalue"));
}

#[test]
fn near_lists_the_nearest_and_threads_change_nothing() {
    let near = "spectrum taylor-green --modes 40 --near -0.14-0.59i --count 1 --threads";
    let result = json(command(near).arg("1"));
    let [re, im] = leading(&json(&mut command("spectrum taylor-green --modes 40")));
    assert!((leading(&result)[0] + re).hypot(leading(&result)[1] + im) < 1e-9);
    assert_eq!(result, json(command(near).arg("3")));
}

#[test]
fn an_output_folder_holds_the_modes_and_is_overwritten_only_by_force() {
    let folder = tempfile::tempdir().unwrap();
    let run = || {
        let mut run = command("spectrum taylor-green --modes 16 --out");
        run.arg(folder.path());
        run
    };
    let result = json(&mut run());
    let record = RunRecord::read(folder.path()).unwrap();
    assert_eq!((record.results, &record.inputs["modes"]), (result, &Value::from(16)));
    for name in ["spectrum.png", "mode.png", "convergence.png", "mode-1.npy"] {
        assert!(folder.path().join(name).exists(), "{name}");
    }
    let mode = NpyReader::open(folder.path().join("mode-0.npy")).unwrap();
    assert!(mode.is_complex() && mode.shape() == [34, 34]);

    assert_refused(&mut run(), &["--force"]);
    stdout(run().arg("--force"));
}

#[test]
fn the_streamline_method_takes_a_truncation_of_the_stream_function() {
    let result = json(&mut command("spectrum taylor-green --method streamline --modes 16"));
    // From an independent NumPy program.
    let [re, im] = leading(&result);
    assert!((re - 0.14275005).hypot(im - 0.58744985) < 1e-7);
    assert_eq!(result["count"]["unstable"], 2);
    let general =
        json(&mut command("spectrum taylor-green --method streamline --modes 16 --count 2"));
    assert!((leading(&general)[0] - re).hypot(leading(&general)[1] - im) < 1e-9);
    for other in ["--psi cos(x+y)", "taylor-green --viscosity 0.1", "taylor-green --near 1"] {
        assert_refused(
            &mut command(&format!("spectrum --method streamline {other}")),
            &["streamline"],
        );
    }
}
