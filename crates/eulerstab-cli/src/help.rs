//! The order of `--help`: what a newcomer needs comes first, and examples come last.

use clap::{Arg, Command};

/// For each command, the five options that matter most, and examples.
const GUIDES: [(&str, [&str; 5], &[&str]); 8] = [
    (
        "spectrum",
        ["psi", "shear", "viscosity", "tolerance", "out"],
        &[
            "cats-eyes",
            r#"--psi "cos(x)cos(y)" --viscosity 0.01 --out cells"#,
            r#"--shear "tanh(y)""#,
        ],
    ),
    (
        "evolve",
        ["psi", "perturbation", "time", "linear", "out"],
        &[r#"taylor-green --perturbation "0.3 sin(x)" --time 1 --out run"#],
    ),
    (
        "growth",
        ["psi", "time", "sobolev", "norm", "out"],
        &["taylor-green --sobolev 1 --time 1", r#"--psi "cos(y)" --norm energy --time 3"#],
    ),
    (
        "resolvent",
        ["psi", "at", "region", "sobolev", "out"],
        &[
            "taylor-green --sobolev 0 --at 0.2+0.6i",
            "taylor-green --sobolev 0 --region 0.1,0.5,0,1",
        ],
    ),
    (
        "inspect",
        ["psi", "vorticity", "shear", "size", "out"],
        &["cats-eyes:eps=0.1", r#"--shear "sech(y)^2""#],
    ),
    ("bloch", ["psi", "viscosity", "points", "modes", "out"], &["kolmogorov --viscosity 0.1"]),
    (
        "critical",
        ["psi", "shear", "domain", "size", "bloch"],
        &["kolmogorov --size 4pi,2pi", r#"--shear "1 - y^2" --domain -1,1"#],
    ),
    (
        "sweep",
        ["over", "psi", "shear", "viscosity", "out"],
        &[r#"--shear "tanh(y)" --over wavenumber=0.1:0.9:9"#],
    ),
];

/// Puts the flow and the five options first, and the command's other own ones next.
pub(crate) fn arrange(command: Command) -> Command {
    let Some((name, first, examples)) = GUIDES.iter().find(|guide| guide.0 == command.get_name())
    else {
        return command;
    };
    let place = |argument: Arg| match first
        .iter()
        .position(|&flag| Some(flag) == argument.get_long())
    {
        Some(order) => argument.help_heading(None).display_order(order),
        None if argument.is_positional() => argument.help_heading(None),
        None if argument.get_help_heading().is_none() => argument.help_heading("Further options"),
        None => argument,
    };
    let lines: String =
        examples.iter().map(|words| format!("\n  eulerstab {name} {words}")).collect();
    command.mut_args(place).after_help(format!("Examples:{lines}"))
}
