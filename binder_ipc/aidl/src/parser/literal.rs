//! The values of number, string and character tokens.

use crate::error::{Cause, Result};
use crate::value::{Integer, Value};

pub fn number(text: &str) -> Result<Value, Cause> {
    let plain = text.replace('_', "").to_ascii_lowercase();
    let value = match plain.strip_prefix("0x") {
        Some(digits) => integer(digits, 16),
        None if plain.contains(['.', 'e', 'f', 'd']) => float(&plain),
        None => integer(&plain, 10),
    };
    value.ok_or_else(|| Cause::Number(text.to_owned()))
}

/// AIDL has no unsigned types: hexadecimal and `u` literals spell the bits of a signed one.
fn integer(text: &str, radix: u32) -> Option<Value> {
    let (digits, suffix) = text.split_at(text.find(['u', 'l']).unwrap_or(text.len()));
    let bits = u64::from_str_radix(digits, radix).ok()?;
    let as_int = u32::try_from(bits).ok().map(|bits| i64::from(bits.cast_signed()));
    let (value, is_long) = match (suffix, radix) {
        ("u8", _) => (u8::try_from(bits).ok()?.cast_signed().into(), false),
        ("u32", _) => (as_int?, false),
        ("", 16) if let Some(value) = as_int => (value, false),
        ("u64", _) | ("" | "l", 16) => (bits.cast_signed(), true),
        ("" | "l", _) => (bits.try_into().ok()?, suffix == "l" || i32::try_from(bits).is_err()),
        _ => return None,
    };
    Some(Value::Integer(Integer { value, is_long }))
}

fn float(text: &str) -> Option<Value> {
    let value = match text.strip_suffix('f') {
        Some(digits) => digits.parse::<f32>().ok()?.into(),
        None => text.strip_suffix('d').unwrap_or(text).parse::<f64>().ok()?,
    };
    value.is_finite().then_some(Value::Float(value))
}

pub fn string(quoted: &str) -> Result<String, Cause> {
    String::from_utf16(&unescape(quoted)?).map_err(|_| Cause::Escape)
}

pub fn character(quoted: &str) -> Result<Value, Cause> {
    match unescape(quoted)?[..] {
        [unit] => Ok(Value::Char(unit)),
        _ => Err(Cause::CharLength),
    }
}

/// The UTF-16 units between the quotes, with Java's escapes.
fn unescape(quoted: &str) -> Result<Vec<u16>, Cause> {
    let mut chars = quoted[1..quoted.len() - 1].chars();
    let mut units = Vec::new();
    while let Some(c) = chars.next() {
        let c = match c {
            char::REPLACEMENT_CHARACTER => return Err(Cause::Encoding),
            '\\' => match chars.next() {
                Some('0') => '\0',
                Some('b') => '\u{8}',
                Some('f') => '\u{c}',
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some(c @ ('\\' | '"' | '\'')) => c,
                Some('u') => {
                    let unit = (0..4).try_fold(0, |unit, _| {
                        Some(unit << 4 | chars.next()?.to_digit(16)? as u16)
                    });
                    units.push(unit.ok_or(Cause::Escape)?);
                    continue;
                }
                _ => return Err(Cause::Escape),
            },
            c => c,
        };
        units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
    }
    Ok(units)
}
