use crate::compile;

/// The Rust literal for a constant, or the cause of its error.
fn evaluate(ty: &str, expression: &str) -> String {
    let source = format!("interface I {{ const {ty} X = {expression}; const int LATER = 6; }}");
    match compile(source) {
        Ok(code) => {
            let line = code.lines().find(|line| line.contains("pub const X:")).unwrap();
            line.split_once(" = ").unwrap().1.trim_end_matches(';').to_owned()
        }
        Err(error) => error.split_once(": ").unwrap().1.to_owned(),
    }
}

#[test]
fn expressions_follow_c() {
    for (ty, expression, value) in [
        ("int", "2 + 3 * 4 - 6 / 4 % 3", "13"),
        ("int", "10 - 4 - 3", "3"),
        ("int", "1 | 6 & 3 ^ 8", "11"),
        ("int", "1 << 2 + 1 >> 1", "4"),
        ("int", "-7 / 2", "-3"),
        ("int", "-8 >> 1", "-4"),
        ("int", "1 << 31", "-2147483648"),
        ("int", "0xffffffff", "-1"),
        ("int", "LATER * I.LATER", "36"),
        ("long", "0xffffffffL", "4294967295"),
        ("long", "1_000L * 3_000_000_000", "3000000000000"),
        ("byte", "0x80u8", "-128"),
        ("boolean", "1 < 2 && !(3 == 4) || false", "true"),
        ("float", "0.1f", "0.1"),
        ("double", "1 / 4.0", "0.25"),
        ("char", r"'\u00e9'", "0x00e9"),
        ("String", r#""a\t" + "\"b""#, r#""a\t\"b""#),
    ] {
        assert_eq!(evaluate(ty, expression), value, "{expression}");
    }
}

#[test]
fn a_value_that_does_not_fit_is_refused() {
    for (ty, expression, cause) in [
        ("int", "2147483647 + 1", "this operation overflows `int`"),
        ("long", "1L << 64", "this operation overflows `long`"),
        ("int", "1 % 0", "division by zero"),
        ("byte", "128", "128 is out of range for `byte`"),
        ("float", "1e39", "1e39 is out of range for `float`"),
        ("int", "\"1\"", "a string is not a value of type `int`"),
        ("String", "\"a\" - \"b\"", "this operator does not apply to a string"),
        ("int", "X + 1", "constant `X` depends on itself"),
        ("int", "Y", "unknown constant `Y`"),
        ("int", "256u8", "`256u8` is not a number, or is too large for its type"),
        ("int[]", "{1}", "a constant cannot have type `int[]`"),
    ] {
        assert_eq!(evaluate(ty, expression), cause, "{expression}");
    }
}
