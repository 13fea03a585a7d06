use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use robin_fsi_expression::{Error, Expression};

fn parse(text: &str) -> Result<Expression, Error> {
    let definitions = [("r", "sqrt(x^2 + y^2)"), ("twice", "2 * r"), ("a", "b"), ("b", "a + 1"), ("broken", "1 +")];
    Expression::parse(
        text,
        &BTreeMap::from(definitions.map(|(name, text)| (name.to_owned(), text.to_owned()))),
        &Default::default(),
    )
}

#[test]
fn operators_follow_the_usual_rules() {
    for (text, expected) in [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("8 / 4 / 2 - 1 - 1", -1.0),
        ("1 + 2 * 3 < 8", 1.0),
        ("x >= 3", 1.0),
        ("x > 3", 0.0),
        ("1.5e+1 - .5E1", 10.0),
        ("twice + z", 10.0),
        ("mod(-t, 2)", 1.5),
        ("if(t < 1, x, sqrt(-1))", 3.0),
        ("diff(diff(x^3 * t, x), t)", 27.0),
    ] {
        assert_eq!(parse(text).unwrap().evaluate(&[3.0, 4.0], 0.5), expected, "{text}");
    }
}

#[test]
fn nan_is_never_swallowed() {
    for text in ["min(sqrt(-x), 1)", "if(sqrt(-x) < 1, 1, 2)", "sqrt(-x)^0"] {
        assert!(parse(text).unwrap().evaluate(&[1.0], 0.0).is_nan(), "{text}");
    }
}

#[test]
fn derivatives_match_finite_differences() {
    let unary = "sin cos tan asin acos atan sinh cosh tanh exp log sqrt abs sign floor".split(' ');
    let binary = "min max atan2 mod".split(' ').map(|name| format!("{name}(3 * x, x^2 + 0.1)"));
    let others = ["x^x / (1 + x)", "(-x)^3", "if(x < 1, x^2, x)"].map(String::from);
    for text in unary.map(|name| format!("{name}(x^2 + 0.3)")).chain(binary).chain(others) {
        let f = parse(&text).unwrap();
        let estimate = (f.evaluate(&[0.4 + 1e-6], 0.0) - f.evaluate(&[0.4 - 1e-6], 0.0)) / 2e-6;
        assert!((f.derivative(0).evaluate(&[0.4], 0.0) - estimate).abs() < 1e-7, "{text}");
    }
}

#[test]
fn faults_are_named() {
    let deep = "(".repeat(100_000);
    for (text, message) in [
        ("2 x", "expected an operator at `x`"),
        ("1,5", "expected an operator"),
        ("sine(x)", "unknown function `sine`"),
        ("twcie", "unknown name `twcie`"),
        ("a", "is defined by itself"),
        ("0 < x < 1", "cannot be chained"),
        ("diff(x, 2)", "wrong arguments"),
        (&deep, "nests deeper"),
    ] {
        assert!(parse(text).unwrap_err().message.contains(message), "{text}");
    }
    assert_eq!(parse("2 * broken").unwrap_err().definition.as_deref(), Some("broken"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..Default::default() })]
    #[test]
    fn any_text_gives_a_value_or_a_remedy(text in r"([-+*/^(),.<>= ]|[0-9xte]|é|diff\(|sin\(|if\(|twice){0,12}") {
        match parse(&text) {
            Ok(expression) => drop(expression.derivative(0).evaluate(&[1.0], 2.0)),
            Err(fault) => prop_assert!(!fault.help.is_empty()),
        }
    }
}
