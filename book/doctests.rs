//! Every page that holds Rust, as a documentation test.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    first_eigenvalue: "src/tutorial/first-eigenvalue.md",
    spaces: "src/tutorial/spaces.md",
    operators: "src/tutorial/operators.md",
    spectra: "src/tutorial/spectra.md",
    sectors: "src/tutorial/sectors.md",
    streamlines: "src/tutorial/streamlines.md",
    profiles: "src/tutorial/profiles.md",
    evolution: "src/tutorial/evolution.md",
    growth: "src/tutorial/growth.md",
    equilibrium: "src/tutorial/equilibrium.md",
    own_equation: "src/tutorial/own-equation.md",
    own_operator: "src/tutorial/own-operator.md",
    testing: "src/tutorial/testing.md",
    command_line: "src/reference/command-line.md",
    growth_reference: "src/reference/growth.md",
    adjoint: "src/reference/adjoint.md",
    sweeps: "src/reference/sweeps.md",
    rotation: "src/reference/rotation.md",
}
