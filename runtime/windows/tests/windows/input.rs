//! Who gets the input, and what happens when they do not take it.

use crate::*;
use morula_api::{Input, KeyCode, Point, Touch};
use windows::Problem;

const A: Input = Input::Char('a');
const B: Input = Input::Char('b');

fn deliver(number: u32, input: Input) -> Effect {
    Effect::Deliver(Pid(number), app(number).1, input)
}

impl Rig {
    fn inject(&mut self, inputs: &[Input]) -> Vec<Effect> {
        inputs.iter().for_each(|&input| self.windows.inject(input));
        self.effects()
    }

    fn finish(&mut self, number: u32) -> Vec<Effect> {
        self.windows.finish_input(app(number));
        self.effects()
    }

    fn ask_about(&mut self, number: u32) -> Vec<Effect> {
        self.windows.report(Problem::NotResponding { label: "Slow".into(), pid: Pid(number) });
        self.effects()
    }
}

#[test]
fn only_the_focused_window_gets_input_and_one_at_a_time() {
    let mut rig = Rig::new();
    rig.show(&[2, 1]);
    assert_eq!(rig.inject(&[A, B]), [deliver(2, A)]);
    assert_eq!(rig.finish(1), []);
    assert_eq!(rig.finish(2), [deliver(2, B)]);
}

#[test]
fn what_is_typed_during_a_launch_goes_to_the_activity_that_starts() {
    let mut rig = Rig::new();
    rig.windows.visible_changed();
    assert_eq!(rig.inject(&[A]), []);
    assert_eq!(rig.list(&[2]).last(), Some(&deliver(2, A)));
}

#[test]
fn a_touch_is_in_the_windows_coordinates_and_the_bars_keep_their_own() {
    let mut rig = Rig::new();
    let tap = |x, y| [Touch::Down, Touch::Up].map(|step| Input::Touch(step, Point { x, y }));
    assert_eq!(rig.inject(&tap(400, 10)), []);
    assert_eq!(rig.inject(&tap(400, 456)), [Effect::SystemKey(KeyCode::HOME)]);
    assert_eq!(rig.inject(&tap(528, 456)), [Effect::SystemKey(KeyCode::APP_SWITCH)]);
    rig.windows.inject_from_device(tap(16_384, i32::MIN)[0]);
    rig.windows.inject_from_device(tap(16_384, 16_384)[0]);
    assert_eq!(rig.effects(), [deliver(1, tap(400, 212)[0])]);
    rig.finish(1);
    assert_eq!(rig.wait(500), [deliver(1, Input::Touch(Touch::Hold, Point { x: 400, y: 212 }))]);
}

#[test]
fn input_that_waits_five_seconds_is_an_anr() {
    let mut rig = Rig::new();
    rig.inject(&[A]);
    assert_eq!(rig.wait(4999), []);
    assert_eq!(rig.wait(1), [Effect::NotResponding(Some(Pid(1)))]);
    assert_eq!(rig.wait(60_000), []);
}

#[test]
fn the_user_may_wait_for_a_slow_app_or_close_it() {
    let mut rig = Rig::new();
    rig.inject(&[A]);
    rig.wait(5000);
    rig.ask_about(1);
    assert_eq!(rig.inject(&[Input::Key(KeyCode::ENTER)]), []);
    assert_eq!(rig.wait(5000), [Effect::NotResponding(Some(Pid(1)))]);
    rig.ask_about(1);
    let close = [KeyCode::DPAD_RIGHT, KeyCode::ENTER].map(Input::Key);
    assert_eq!(rig.inject(&close), [Effect::Close(Pid(1))]);
}

#[test]
fn the_question_goes_when_the_app_catches_up() {
    let mut rig = Rig::new();
    rig.inject(&[A]);
    rig.ask_about(1);
    assert!(rig.dump().contains("Dialog \"Slow isn’t responding\""));
    rig.finish(1);
    assert_eq!((rig.dump().contains("Dialog"), rig.layers), (false, 3));
}

#[test]
fn with_nobody_to_ask_a_slow_app_is_closed() {
    let mut rig = Rig::new();
    rig.windows.set_screen(None);
    assert_eq!(rig.ask_about(1), [Effect::Close(Pid(1))]);
}

#[test]
fn home_works_while_an_app_hangs_and_what_was_meant_for_that_is_dropped() {
    let mut rig = Rig::new();
    rig.inject(&[A, B]);
    assert_eq!(rig.inject(&[Input::Key(KeyCode::HOME)]), [Effect::SystemKey(KeyCode::HOME)]);
    assert!(matches!(rig.list(&[2])[..], [Effect::Show(..)]));
    assert_eq!(rig.inject(&[A]), [deliver(2, A)]);
}
