//! `inspect --axial`.

use tempfile::tempdir;

use crate::{assert_refused, command, json, number, stdout};

#[test]
fn the_short_wave_limit_is_listed_saved_and_drawn() {
    assert!(json(&mut command("inspect taylor-green"))["short_wave"].is_null());
    let out = tempdir().unwrap();
    let result =
        json(command("inspect taylor-green --axial 1 --coriolis -0.5 --out").arg(out.path()));
    // A saddle with no vorticity has √(1 − f²), and the round centre with ω = 2 has no instability.
    let rows = result["short_wave"]["streamlines"].as_array().unwrap();
    let rate = |kind: &str| number(&rows.iter().find(|row| row["kind"] == kind).unwrap()["rate"]);
    assert!((rate("saddle") - 0.75_f64.sqrt()).abs() < 1e-12 && rate("centre") == 0.0);
    let largest = rows.iter().map(|row| number(&row["rate"])).fold(0.0, f64::max);
    assert_eq!(result["short_wave"]["rate"], largest);

    let table = std::fs::read_to_string(out.path().join("short-waves.csv")).unwrap();
    assert_eq!(table.lines().count(), rows.len() + 1);
    assert!(out.path().join("short-waves.png").exists());
}

#[test]
fn a_flow_that_cannot_be_traced_has_only_a_lower_bound() {
    let table = stdout(&mut command("inspect --psi sin(x)+sin(y)-sin(x+y) --axial 1"));
    assert!(table.contains("at least") && table.contains("is degenerate"), "{table}");
    assert_refused(&mut command("inspect taylor-green --axial 1 --sobolev 1"), &["two dimensions"]);
}
