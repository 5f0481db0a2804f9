use proptest::prelude::*;
use shell::eval::{Commands, Outcome};
use shell::script::{Script, SyntaxError};
use std::cell::RefCell;

/// `say` prints its words, `no` fails, `exit` exits, and any other shows its words in brackets.
#[derive(Default)]
struct Fake(RefCell<String>);

impl Commands for Fake {
    fn run(&self, name: &str, args: &[&str], status: u8) -> Outcome {
        let mut out = self.0.borrow_mut();
        match name {
            "no" => return Outcome::Done(3),
            "exit" => return Outcome::Exit(status),
            "say" => *out += &(args.join(" ") + "\n"),
            _ => out.extend([name].iter().chain(args).map(|word| format!("[{word}]"))),
        }
        Outcome::Done(0)
    }

    fn capture(&self, body: &mut dyn FnMut()) -> String {
        let outer = self.0.take();
        body();
        self.0.replace(outer)
    }
}

fn run(text: &str) -> Result<(String, Outcome), SyntaxError> {
    let fake = Fake::default();
    let outcome = text.parse::<Script>()?.run(&fake, 0);
    Ok((fake.0.take(), outcome))
}

#[test]
fn words_are_what_sh_would_make_them() {
    for (text, words) in [
        ("  a \t b\r\n", "[a][b]"),
        (r#"a 'b "c"; d' "e 'f' && g""#, r#"[a][b "c"; d][e 'f' && g]"#),
        (r#"a '' "" x''y"z""#, "[a][][][xyz]"),
        (r#"a\ b \; "\"\\\$\n" '\'"#, r#"[a b][;]["\$\n][\]"#),
        ("a b\\\nc \\\n d", "[a][bc][d]"),
        ("a b#c # d; e\nf '#'", "[a][b#c][f][#]"),
        (".Outer$Inner $ é", "[.Outer$Inner][$][é]"),
        ("a x$(say 1 2)y \"$(say 1 2)\" $(no) \"$(no)\" '$(b)'", "[a][x1][2y][1 2][][$(b)]"),
        ("a $(say $(say ')') '; b')", "[a][)][;][b]"),
        ("no; a $? \"$?\" '$?'; b $?", "[a][3][3][$?][b][0]"),
    ] {
        assert_eq!(run(text), Ok((words.into(), Outcome::Done(0))), "{text}");
    }
}

#[test]
fn operators_follow_the_status() {
    for (text, output, outcome) in [
        ("a; no", "[a]", Outcome::Done(3)),
        ("no && a && b", "", Outcome::Done(3)),
        ("no && a || b; c;", "[b][c]", Outcome::Done(0)),
        ("a || b && c", "[a][c]", Outcome::Done(0)),
        ("a &&\n\n b", "[a][b]", Outcome::Done(0)),
        ("no; exit; a", "", Outcome::Exit(3)),
        ("a $(exit); b", "[a][b]", Outcome::Done(0)),
        ("", "", Outcome::Done(0)),
    ] {
        assert_eq!(run(text), Ok((output.into(), outcome)), "{text}");
    }
}

#[test]
fn a_mistake_anywhere_is_named_and_nothing_runs() {
    for (text, error) in [
        ("a; b 'c", SyntaxError::Unclosed('\'')),
        ("a \"b\\\"", SyntaxError::Unclosed('"')),
        ("a $(b", SyntaxError::Unclosed(')')),
        ("a &&", SyntaxError::MissingCommand("&&")),
        ("a || ; b", SyntaxError::MissingCommand("||")),
        ("&& a", SyntaxError::MissingCommand("&&")),
        ("a | b", SyntaxError::Unsupported('|')),
        ("a >b", SyntaxError::Unsupported('>')),
        ("a)", SyntaxError::Unsupported(')')),
        (&"$(".repeat(100_000), SyntaxError::TooDeep),
    ] {
        assert_eq!(run(text), Err(error));
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_quoted_text_is_one_word(text in r#"[a é'"\\$?()#;&|\n]{0,30}"#) {
        let quoted = format!("x '{}'", text.replace('\'', r"'\''"));
        prop_assert_eq!(run(&quoted), Ok((format!("[x][{text}]"), Outcome::Done(0))));
    }

    #[test]
    fn a_comment_changes_nothing(text in r#"([a é'"$?();&\n]|\$\(|\|\|){0,20}"#) {
        prop_assert_eq!(run(&format!("# {}\n{text}", text.replace('\n', ""))), run(&text));
    }
}
