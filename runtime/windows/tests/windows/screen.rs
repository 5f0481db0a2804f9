//! What is composed, and when.

use crate::*;
use morula_api::Uid;

#[test]
fn an_idle_screen_costs_nothing() {
    let mut rig = Rig::new();
    assert_eq!((rig.windows.next_deadline(), rig.windows.is_idle()), (None, true));
    assert_eq!((rig.wait(60_000), rig.damage), (vec![], vec![]));
}

#[test]
fn layers_follow_the_activity_manager_and_a_hidden_surface_is_let_go() {
    let mut rig = Rig::new();
    assert_eq!(rig.show(&[2, 1]), [Effect::Displayed(app(2).1)]);
    assert_eq!(rig.shown, [1, 2]);
    rig.show(&[3]);
    assert_eq!(rig.shown, [3]);
    assert_eq!(rig.windows.present(app(1), surface(1)), None);
}

#[test]
fn only_the_eight_windows_in_front_are_drawn() {
    let mut rig = Rig::new();
    assert_eq!(rig.list(&Vec::from_iter(2..200)).len(), 8);
    assert_eq!(rig.windows.present(app(10), surface(10)), None);
}

#[test]
fn the_last_picture_stays_until_the_next_is_drawn_but_not_for_long() {
    let mut rig = Rig::new();
    assert!(matches!(rig.list(&[2])[..], [Effect::Show(Pid(2), ..)]));
    assert_eq!((rig.wait(499), &rig.shown), (vec![], &vec![1]));
    assert_eq!((rig.wait(1), &rig.shown), (vec![], &vec![]));
    rig.windows.present(app(2), surface(2));
    assert_eq!((rig.effects(), &rig.shown), (vec![Effect::Displayed(app(2).1)], &vec![2]));
}

#[test]
fn only_what_has_changed_is_composed_and_never_beyond_the_window() {
    let mut rig = Rig::new();
    let everywhere = Rect { left: i32::MIN, top: i32::MIN, right: i32::MAX, bottom: i32::MAX };
    for damage in [Rect::new(10, 10, 8, 8), everywhere] {
        let composition = rig.windows.update(app(1), &[damage]).unwrap();
        assert!(!rig.windows.has_shown(composition));
        assert_eq!(rig.effects(), []);
        assert!(rig.windows.has_shown(composition));
    }
    assert_eq!(rig.damage, [Rect::new(10, 38, 8, 8), WINDOW]);
}

#[test]
fn no_app_draws_in_anothers_window_or_has_memory_read_past_its_surface() {
    let mut rig = Rig::new();
    assert_eq!(rig.windows.present((Pid(2), app(1).1), surface(2)), None);
    assert_eq!(rig.windows.update((Pid(2), app(1).1), &[WINDOW]), None);
    assert_eq!((rig.effects(), &rig.damage), (vec![], &vec![]));
    rig.windows.present(app(1), Some(Shared { number: 1, len: 1024 }));
    assert_eq!((rig.effects(), rig.shown), (vec![], vec![]));
}

#[test]
fn toasts_take_turns_and_one_app_cannot_fill_the_queue() {
    let mut rig = Rig::new();
    (0..50).for_each(|_| rig.windows.toast(Uid(10_000), "Again"));
    rig.windows.toast(Uid(10_001), &"é".repeat(10_000));
    rig.effects();
    assert_eq!((rig.dump().matches("Toast").count(), rig.layers), (6, 4));
    (0..5).for_each(|_| _ = rig.wait(2000));
    assert_eq!((rig.dump().matches("Toast \"é").count(), rig.layers), (1, 4));
    rig.wait(3500);
    assert_eq!((rig.layers, rig.windows.next_deadline()), (3, None));
}

#[test]
fn without_a_screen_windows_need_no_pixels() {
    let mut rig = Rig::new();
    rig.windows.set_screen(None);
    assert!(matches!(rig.list(&[1])[..], [Effect::Show(_, _, spec)] if !spec.on_screen));
    assert_eq!(rig.damage, []);
}
