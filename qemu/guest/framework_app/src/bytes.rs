//! `memcpy` and its kin, against what they are defined to do. A check that fails panics.

use core::{array, hint::black_box};
use morula_sdk::prelude::*;

const SIZE: usize = 448;
/// Past three rounds of the widest loop.
const LONGEST: usize = 200;
const START: usize = 101;

pub struct Bytes;

impl Activity for Bytes {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let original: [u8; SIZE] = array::from_fn(|index| (index % 251) as u8);
        for len in (0..=LONGEST).map(black_box) {
            moves(original, len);
            fills(original, len);
            compares(original, len);
        }
        log::info!("bytes done");
        cx.finish();
        Self
    }
}

fn assert_each(bytes: &[u8], expected: impl Fn(usize) -> u8) {
    assert!(bytes.iter().enumerate().all(|(index, &byte)| byte == expected(index)));
}

fn moves(original: [u8; SIZE], len: usize) {
    for to in [0, START - 33, START - 1, START, START + 1, START + 64, SIZE - len] {
        let mut bytes = original;
        bytes.copy_within(START..START + len, black_box(to));
        let source =
            |index| if (to..to + len).contains(&index) { index - to + START } else { index };
        assert_each(&bytes, |index| original[source(index)]);
    }
}

fn fills(original: [u8; SIZE], len: usize) {
    let (mut bytes, range) = (original, START..START + len);
    bytes[range.clone()].fill(0xff);
    assert_each(&bytes, |index| if range.contains(&index) { 0xff } else { original[index] });
}

/// The first difference decides, whatever follows it; and one past the end does not count.
fn compares(original: [u8; SIZE], len: usize) {
    for first in 0..=len {
        let mut greater = original;
        greater[1 + first] += 1;
        greater[2 + first] = 0;
        let (low, high) = black_box((&original[1..][..len], &greater[1..][..len]));
        let expected = first.cmp(&len);
        assert_eq!((low.cmp(high), high.cmp(low).reverse()), (expected, expected));
        assert_eq!(low == high, first == len);
    }
}
