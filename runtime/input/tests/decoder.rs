//! Linux's input events, as a keyboard and a tablet send them.

use input::Decoder;
use morula_api::{Input, KeyCode, Point, Touch};

const A: u16 = 30;
const ONE: u16 = 2;
const LEFT_SHIFT: u16 = 42;
const RIGHT_SHIFT: u16 = 54;
const CAPS_LOCK: u16 = 58;
const CTRL: u16 = 29;
const TAB: u16 = 15;

fn decode(events: &[(u16, u16, i32)]) -> Vec<Input> {
    let mut decoder = Decoder::default();
    events.iter().filter_map(|&(kind, code, value)| decoder.push(kind, code, value)).collect()
}

/// Each key with whether it goes down or up.
fn keys(keys: &[(u16, bool)]) -> Vec<Input> {
    decode(&keys.iter().map(|&(code, down)| (1, code, down.into())).collect::<Vec<_>>())
}

fn typed(text: &str) -> Vec<Input> {
    text.chars().map(Input::Char).collect()
}

#[test]
fn shift_lasts_until_both_its_keys_are_up() {
    let presses = [(LEFT_SHIFT, true), (RIGHT_SHIFT, true), (LEFT_SHIFT, false), (A, true)];
    let rest = [(A, false), (ONE, true), (RIGHT_SHIFT, false), (A, true), (ONE, true)];
    assert_eq!(keys(&[&presses[..], &rest].concat()), typed("A!a1"));
}

#[test]
fn caps_lock_turns_only_letters_around() {
    let presses = [(CAPS_LOCK, true), (CAPS_LOCK, false), (A, true), (ONE, true)];
    let rest = [(LEFT_SHIFT, true), (A, true), (ONE, true)];
    assert_eq!(keys(&[&presses[..], &rest].concat()), typed("A1a!"));
}

#[test]
fn a_shortcut_of_the_desktops_types_nothing() {
    assert_eq!(keys(&[(CTRL, true), (A, true), (CTRL, false), (ONE, true)]), typed("1"));
}

#[test]
fn tab_goes_backwards_with_shift() {
    assert_eq!(
        keys(&[(TAB, true), (LEFT_SHIFT, true), (TAB, true)]),
        [KeyCode::TAB, KeyCode::NAVIGATE_PREVIOUS].map(Input::Key)
    );
}

#[test]
fn every_printable_ascii_character_has_a_key() {
    let all = |shift| (0..128).flat_map(move |code| keys(&[(LEFT_SHIFT, shift), (code, true)]));
    let reachable: Vec<_> = all(false).chain(all(true)).collect();
    assert_eq!((' '..='~').find(|&it| !reachable.contains(&Input::Char(it))), None);
}

#[test]
fn a_touch_is_told_at_the_end_of_a_report_and_hovering_is_not() {
    let (end, x, y, button) =
        ((0, 0, 0), |at| (3, 0, at), |at| (3, 1, at), |down| (1, 0x110, down));
    let events = [x(1), end, button(1), x(5), y(6), end, end, y(7), end, button(0), end, x(9), end];
    let steps = [(Touch::Down, 6), (Touch::Move, 7), (Touch::Up, 7)];
    assert_eq!(decode(&events), steps.map(|(step, y)| Input::Touch(step, Point { x: 5, y })));
}

#[test]
fn the_wheel_scrolls_where_the_pointer_is() {
    assert_eq!(decode(&[(3, 0, 4), (2, 8, -1)]), [Input::Scroll(1, Point { x: 4, y: 0 })]);
}
