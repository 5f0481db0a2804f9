//! An intent on a command line, as `am` and `pm` take it.

use alloc::string::String;
use core::{mem, slice};

use morula_api::{ComponentName, Intent, IntentFlags, Uri, Value, action, category};

/// The options, for a command's help.
pub const HELP: &str = "\
INTENT is any of these, and then perhaps a URI, a PACKAGE or a PACKAGE/CLASS:
  -a ACTION   -c CATEGORY   -d URI   -t MIME_TYPE   -i IDENTIFIER
  -n PACKAGE/CLASS   -p PACKAGE   -f FLAGS   --activity-new-task and its kin
  --es|--ez|--ei|--el|--ef|--ed|--eu|--ecn KEY VALUE   --esn KEY
  --esa|--eia|--ela|--efa|--eda KEY VALUE,VALUE...
";

/// What is wrong with a command line.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UsageError {
    #[error("Unknown option: {0}")]
    UnknownOption(String),
    #[error("Argument expected after \"{0}\"")]
    MissingValue(String),
    #[error("Bad {expected}: {found}")]
    BadValue { expected: &'static str, found: String },
    #[error("Unexpected argument: {0}")]
    Unexpected(String),
    #[error("No intent supplied")]
    NoIntent,
    #[error("The intent cannot be sent: {0}")]
    Unsendable(binder::Error),
}

type Result<T> = core::result::Result<T, UsageError>;

/// The words that are left of a command line.
pub struct Words<'a> {
    rest: slice::Iter<'a, &'a str>,
    last: &'a str,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Option<&'a str> {
        self.last = self.rest.next()?;
        Some(self.last)
    }

    /// The value of the option at hand.
    pub fn value(&mut self) -> Result<&'a str> {
        self.next().ok_or_else(|| UsageError::MissingValue(self.last.into()))
    }
}

/// Reads an intent. Any option that is not an intent's goes to `other`, which says if it took it.
pub fn parse<'a>(
    args: &'a [&'a str],
    mut other: impl FnMut(&'a str, &mut Words<'a>) -> Result<bool>,
) -> Result<Intent> {
    let mut words = Words { rest: args.iter(), last: "" };
    let (mut intent, mut target) = (Intent::new(), None);
    while let Some(word) = words.next() {
        if !word.starts_with('-') {
            if target.replace(word).is_some() {
                return Err(UsageError::Unexpected(word.into()));
            }
        } else if word == "--user" {
            // There is one user.
            words.value()?;
        } else if !apply(&mut intent, word, &mut words)? && !other(word, &mut words)? {
            return Err(UsageError::UnknownOption(word.into()));
        }
    }
    let intent = match target {
        Some(target) => aim(intent, target)?,
        None if intent.filter_equals(&Intent::new()) => return Err(UsageError::NoIntent),
        None => intent,
    };
    // An app's intent has come in a parcel. This one would fail only on its way out, where the
    // receiver would take the blame.
    binder::Parcel::of(&intent).map_err(UsageError::Unsendable)?;
    Ok(intent)
}

/// Fills in from the last word what the options have left open.
fn aim(mut intent: Intent, target: &str) -> Result<Intent> {
    let is_uri = target.contains(':');
    if intent.action().is_none() {
        intent = intent.with_action(if is_uri { action::VIEW } else { action::MAIN });
    }
    if is_uri {
        return Ok(if intent.data().is_none() { intent.with_data(target) } else { intent });
    }
    if intent.categories().next().is_none() {
        intent = intent.with_category(category::LAUNCHER);
    }
    Ok(match target.contains('/') {
        true if intent.component().is_none() => intent.with_component(component(target)?),
        false if intent.package().is_none() => intent.with_package(target),
        _ => intent,
    })
}

fn apply(intent: &mut Intent, option: &str, words: &mut Words) -> Result<bool> {
    if let Some(flag) = named_flag(option) {
        intent.set_flags(intent.flags() | flag);
        return Ok(true);
    }
    if let Some(kind) = option.strip_prefix("--e").or((option == "-e").then_some("s")) {
        return put_extra(intent, kind, words);
    }
    let set: fn(Intent, &str) -> Result<Intent> = match option {
        "-a" => |intent, value| Ok(intent.with_action(value)),
        "-c" => |intent, value| Ok(intent.with_category(value)),
        "-d" => |intent, value| Ok(intent.with_data(value)),
        "-t" => |intent, value| Ok(intent.with_type(value)),
        "-i" => |intent, value| Ok(intent.with_identifier(value)),
        "-p" => |intent, value| Ok(intent.with_package(value)),
        "-n" => |intent, value| Ok(intent.with_component(component(value)?)),
        "-f" => |intent, value| {
            let bits = integer::<u32>(value).or(integer(value).map(i32::cast_unsigned))?;
            Ok(intent.with_flags(IntentFlags::from_bits_retain(bits)))
        },
        _ => return Ok(false),
    };
    *intent = set(mem::take(intent), words.value()?)?;
    Ok(true)
}

/// `--activity-clear-top` is `CLEAR_TOP`, and `--receiver-foreground` is `RECEIVER_FOREGROUND`.
fn named_flag(option: &str) -> Option<IntentFlags> {
    let name = match option.strip_prefix("--activity-") {
        Some(name) => name,
        None => option.strip_prefix("--").filter(|name| {
            name.starts_with("receiver-")
                || name.starts_with("grant-")
                || name.ends_with("-packages")
        })?,
    };
    IntentFlags::from_name(&name.to_ascii_uppercase().replace('-', "_"))
}

/// `kind` is what follows `--e`: a type, and `a` or `al` for a list of them.
fn put_extra(intent: &mut Intent, kind: &str, words: &mut Words) -> Result<bool> {
    if kind == "sn" {
        intent.extras_mut().put(words.value()?, Value::Null);
        return Ok(true);
    }
    let item = kind.strip_suffix("al").or(kind.strip_suffix('a'));
    let read: fn(&str) -> Result<Value> = match item.unwrap_or(kind) {
        "s" => |text| Ok(text.into()),
        "z" => |text| boolean(text).map(Value::Bool),
        "i" => |text| integer(text).map(Value::Int),
        "l" => |text| integer(text).map(Value::Long),
        "f" => |text| text.parse().map(Value::Float).map_err(|_| bad("float", text)),
        "d" => |text| text.parse().map(Value::Double).map_err(|_| bad("double", text)),
        "u" => |text| Ok(Uri::parse(text).into()),
        "cn" => |text| component(text).map(Value::Component),
        _ => return Ok(false),
    };
    let (key, text) = (words.value()?, words.value()?);
    let value = match item {
        Some(_) => items(text).map(|item| read(&item)).collect::<Result<Value>>()?,
        None => read(text)?,
    };
    intent.extras_mut().put(key, value);
    Ok(true)
}

/// Splits at each comma that has no backslash before it.
fn items(list: &str) -> impl Iterator<Item = String> {
    let mut previous = ' ';
    let items = list.split(move |next| mem::replace(&mut previous, next) != '\\' && next == ',');
    items.map(|item| item.replace("\\,", ","))
}

fn bad(expected: &'static str, found: &str) -> UsageError {
    UsageError::BadValue { expected, found: found.into() }
}

fn component(text: &str) -> Result<ComponentName> {
    text.parse().map_err(|_| bad("component name", text))
}

fn boolean(text: &str) -> Result<bool> {
    match &*text.to_ascii_lowercase() {
        "true" | "t" => Ok(true),
        "false" | "f" => Ok(false),
        _ => integer(text).map(|number: i32| number != 0).map_err(|_| bad("boolean", text)),
    }
}

/// In decimal, or in hexadecimal after `0x`.
pub fn integer<T: TryFrom<i128>>(text: &str) -> Result<T> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let magnitude = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hex) => u64::from_str_radix(hex, 16),
        None => digits.parse(),
    };
    let number =
        magnitude.ok().and_then(|magnitude| T::try_from(sign * i128::from(magnitude)).ok());
    number.ok_or_else(|| bad("integer", text))
}

#[cfg(test)]
mod tests {
    use alloc::{string::ToString, vec::Vec};

    use morula_api::Bundle;

    use super::*;

    fn intent(line: &str) -> Result<Intent> {
        parse(&line.split_whitespace().collect::<Vec<_>>(), |option, _| Ok(option == "-W"))
    }

    #[test]
    fn options_fill_in_the_intent() {
        let expected = Intent::explicit(ComponentName::new("a.b", ".C"))
            .with_action("go")
            .with_category("x")
            .with_category("y")
            .with_data("s://h/p")
            .with_type("a/b")
            .with_flags(IntentFlags::NEW_TASK | IntentFlags::CLEAR_TOP)
            .with_flags(IntentFlags::EXCLUDE_STOPPED_PACKAGES);
        let line = "-W -a go -c y -c x -d s://h/p -t a/b -n a.b/.C --user 0 --activity-clear-top \
                    -f 0x10000000 --exclude-stopped-packages";
        assert_eq!(intent(line), Ok(expected));
    }

    #[test]
    fn extras_have_the_type_that_the_option_names() {
        let line = r"p --es s -1 -e t é --ez z T --ei i -0x10 --el l 5000000000 --ef f 1.5 --esn n
                     --eia is 1,2 --esal ss a\,b,c --eu u s:x";
        let expected = (Bundle::new().with("s", "-1").with("t", "é").with("z", true))
            .with("i", -16)
            .with("l", 5_000_000_000_i64)
            .with("f", 1.5_f32)
            .with("n", Value::Null)
            .with("is", Value::from_iter([1, 2]))
            .with("ss", Value::from_iter(["a,b", "c"]))
            .with("u", Uri::parse("s:x"));
        assert_eq!(intent(line).unwrap().extras(), &expected);
    }

    #[test]
    fn the_last_word_is_a_uri_a_component_or_a_package() {
        let main = ComponentName::new("a.b", ".Main");
        assert_eq!(intent("a.b"), Ok(Intent::launcher().with_package("a.b")));
        assert_eq!(intent("a.b/.Main"), Ok(Intent::launcher().with_component(main)));
        assert_eq!(intent("s://h"), Ok(Intent::new().with_action(action::VIEW).with_data("s://h")));
        assert_eq!(intent("-a go s://h"), Ok(Intent::new().with_action("go").with_data("s://h")));
    }

    #[test]
    fn a_mistake_is_named() {
        for (line, message) in [
            ("-W --es k v", "No intent supplied"),
            ("-n Main", "Bad component name: Main"),
            ("-a", "Argument expected after \"-a\""),
            ("p --es key", "Argument expected after \"key\""),
            ("p --ei k 2147483648", "Bad integer: 2147483648"),
            ("p --ez k maybe", "Bad boolean: maybe"),
            ("p --eia k 1,,2", "Bad integer: "),
            ("p --activity-sideways", "Unknown option: --activity-sideways"),
            ("p --ex k v", "Unknown option: --ex"),
            ("p q", "Unexpected argument: q"),
        ] {
            assert_eq!(intent(line).unwrap_err().to_string(), message);
        }
    }

    #[test]
    fn an_intent_that_no_app_could_be_given_is_refused() {
        let long = "x".repeat(Uri::MAX_BYTES + 1);
        for option in ["-a", "-c", "-d", "-t", "-i", "-p", "--eu key"] {
            let outcome = intent(&alloc::format!("-n a.b/.C {option} {long}"));
            assert!(matches!(outcome, Err(UsageError::Unsendable(_))), "{option}");
        }
    }

    #[test]
    fn any_words_give_a_mistake_or_an_intent_that_arrives_as_sent() {
        const WORDS: &str = r"-a -c -d -t -i -n -p -f -e --e --es --esn --ez --ei --ela --efal --eda
            --eu --ecn --ecna --user --activity- --activity-new-task --grant- -- - -W é -é --eé a.b
            a.b/.C / a/ s: s://h:99999/%zz 0 -1 0x -0x80000000 18446744073709551616 1e9 1,2 , \, t";
        let (choices, mut accepted) = (Vec::from_iter(WORDS.split_whitespace().chain([""])), 0);
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let len = rng.usize(..6);
            let args: Vec<_> = (0..len).map(|_| choices[rng.usize(..choices.len())]).collect();
            let Ok(intent) = parse(&args, |option, _| Ok(option == "-W")) else { continue };
            let received = binder::Parcel::of(&intent).and_then(|sent| sent.reader().read());
            assert_eq!(received, Ok(intent), "{args:?}");
            accepted += 1;
        }
        assert!(accepted > 1000, "{accepted}");
    }
}
