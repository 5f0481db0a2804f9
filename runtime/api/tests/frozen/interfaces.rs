//! The facts in an AIDL file.

use crate::Facts;

/// Each method by its code, each constant by its name, and each field by its place.
pub fn facts(source: &str) -> Facts {
    let text = without_comments(source);
    let package = text.split(';').next().unwrap().trim_start_matches("package ");
    let Some((before, body)) = text.split_once('{') else { return Facts::new() };
    let (kind, name) = before.rsplit(';').next().unwrap().trim().rsplit_once(' ').unwrap();
    let name = format!("{package}.{name}");

    let mut facts = Facts::from([(name.clone(), kind.into())]);
    let members = body.rsplit_once('}').unwrap().0.split_terminator(';').map(str::trim);
    for (place, member) in members.filter(|member| !member.is_empty()).enumerate() {
        let (subject, fact) = if let Some(constant) = member.strip_prefix("const ") {
            let (declared, value) = constant.split_once(" = ").unwrap();
            (declared.rsplit(' ').next().unwrap().into(), value.into())
        } else if let Some((head, rest)) = member.split_once('(') {
            let (parameters, code) = rest.rsplit_once(") = ").expect("each method has its code");
            let types = parameters.split(',').filter_map(|it| Some(it.trim().rsplit_once(' ')?.0));
            (format!("{code:0>2}"), format!("{head}({})", types.collect::<Vec<_>>().join(", ")))
        } else {
            (format!("{place:02}"), member.into())
        };
        facts.insert(format!("{name}.{subject}"), fact);
    }
    facts
}

/// On one line, with single spaces.
fn without_comments(source: &str) -> String {
    let between = source.split("*/").map(|part| part.split("/*").next().unwrap());
    let lines = between.flat_map(str::lines).map(|line| line.split("//").next().unwrap());
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
