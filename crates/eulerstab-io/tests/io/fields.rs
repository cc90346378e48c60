use eulerstab_io::{Axes, Error, FieldInput, Role, read_field, write_bytes};
use eulerstab_torus::Torus;

use crate::{data, printed, psi, sampled};

fn read(argument: impl AsRef<std::ffi::OsStr>) -> Result<FieldInput, Error> {
    read_field(argument, Torus::default(), Axes::Yx, Role::Flow)
}

#[test]
fn formulas_and_files_give_the_same_modes_and_no_others() {
    let folder = tempfile::tempdir().unwrap();
    let text = folder.path().join("psi (four decimals)");
    let contents = printed(&sampled([33, 20], 1, psi), ",", |v| format!("{v:.4}"));
    write_bytes(&text, contents.as_bytes()).unwrap();
    for (input, tolerance) in [
        (read("cos(x + 0.3) sin(y) + sin(2x)/2"), 1e-14),
        (read(data("float32.npy")), 1e-7),
        (read(text), 1e-4),
    ] {
        let field = input.unwrap().field;
        assert_eq!(field.modes(), 2);
        assert!((field.at(0.4, 1.7) - psi(0.4, 1.7)).abs() < tolerance);
    }
}

#[test]
fn a_missing_file_is_not_a_syntax_error() {
    for path in ["psi.npy", "runs/psi", "./x", "/no/such", "my flow (2).csv", "x.txt"] {
        assert!(matches!(read(path), Err(Error::Missing(_))), "{path}");
    }
    for formula in ["cos(x", "np.cos(x)", "x/z", "2.5*q", "", &"x+".repeat(40_000)] {
        assert!(matches!(read(formula), Err(Error::Formula(_))), "{formula}");
    }
    assert!(read("cos(x/2)").unwrap_err().to_string().contains("not periodic in x"));
    assert!(matches!(read(data("")), Err(Error::Read(..))));
}
