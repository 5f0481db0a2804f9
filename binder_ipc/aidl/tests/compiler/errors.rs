use crate::compile;

/// Each source has a `^` before the place of its mistake.
const MISTAKES: &[(&str, &str)] = &[
    ("^", "found the end of the file"),
    ("package a\n^interface I {}", "expected `;`, found `interface`"),
    ("interface I {\n\tvoid f()\n^}", "expected `;`, found `}`"),
    ("interface I { void f(int a ^int b); }", "expected `,` or `)`"),
    ("interface I { void f();^", "expected `}`"),
    ("/* é */ interface I { ^# }", "unexpected character '#'"),
    ("interface I {} ^/* ", "this comment is never closed"),
    ("interface I { const String S = ^\"a\n\"; }", "this string is never closed"),
    (r#"interface I { const String S = ^"\q"; }"#, "unknown escape"),
    ("interface I { const char C = ^'ab'; }", "exactly one UTF-16 unit"),
    ("oneway ^parcelable P {}", "`interface` after `oneway`"),
    ("interface I { void f(in ^Missing m); }", "unknown type `Missing`"),
    ("interface I { void f(in ^I.Missing m); }", "unknown type `I.Missing`"),
    ("import a.T; import ^b.T; interface I {}", "the same name as `a.T`"),
    ("interface I {} enum ^I { A }", "type `I` is declared twice"),
    ("interface I { void f(); void ^f(int a); }", "method `f` is declared twice"),
    ("interface I { void f(int a, int ^a); }", "parameter `a` is declared twice"),
    ("parcelable P { int a; long ^a; }", "field `a` is declared twice"),
    ("enum E { A, ^A }", "enumerator `A` is declared twice"),
    ("interface I { oneway ^int f(); }", "cannot return a value"),
    ("oneway interface I { ^int f(); }", "cannot return a value"),
    ("interface I { oneway void f(out ^int[] a); }", "cannot have an `out`"),
    ("interface I { void f(^int[] a); }", "`a` needs a direction"),
    ("interface I { void f(out ^String s); }", "can only be `in`"),
    ("interface I { void f(inout ^I i); }", "can only be `in`"),
    ("interface I { void f(^void v); }", "only be the result"),
    ("interface I { void f() = 1; void ^g(); }", "or none has"),
    ("interface I { void f() = 1; void g() = ^1; }", "already belongs to `f`"),
    ("interface I { void f() = ^16777115; }", "from 0 to 16777114"),
    ("interface I { @nullable ^int f(); }", "cannot be @nullable"),
    ("interface I { Map<^int, int> f(); }", "keys of a Map"),
    ("interface I { ^List<int, int> f(); }", "takes 1 type argument(s), not 2"),
    ("interface I { ^ParcelableHolder f(); }", "a parcelable's field"),
    ("parcelable P<T> { ^P p; }", "takes 1 type argument(s), not 0"),
    ("parcelable P { int[^0] a; }", "size must be from 1"),
    ("parcelable P { int[2] a = ^{1}; }", "expected 2 elements, found 1"),
    ("parcelable ^P { Q q; } parcelable Q { P p; }", "contains itself"),
    ("parcelable P rust_type ^\"a; b\";", "not a Rust path"),
    ("union ^U {}", "at least one member"),
    ("union U { int a; int b = ^1; }", "only the first field"),
    ("enum E { A = 127, ^B }", "128 is out of range for `byte`"),
    ("@Backing(type=^\"float\") enum E { A }", "backed by"),
    ("enum E { A } enum F { B } parcelable P { E e = ^F.B; }", "not a value of type `E`"),
];

#[test]
fn a_mistake_is_named_with_its_line_and_column() {
    for (marked, cause) in MISTAKES {
        let (before, after) = marked.split_once('^').unwrap();
        let lines: Vec<&str> = before.split('\n').collect();
        let place = format!("{}:{}: ", lines.len(), lines[lines.len() - 1].chars().count() + 1);
        let error = compile(format!("{before}{after}")).expect_err(marked);
        assert!(error.starts_with(&place) && error.contains(cause), "{marked}: {error}");
    }
}

#[test]
fn nesting_is_limited_before_the_stack_is() {
    let deep = |text: &str| text.repeat(20_000);
    let chain: String = (0..2000).map(|n| format!("const int C{n} = C{};", n + 1)).collect();
    for body in [
        deep("parcelable P {"),
        format!("{}int", deep("List<")),
        format!("int{} a;", deep("[]")),
        format!("{}T a;", deep("a.")),
        format!("int a = {}", deep("(")),
        format!("int a = {}", deep("-")),
        format!("int[] a = {}", deep("{")),
        format!("{chain} const int C2000 = 1;"),
    ] {
        let error = compile(format!("parcelable P {{ {body} }}")).unwrap_err();
        assert!(error.contains("levels deep"), "{error}");
    }
}

#[test]
fn a_long_flat_expression_is_not_nesting() {
    let code = compile(format!("interface I {{ const int X = 0{}; }}", " + 1".repeat(20_000)));
    assert!(code.unwrap().contains("X: i32 = 20000;"));
}

#[test]
fn strings_that_double_each_other_are_stopped() {
    let doubling = (1..60).map(|n| format!("const String S{n} = S{0} + S{0};", n - 1));
    let source =
        format!("interface I {{ const String S0 = \"a\"; {} }}", String::from_iter(doubling));
    assert!(compile(source).unwrap_err().contains("at most 65536 bytes"));
}
