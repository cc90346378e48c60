use std::f64::consts::PI;

use eulerstab_io::*;
use num_complex::Complex64;
use proptest::prelude::*;

fn refusal(text: &str) -> FormulaError {
    text.parse::<Formula>().unwrap_err()
}

#[test]
fn formulas_mean_what_a_mathematician_reads() {
    let (x, y) = (0.7_f64, -1.3_f64);
    for (text, expected) in [
        ("-x^2", -x * x),
        ("2^3^2", 512.0),
        ("2**-x", 2f64.powf(-x)),
        ("1 - x - y", 1.0 - x - y),
        ("8/x/y*2", 8.0 / x / y * 2.0),
        ("x*-y", -x * y),
        ("2pi", 2.0 * PI),
        ("2πx", 2.0 * PI * x),
        ("−COS(X1)Cos(2x2)", -x.cos() * (2.0 * y).cos()),
        ("2exp(x) + 2e-1 + .5E1", 2.0 * x.exp() + 5.2),
        ("(x+1)(y-1)", (x + 1.0) * (y - 1.0)),
        ("3x^2y", 3.0 * x * x * y),
        ("1/2 sin(x)^2", 0.5 * x.sin().powi(2)),
        ("sin(x).*y.^2", x.sin() * y * y),
        ("atan2(y, x) + max(x, y) - sech(y)", y.atan2(x) + x - 1.0 / y.cosh()),
    ] {
        let value = text.parse::<Formula>().unwrap().eval(x, y);
        assert!((value - expected).abs() < 1e-14, "{text}: {value} against {expected}");
    }
}

#[test]
fn errors_point_at_the_column() {
    for (text, column, words) in [
        ("", 1, "expected a number"),
        ("cos(x", 6, "`)`"),
        ("cos(x))", 7, "closes nothing"),
        ("π*cos(z)", 7, "unknown name `z`"),
        ("sin x", 5, "`(` after"),
        ("x + * y", 5, "expected a number"),
        ("2 3", 3, "operator"),
        ("0,5*x", 2, "point"),
        ("x $ y", 3, "'$'"),
        ("x/2pi", 4, "two things"),
        ("1e999", 1, "not finite"),
    ] {
        let error = refusal(text);
        assert_eq!(error.column, column, "{text}");
        assert!(error.to_string().contains(words), "{error}");
    }
    assert!(refusal("x + z").to_string().ends_with("    x + z\n        ^"));
}

#[test]
fn limits_are_exact_and_length_costs_no_stack() {
    let sum = format!("{}x ", "x+".repeat(32_767));
    assert_eq!(sum.parse::<Formula>().unwrap().eval(1.0, 0.0), 32_768.0);
    assert_eq!(refusal(&(sum + " ")).fault, FormulaFault::TooLong);
    assert_eq!(parse_constant(&format!("{}1", "-".repeat(60_001))), Ok(-1.0));

    let nested = |depth| format!("{}x{}", "x+(".repeat(depth), ")".repeat(depth));
    assert_eq!(nested(200).parse::<Formula>().unwrap().eval(1.0, 0.0), 201.0);
    assert_eq!(refusal(&nested(201)).fault, FormulaFault::TooDeep);
    assert_eq!(refusal(&"x^".repeat(30_000)).fault, FormulaFault::TooDeep);
}

#[test]
fn constants_and_lists() {
    assert_eq!(parse_tuple("4*pi,2pi"), Ok([4.0 * PI, 2.0 * PI]));
    assert_eq!(parse_list("-1, max(2, 3), 1/4"), Ok(vec![-1.0, 3.0, 0.25]));
    assert!(parse_constant("2x").unwrap_err().to_string().contains("unknown name `x`"));
    assert_eq!(parse_list("1, 1/0").unwrap_err().column, 4);
    let count = FormulaFault::Count { expected: 2, found: 1 };
    assert_eq!(parse_tuple::<2>("1").unwrap_err().fault, count);
}

#[test]
fn complex_numbers() {
    for (text, re, im) in [
        ("0.14+0.59i", 0.14, 0.59),
        ("-i", 0.0, -1.0),
        ("1e-3j", 0.0, 1e-3),
        ("(1 - sqrt(4)*I)/2", 0.5, -1.0),
        ("-3", -3.0, 0.0),
    ] {
        assert_eq!(parse_complex(text), Ok(Complex64::new(re, im)), "{text}");
    }
    assert_eq!(parse_complex("cos(i)").unwrap_err().fault, FormulaFault::ComplexArgument);
    assert_eq!(parse_complex("i/0").unwrap_err().fault, FormulaFault::NotFinite);
}

#[test]
fn one_variable_with_parameters() {
    let f = UnaryFormula::parse("-a*sinh(ψ) + A PSI", "psi", &["a", "A"]).unwrap();
    assert_eq!(f.eval(0.5, &[2.0, 3.0]), -2.0 * 0.5f64.sinh() + 1.5);
    assert!(f.eval(0.5, &[2.0]).is_nan());
    assert!(UnaryFormula::parse("x", "psi", &[]).is_err());
}

/// A formula in full parentheses, with its value at (0.5, −1.5).
fn expression() -> impl Strategy<Value = (String, f64)> {
    let leaf = prop_oneof![
        Just(("x".to_owned(), 0.5)),
        Just(("y".to_owned(), -1.5)),
        (0.0..9.0).prop_map(|value: f64| (value.to_string(), value)),
    ];
    leaf.prop_recursive(6, 60, 2, |inner| {
        (inner.clone(), inner, 0..4).prop_map(|((a, u), (b, v), kind)| match kind {
            0 => (format!("({a} + {b})"), u + v),
            1 => (format!("({a} - {b})"), u - v),
            2 => (format!("(-{a} * {b})"), -u * v),
            _ => (format!("({a} / exp(sin({b})))"), u / v.sin().exp()),
        })
    })
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(2000))]

    #[test]
    fn the_program_computes_its_expression((text, value) in expression()) {
        prop_assert_eq!(text.parse::<Formula>().unwrap().eval(0.5, -1.5), value);
    }

    #[test]
    fn any_text_gives_a_value_or_a_column_inside_it(
        text in prop_oneof![".{0,30}", "([-+*/^(),. xyiπe0-9]|sin|max){0,14}"],
    ) {
        let formula = text.parse::<Formula>().map(|formula| formula.eval(1.0, 2.0));
        let errors = [formula.err(), parse_complex(&text).err(), parse_list(&text).err()];
        for error in errors.into_iter().flatten() {
            prop_assert!((1..=text.chars().count() + 1).contains(&error.column));
        }
    }
}

fn derivatives(text: &str, y: f64) -> [f64; 3] {
    UnaryFormula::parse(text, "y", &[]).unwrap().derivatives(y, &[])
}

#[test]
fn the_derivatives_of_every_function_agree_with_differences() {
    let unary = "erf sin cos tan sec csc cot asin acos atan sinh cosh tanh sech csch coth asinh atanh \
                 exp log log2 log10 sqrt cbrt abs sign step floor ceil";
    let unary = unary.split_whitespace().map(|name| format!("{name}(y^2/2 + y/3)"));
    let binary = ["atan2", "hypot", "pow", "mod", "min", "max"];
    let binary = binary.map(|name| format!("{name}(2 + y^3, sin(y))"));
    let others = ["acosh(2 + y^2)", "-y sin(y)/(1 + y^2)", "(-y)^3", "2^y", "abs(-y)", "y^2.5"];
    for text in unary.chain(binary).chain(others.map(String::from)) {
        let (y, step) = (0.7, 1e-5);
        let [below, here, above] = [y - step, y, y + step].map(|y| derivatives(&text, y));
        assert_eq!(here[0], UnaryFormula::parse(&text, "y", &[]).unwrap().eval(y, &[]));
        for order in [1, 2] {
            let difference = (above[order - 1] - below[order - 1]) / (2.0 * step);
            assert!((here[order] - difference).abs() < 1e-7 * (1.0 + difference.abs()), "{text}");
        }
    }
}

#[test]
fn derivatives_survive_far_tails_and_zeros() {
    for text in ["sech(y)^2", "1/cosh(3y)^2", "cosh(y)^-2", "exp(-y^2)", "1/(1 + exp(y^2))"] {
        for y in (500..100_000).map(|step| f64::from(step) / 25.0).chain([-1e3, 1e100]) {
            assert!(derivatives(text, y).iter().all(|part| part.abs() < 1e-15), "{text} at {y}");
        }
    }
    assert!((derivatives("tanh(y)", 30.0)[1] / (4.0 * (-60_f64).exp()) - 1.0).abs() < 1e-14);
    assert_eq!(derivatives("y^0 + y^1 + abs(y)^2 + y^3", 0.0), [1.0, 1.0, 2.0]);
    assert_eq!(derivatives("max(0, 1 - y^2)^1.5", 2.0), [0.0; 3]);
}

#[test]
fn an_interval_may_be_infinite() {
    assert_eq!(parse_interval("-inf, 2pi"), Ok([f64::NEG_INFINITY, 2.0 * PI]));
    assert_eq!(parse_interval("-1,+Inf"), Ok([-1.0, f64::INFINITY]));
    assert!(["0", "0,1,2", "0,inf-inf", "0,y"].iter().all(|text| parse_interval(text).is_err()));
}
