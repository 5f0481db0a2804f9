//! Bars, and figures that are easy to read.

use crate::Main;
use morula_sdk::{Rect, prelude::*};

const BAR_HEIGHT: u16 = 10;

/// Parts side by side, on a bar whose full length stands for `whole`.
pub fn bar<'a>(parts: Vec<(u64, Color)>, whole: u64) -> View<'a, Main> {
    let key = (parts.clone(), whole);
    let draw = move |canvas: &mut morula_sdk::Canvas| {
        let bounds = canvas.bounds();
        let x =
            |sum: u64| (u128::from(sum) * bounds.width() as u128 / u128::from(whole.max(1))) as i32;
        let outline = Rect { right: x(parts.iter().map(|part| part.0).sum()), ..bounds };
        let mut sum = 0;
        for &(amount, color) in &parts {
            let part = Rect { left: x(sum), right: x(sum + amount), ..bounds };
            canvas.clipped(part).fill_round(outline, 3, color);
            sum += amount;
        }
    };
    View::canvas(draw).height(BAR_HEIGHT).key(key)
}

/// With a comma before each three digits.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
