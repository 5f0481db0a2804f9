//! The facts in an AIDL file.

use crate::Facts;

/// Each method by its code, each constant by its name, and each field by its place.
pub fn facts(source: &str) -> Facts {
    let text = without_comments(source);
    let (package, declarations) = text.split_once(';').unwrap();
    let package = package.trim_start_matches("package ");
    // The types that are open, innermost last, each with the number of its fields so far.
    let (mut open, mut facts) = (Vec::<(String, usize)>::new(), Facts::new());
    for piece in declarations.split_inclusive([';', '{', '}']) {
        let (statement, end) = piece.split_at(piece.len() - 1);
        let statement = statement.trim();
        match (end, open.last_mut()) {
            ("{", outer) => {
                let (kind, name) = statement.rsplit_once(' ').unwrap();
                let name = format!("{}.{name}", outer.map_or(package, |outer| &outer.0));
                facts.insert(name.clone(), kind.into());
                open.push((name, 0));
            }
            ("}", _) => {
                assert_eq!(statement, "", "enums and lists are not understood here");
                open.pop();
            }
            (_, Some((name, fields))) => {
                let (subject, fact) = member(statement, fields);
                facts.insert(format!("{name}.{subject}"), fact);
            }
            (_, None) => {}
        }
    }
    facts
}

fn member(statement: &str, fields: &mut usize) -> (String, String) {
    if let Some(constant) = statement.strip_prefix("const ") {
        let (declared, value) = constant.split_once(" = ").unwrap();
        (declared.rsplit(' ').next().unwrap().into(), value.into())
    } else if let Some((head, rest)) = statement.split_once('(') {
        let (parameters, code) = rest.rsplit_once(") = ").expect("each method has its code");
        let types = parameters.split(',').filter_map(|it| Some(it.trim().rsplit_once(' ')?.0));
        (format!("{code:0>2}"), format!("{head}({})", Vec::from_iter(types).join(", ")))
    } else {
        *fields += 1;
        (format!("{:02}", *fields - 1), statement.into())
    }
}

/// On one line, with single spaces.
fn without_comments(source: &str) -> String {
    let between = source.split("*/").map(|part| part.split("/*").next().unwrap());
    let lines = between.flat_map(str::lines).map(|line| line.split("//").next().unwrap());
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
