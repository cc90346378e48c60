//! Every command, with every kind of flow and each option of the physics.

use std::process::Output;

use rayon::prelude::*;
use serde_json::Value;

use crate::command;

const COMMANDS: [(&str, &str); 10] = [
    ("spectrum", "spectrum"),
    ("evolve", "evolve --perturbation 0.1sin(x) --time 0.1"),
    ("linear", "evolve --perturbation 0.1sin(x) --time 0.1 --linear"),
    ("growth", "growth --norm energy --time 0.5"),
    ("resolvent", "resolvent --norm energy --at 1+0.5i"),
    ("inspect", "inspect"),
    ("bloch", "bloch --points 2"),
    ("critical", "critical"),
    ("drags", "sweep --over drag=0.01:0.02:2"),
    ("viscosities", "sweep --over viscosity=0.05:0.1:2"),
];

/// Each kind of flow, small enough to answer at once.
const FLOWS: [(&str, &str); 8] = [
    ("cells", "taylor-green --modes 6"),
    ("formula", "--psi cos(2y) --modes 6"),
    ("file", "--vorticity omega.csv --modes 6"),
    ("velocity", "--u sin(2y) --v 0 --modes 6"),
    ("channel", "--shear sin(y) --domain -2,2 --wavenumber 0.3"),
    ("periodic", "--shear sin(y) --periodic --domain 0,2pi --wavenumber 0.5"),
    ("open", "--shear tanh(y) --wavenumber 0.5"),
    ("vortex", "--vortex (2-3r^3)exp(-r^3)/2 --wavenumber 2"),
];

const PHYSICS: [&str; 7] = [
    "",
    "--viscosity 0.05",
    "--drag 0.05",
    "--beta 0.1",
    "--deformation-radius 2",
    "--axial 1",
    "--axial 1 --coriolis 0.5",
];

const PROFILES: &str = "channel periodic open vortex";

/// The commands, flows and flags that do not go together, where an empty list means any, and the reason
/// that is given. Every other combination works.
const REFUSALS: &[[&str; 4]] = &[
    ["evolve linear bloch", PROFILES, "", "is for flows on the torus"],
    ["", PROFILES, "--deformation-radius", "only a flow on the torus has one"],
    ["", PROFILES, "--axial", "that is for flows on the torus"],
    ["", "vortex", "--beta", "would drift"],
    ["growth resolvent critical", "vortex", "", "only for its eigenvalues"],
    ["viscosities", "vortex", "", "no parameter \"viscosity\""],
    ["", "vortex", "--viscosity", "with no --viscosity"],
    ["inspect", PROFILES, "--viscosity", "are for the inviscid flow"],
    ["spectrum evolve linear growth resolvent bloch critical", "cells", "--beta", "not steady"],
    ["drags viscosities", "cells", "--beta", "not steady"],
    ["evolve", "", "--axial", "needs the linear equation"],
    ["critical", "", "--viscosity", "finds the viscosity"],
    ["drags", "", "--axial", "describe a thin layer"],
    ["drags", "", "--drag", "is swept"],
    ["viscosities", "", "--viscosity", "is swept"],
];

#[test]
fn each_combination_works_or_is_refused_with_its_reason() {
    let folder = tempfile::tempdir().unwrap();
    let row = |j| vec![(std::f64::consts::TAU * f64::from(j) / 8.0).cos(); 16];
    let text = (0..16).map(|j| format!("{:?}", row(j)).replace(['[', ']'], "") + "\n");
    std::fs::write(folder.path().join("omega.csv"), String::from_iter(text)).unwrap();

    let cases = COMMANDS.iter().flat_map(|words| FLOWS.map(|flow| (words, flow)));
    let cases = Vec::from_iter(cases.flat_map(|case| PHYSICS.map(|physics| (case, physics))));
    let faults = cases.into_par_iter().filter_map(|((&(name, words), (kind, flow)), physics)| {
        let line = format!("{words} {flow} {physics} --json --threads 1");
        let Output { status, stdout, stderr } =
            command(&line).current_dir(&folder).output().unwrap();
        let message = String::from_utf8(stderr).unwrap();

        let names = [name, kind, physics.split(' ').next().unwrap()];
        let holds =
            |(list, name): (&&str, &str)| list.is_empty() || list.split(' ').any(|one| one == name);
        let mut reasons =
            REFUSALS.iter().filter(|rule| rule.iter().zip(names).all(holds)).peekable();
        let is_right = match reasons.peek() {
            Some(_) => status.code() == Some(2) && reasons.any(|rule| message.contains(rule[3])),
            None => status.success() && serde_json::from_slice::<Value>(&stdout).is_ok(),
        };
        (!is_right).then(|| format!("{line}: {status}: {message}"))
    });
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
