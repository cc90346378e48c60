use crate::{assert_refused, command, json};

#[test]
fn bad_flows_and_options_are_refused_with_their_cause_and_no_file() {
    let long = format!("--psi {}x", "1+".repeat(40_000));
    let deep = format!("--psi {}x{}", "(".repeat(300), ")".repeat(300));
    let cases: [(&str, &[&str]); 21] = [
        ("--psi cos(x)+cos(2y)", &["not steady", "residual", "--allow-unsteady"]),
        ("--psi x*cos(y)", &["not periodic", " x"]),
        ("--psi cos(y/2)", &["not periodic", " y"]),
        ("taylor-green --size 5,2pi", &["not periodic"]),
        ("--psi cos(x)+*2", &["column 8"]),
        ("--psi cos(z)", &["column 5"]),
        ("--psi log(cos(x))", &["NaN"]),
        ("--psi missing.npy", &["missing.npy"]),
        ("--vorticity 0.5+cos(x)", &["mean", "5.0"]),
        ("taylor-greene", &["taylor-greene", "taylor-green"]),
        ("taylor-green --modes 0", &["modes"]),
        ("taylor-green --modes -3", &["modes"]),
        ("--psi cos(9x) --modes 4", &["modes", "at least 9"]),
        ("taylor-green --viscosity -1e-3", &["viscosity"]),
        ("taylor-green --size 0,2pi", &["size"]),
        ("taylor-green --modes 1000000", &["memory", "GB"]),
        ("--psi cos(300y)", &["K = 300", "--modes"]),
        ("kolmogorov --bloch 1e-5,0", &["bloch", "0.001"]),
        ("taylor-green --count 0", &["count"]),
        (&long, &["64 KiB"]),
        (&deep, &["200"]),
    ];
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    for (arguments, phrases) in cases {
        assert_refused(command(&format!("spectrum {arguments} --out")).arg(&out), phrases);
        assert!(!out.exists(), "{arguments}");
    }
    assert_refused(&mut command("spectrum taylor-green --modes 1000000"), &["memory", "GB"]);
    assert_refused(&mut command("spectrum taylor-green --psi cos(x)"), &["cannot be used"]);
    assert_refused(&mut command("spectrum --modes 8"), &["required"]);
}

#[test]
fn an_unsteady_flow_can_be_allowed() {
    let result = json(&mut command("spectrum --psi cos(x)+cos(2y) --modes 8 --allow-unsteady"));
    assert!(result["eigenvalues"][0]["re"].as_f64().unwrap() > 0.1);
}

#[test]
fn options_that_a_command_cannot_honour_are_refused() {
    for (arguments, phrase) in [
        ("critical taylor-green --modes 16 --filter hou-li", "filter"),
        ("critical taylor-green --modes 16 --viscosity 0.1", "--viscosity"),
        ("growth taylor-green --sobolev 1 --time 1 --amplitude 0.1 --method lanczos", "rcg"),
        ("growth taylor-green --axial 1 --norm energy --time 1 --start 1+sin(x)", "mean"),
    ] {
        assert_refused(&mut command(arguments), &[phrase]);
    }
}

#[test]
fn arguments_are_shown_as_flags_and_the_users_words_as_they_are() {
    let evolve = "evolve taylor-green --perturbation sin(x) --time 1";
    for (arguments, phrase) in [
        (&*format!("{evolve} --sample-every 0"), "--sample-every must be positive"),
        (&format!("{evolve} --resume"), "--resume needs the run's folder in --out"),
        ("growth taylor-green --sobolev 0 --time 1 --max-iterations 0", "--max-iterations must"),
        ("spectrum --psi cos(x+y) --method streamline", "use --method galerkin"),
        ("spectrum count", "there is no flow `count`"),
        ("spectrum count", "give --psi or --vorticity"),
        ("spectrum --psi cos(size)", "`size`"),
    ] {
        assert_refused(&mut command(arguments), &[phrase]);
    }
}

#[test]
fn an_unknown_flow_is_answered_with_the_whole_catalogue() {
    let names: Vec<_> = eulerstab::catalogue::ENTRIES.iter().map(|entry| entry.name).collect();
    assert_refused(&mut command("inspect vortex"), &[&format!("one of {}, or", names.join(", "))]);
}
