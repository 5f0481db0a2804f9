//! How SQLite converts, compares and computes with values.

use alloc::{borrow::Cow, string::ToString};
use core::cmp::Ordering;
use morula_api::Field;

/// What a column would rather its values were.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Affinity {
    Numeric,
    Text,
    Blob,
}

impl Affinity {
    /// Converts `value`, if that loses nothing.
    pub fn apply(self, value: Field) -> Field {
        match (self, value) {
            (_, Field::Real(real)) if real.is_nan() => Field::Null,
            (Self::Numeric, Field::Real(real)) if is_whole(real) => Field::Integer(real as i64),
            (Self::Numeric, Field::Text(text)) => match leading_number(text.trim_ascii()) {
                Some((number, len)) if len == text.trim_ascii().len() => self.apply(number),
                _ => Field::Text(text),
            },
            (Self::Text, number @ (Field::Integer(_) | Field::Real(_))) => {
                number.to_string().into()
            }
            (_, value) => value,
        }
    }
}

/// The least number that is too large for an `i64`.
const TWO_TO_THE_63: f64 = (1u64 << 63) as f64;

fn is_whole(real: f64) -> bool {
    real < TWO_TO_THE_63 && real as i64 as f64 == real
}

/// The number that `text` starts with, and its length.
pub fn leading_number(text: &str) -> Option<(Field<'static>, usize)> {
    let bytes = text.as_bytes();
    let one_of =
        |at: usize, set: &[u8]| usize::from(bytes.get(at).is_some_and(|b| set.contains(b)));
    let digits = |at: usize| bytes[at..].iter().take_while(|b| b.is_ascii_digit()).count();

    let mut len = one_of(0, b"+-");
    len += digits(len);
    if one_of(len, b".") == 1 {
        len += 1 + digits(len + 1);
    }
    if one_of(len, b"eE") == 1 {
        let exponent = len + 1 + one_of(len + 1, b"+-");
        len = if digits(exponent) > 0 { exponent + digits(exponent) } else { len };
    }
    let number = &text[..len];
    let value = number.parse().map(Field::Integer).or_else(|_| number.parse().map(Field::Real));
    Some((value.ok()?, len))
}

/// `value` where a number is needed: text counts as the number that it starts with, or zero.
pub fn to_number(value: &Field) -> Field<'static> {
    match value {
        Field::Text(_) | Field::Blob(_) => {
            let text = to_text(value).unwrap_or_default();
            leading_number(text.trim_ascii_start()).map_or(Field::Integer(0), |(number, _)| number)
        }
        number => number.borrowed().into_owned(),
    }
}

/// `value` where text is needed, unless it is null.
pub fn to_text<'a>(value: &'a Field) -> Option<Cow<'a, str>> {
    match value {
        Field::Null => None,
        Field::Text(text) => Some(Cow::Borrowed(text)),
        Field::Blob(bytes) => Some(alloc::string::String::from_utf8_lossy(bytes)),
        number => Some(number.to_string().into()),
    }
}

/// Whether `value` is true, unless it is null.
pub fn to_truth(value: &Field) -> Option<bool> {
    match value {
        Field::Integer(number) => Some(*number != 0),
        _ => to_number(value).as_real().map(|number| number != 0.0),
    }
}

/// The order of all values: null, numbers, text, blobs.
pub fn compare(left: &Field, right: &Field, ignore_case: bool) -> Ordering {
    let rank = |value: &Field| match value {
        Field::Null => 0,
        Field::Integer(_) | Field::Real(_) => 1,
        Field::Text(_) => 2,
        Field::Blob(_) => 3,
    };
    match (left, right) {
        (Field::Integer(a), Field::Integer(b)) => a.cmp(b),
        (Field::Real(a), Field::Real(b)) => a.partial_cmp(b).unwrap_or(Ordering::Equal),
        (Field::Integer(a), Field::Real(b)) => compare_mixed(*a, *b),
        (Field::Real(a), Field::Integer(b)) => compare_mixed(*b, *a).reverse(),
        (Field::Text(a), Field::Text(b)) if ignore_case => {
            let lower = |byte: u8| byte.to_ascii_lowercase();
            a.bytes().map(lower).cmp(b.bytes().map(lower))
        }
        (Field::Text(a), Field::Text(b)) => a.cmp(b),
        (Field::Blob(a), Field::Blob(b)) => a.cmp(b),
        _ => rank(left).cmp(&rank(right)),
    }
}

/// Exactly, though neither type holds all of the other's values.
fn compare_mixed(integer: i64, real: f64) -> Ordering {
    match (integer as f64).partial_cmp(&real) {
        Some(Ordering::Equal) | None => i128::from(integer).cmp(&(real as i128)),
        Some(order) => order,
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
}

impl Arithmetic {
    /// An integer that overflows becomes a real number. `None` is null, as of a division by zero.
    pub fn apply(self, left: &Field, right: &Field) -> Option<Field<'static>> {
        let (left, right) = (to_number(left), to_number(right));
        let (a, b) = (left.as_real()?, right.as_real()?);
        let (i, j) = (left.as_integer(), right.as_integer());
        let (whole_a, whole_b) = (i.unwrap_or(a as i64), j.unwrap_or(b as i64));
        let (exact, real) = match self {
            Self::Add => (whole_a.checked_add(whole_b), a + b),
            Self::Subtract => (whole_a.checked_sub(whole_b), a - b),
            Self::Multiply => (whole_a.checked_mul(whole_b), a * b),
            Self::Divide if b == 0.0 => return None,
            Self::Divide => (whole_a.checked_div(whole_b), a / b),
            Self::Remainder => {
                let remainder = (whole_b != 0).then(|| whole_a.wrapping_rem(whole_b))?;
                (Some(remainder), remainder as f64)
            }
            Self::BitAnd => return Some(Field::Integer(whole_a & whole_b)),
            Self::BitOr => return Some(Field::Integer(whole_a | whole_b)),
        };
        let exact = exact.filter(|_| i.is_some() && j.is_some());
        exact.map(Field::Integer).or((!real.is_nan()).then_some(Field::Real(real)))
    }
}

/// Whether `text` fits `pattern`, where `%` is any run of characters and `_` is any one. The case
/// of ASCII letters does not matter.
pub fn is_like(text: &str, pattern: &str, escape: Option<char>) -> bool {
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    // Only the latest `%` is ever given more: whatever an earlier one could take, it can too.
    let mut retry = None;
    loop {
        let mut fits = |wanted: char| text.next().is_some_and(|c| c.eq_ignore_ascii_case(&wanted));
        let goes_on = match pattern.next() {
            Some(c) if Some(c) == escape => pattern.next().is_some_and(fits),
            Some('%') => {
                retry = Some((text.clone(), pattern.clone()));
                true
            }
            Some('_') => text.next().is_some(),
            Some(c) => fits(c),
            None if text.as_str().is_empty() => return true,
            None => false,
        };
        if !goes_on {
            let Some((from, rest)) = &mut retry else { return false };
            if from.next().is_none() {
                return false;
            }
            (text, pattern) = (from.clone(), rest.clone());
        }
    }
}
