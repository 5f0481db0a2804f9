use crate::compile;
use morula_aidl::Compiler;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

fn tree(files: &[(&str, &str)]) -> TempDir {
    let root = TempDir::new().unwrap();
    for (path, source) in files {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, source).unwrap();
    }
    root
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let source = "package a;\n/** Größe */\ninterface I {\n  const String S = \"é\"; // x\n}\n";
    let expected = compile(source).unwrap();
    let marked = format!("\u{feff}{source}");
    for variant in [
        marked.clone().into_bytes(),
        source.replace('\n', "\r\n").into_bytes(),
        source.replace('\n', "\r").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        source.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ] {
        assert_eq!(compile(variant).unwrap(), expected);
    }
}

#[test]
fn a_legacy_code_page_passes_in_comments_only() {
    assert!(compile(b"// Gr\xf6\xdfe\ninterface I {}").is_ok());
    let error = compile(b"interface I { const String S = \"\xf6\"; }").unwrap_err();
    assert_eq!(error, "1:32: this text is not Unicode: save the file as UTF-8");
}

#[test]
fn imports_are_found_under_the_roots_or_become_outside_types() {
    let root = tree(&[
        (
            "app/a/I.aidl",
            "package a; import b.P; import c.Far; interface I { P.Q f(in Far x, E e); }",
        ),
        ("app/a/E.aidl", "package a; enum E { ONE }"),
        ("lib/b/P.aidl", "package b; parcelable P { parcelable Q {} }"),
        ("lib/b/Unused.aidl", "not AIDL"),
    ]);
    let compiler = Compiler::new()
        .import_root(root.path().join("lib"))
        .input(root.path().join("app/a/I.aidl"));
    let code = compiler.generate().unwrap();
    for expected in ["pub struct E(", "pub struct Q {", "//   Far, for c.Far", "x: &super::Far"] {
        assert!(code.contains(expected), "{expected} is not in {code}");
    }

    let code = compiler.map("c.Far", "far::Away").map("b.P", "crate::b::P").generate().unwrap();
    assert!(code.contains("x: &::far::Away, e: E) -> Result<crate::b::p::Q, Status>"), "{code}");
    assert!(!code.contains("pub struct Q") && !code.contains("must define"));
}

#[test]
fn a_field_of_an_outside_enum_may_have_a_default() {
    let with = |member| compile(format!("package a; import c.Far; parcelable P {{ {member} }}"));
    let code = with("Far one = Far.NEAR; Far[] all = { c.Far.away };").unwrap();
    for expected in ["read_field(|| super::Far::NEAR)", "Vec::from([super::Far::AWAY])"] {
        assert!(code.contains(expected), "{expected} is not in {code}");
    }
    let cause = "a constant from a file that was not found is not a value of type `int`";
    assert_eq!(with("int x = Far.NEAR;"), Err(format!("1:49: {cause}")));
}

#[test]
fn a_declared_generic_type_may_be_used_bare() {
    let code = compile("parcelable Slice<T>; interface I { Slice f(in Slice<Network> all); }");
    let expected = "all: &Slice<super::Network>) -> Result<Slice<Untyped>, Status>";
    assert!(code.as_ref().is_ok_and(|code| code.contains(expected)), "{code:?}");
}

#[test]
fn a_mistake_in_an_import_names_that_file() {
    let root = tree(&[("a/I.aidl", "package a; interface I { P f(); }"), ("a/P.aidl", "\n  oops")]);
    let error = Compiler::new().input(root.path().join("a/I.aidl")).generate().unwrap_err();
    assert!(error.to_string().contains("a/P.aidl:2:3: "), "{error}");
}

#[test]
fn an_endless_file_is_refused_at_the_limit() {
    let error = Compiler::new().input("/dev/zero").generate().unwrap_err();
    assert_eq!(error.to_string(), "/dev/zero: an AIDL file holds at most 4 MiB");
}

#[test]
fn a_missing_file_or_root_is_named() {
    for compiler in [Compiler::new().input("absent"), Compiler::new().import_root("absent")] {
        assert!(compiler.generate().unwrap_err().to_string().starts_with("absent: "));
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn each_file_of_android_and_its_apps_is_accepted_alone() {
    let corpus = Path::new("../../../shared/android/aidl");
    if !corpus.is_dir() {
        return eprintln!("skipped: ../shared is absent");
    }
    let mut accepted = 0;
    for root in entries(corpus).into_iter().filter(|root| root.is_dir()) {
        let mut pending = entries(&root);
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(entries(&path));
            } else if path.extension().is_some_and(|extension| extension == "aidl") {
                let code = Compiler::new().import_root(&root).input(&path).generate().unwrap();
                let name = path.file_stem().unwrap().to_str().unwrap();
                let defines = |word| code.contains(&format!("pub {word} {name}"));
                assert!(["trait", "struct", "enum", "type"].into_iter().any(defines), "{name}");
                accepted += 1;
            }
        }
    }
    assert_ne!(accepted, 0);
}
