//! The screen and its input, by the pixels that QEMU shows.

mod user;

use crate::harness::*;
use morula_api::{Point, Size};
use morula_ui::{Color, Font, Symbol};
use qemu::{Config, Screen};
use user::{Text, User};

const BAR: Color = Color::rgb(0x0D_0B11);
const HOME: Text = Text("All apps", Font::Strong, Color::TEXT, Color::RAISED);
const RECENTS: Text = title("Recents", Color::BACKGROUND);
const NO_RECENTS: Text = Text("No recent apps", Font::Body, Color::MUTED, Color::BACKGROUND);
const NOTES_TASK: Text = Text("Notes", Font::Strong, Color::TEXT, Color::SURFACE);
const HINT: Text = Text("New note", Font::Body, Color::MUTED, Color::SURFACE);
const NOTE: Text = on_card("Milk, 2");
const HELLO: Text = title("Hello, world", Color::BACKGROUND);
const GLASS: &str = "am start -W -n test.screen/.Glass";

const fn title(text: &str, background: Color) -> Text<'_> {
    Text(text, Font::Title, Color::TEXT, background)
}

const fn on_card(text: &str) -> Text<'_> {
    Text(text, Font::Body, Color::TEXT, Color::SURFACE)
}

const fn label(text: &str) -> Text<'_> {
    Text(text, Font::Caption, Color::TEXT, Color::BACKGROUND)
}

const fn bar_button(symbol: Symbol) -> Text<'static> {
    Text(symbol.as_str(), Font::Body, Color::MUTED, BAR)
}

/// The icon lies above its label.
fn icon(user: &mut User, name: &str) -> Point {
    let Point { x, y } = user.sees(label(name));
    Point { x, y: y - 44 }
}

#[track_caller]
fn assert_note_is_kept(user: &mut User) {
    let rows = user.device.ok("content query --uri content://morula.notes/notes");
    assert_eq!(rows, "Row: 0 _id=1, text=Milk, 2\n");
    assert_in_order(&user.device.ok("logcat -d"), &["Displayed morula.notes/.Main: +"]);
}

#[test]
fn a_note_is_written_by_touch_and_found_again_through_recents() {
    if !on_virt() {
        return;
    }
    let mut user = User::boot(config());
    let notes = icon(&mut user, "Notes");
    assert_eq!(user.look().at(notes.x - 22, notes.y), Color::SERIES[3]);
    user.tap(notes);
    user.sees(HINT);
    user.press("shift-m i l k k backspace comma spc 2");
    let typed = user.sees(NOTE);
    user.tap_on(Text("Add", Font::Strong, Color::ON_ACCENT, Color::ACCENT));
    user.sees(HINT);
    assert!(user.sees(NOTE).y > typed.y);

    user.tap_on(bar_button(Symbol::Home));
    user.sees(HOME);
    user.sees_no(NOTE);
    user.tap_on(bar_button(Symbol::Recents));
    user.sees(RECENTS);
    user.tap_on(NOTES_TASK);
    user.sees(NOTE);
    assert_note_is_kept(&mut user);

    user.press("f3");
    let task = user.sees(NOTES_TASK);
    user.point(task, true);
    [true, false].into_iter().for_each(|down| user.point(Point { x: 600, ..task }, down));
    user.sees(NO_RECENTS);
    user.tap_on(bar_button(Symbol::Back));
    user.sees(HOME);
}

#[test]
fn a_note_is_written_by_the_terminals_keys_and_found_again_through_recents() {
    const RIGHT: &str = "\x1B[C";
    const F2: &str = "\x1BOQ";
    const F3: &str = "\x1BOR";
    if on_virt() {
        return;
    }
    let mut user = User::boot(config());
    let notes = icon(&mut user, "Notes");
    let has_focus = |user: &mut User| {
        user.device.ok("wm wait-for-idle");
        let picture = user.look();
        (56..72).any(|below| picture.at(notes.x, notes.y + below) == Color::ACCENT)
    };
    assert!((0..8).any(|_| {
        user.press_on_terminal(RIGHT);
        has_focus(&mut user)
    }));
    user.press_on_terminal("\r");
    user.sees(HINT);
    user.press_on_terminal("Milkk\x7F, 2");
    let typed = user.sees(NOTE);
    user.press_on_terminal("\r");
    user.sees(HINT);
    assert!(user.sees(NOTE).y > typed.y);

    user.press_on_terminal(F2);
    user.sees(HOME);
    user.sees_no(NOTE);
    user.press_on_terminal(F3);
    user.sees(NOTES_TASK);
    user.press_on_terminal("\r");
    user.sees(NOTE);
    assert_note_is_kept(&mut user);

    user.press_on_terminal(F3);
    user.sees(NOTES_TASK);
    user.press_on_terminal("\x7F");
    user.sees(NO_RECENTS);
    user.press_on_terminal("\x1B");
    user.sees(HOME);
}

#[test]
fn windows_blend_rest_and_give_their_memory_back() {
    let mut user = User::boot(config());
    user.device.ok("am start -W -n morula.hello/.Main");
    user.sees(HELLO);
    let resident = |user: &mut User| {
        number_after(
            user.device.ok("dumpsys meminfo morula.hello").split("Process").last().unwrap(),
            "K",
        )
    };
    let with_surface = resident(&mut user);

    user.device.ok(&format!("{GLASS}; input text x"));
    let tinted = |below| Color::rgb(0xFF_0000).with_alpha(0x80).over(below);
    user.watch("the tint", |it| (it.at(5, 100) == tinted(Color::BACKGROUND)).then_some(()));
    assert_eq!(user.look().at(5, 470), BAR);
    user.device.await_log("Glass got Char('x')");
    let windows = user.device.ok("wm wait-for-idle; dumpsys window");
    assert_in_order(&windows, &["\"Glass\"", "focused=true", "\"Hello\"", "focused=false"]);
    assert_eq!(user.device.ok("sleep 1; dumpsys window"), windows);

    user.device.ok("input keyevent HOME");
    user.sees(HOME);
    eventually(|| (resident(&mut user) + 1024 < with_surface).then_some(()));

    let old = user.device.ok("pidof display");
    user.device.ok(&format!("kill {old}"));
    user.device.until("pidof display", |new| !new.is_empty() && new != old);
    user.device.ok("am start -W -n morula.hello/.Main");
    user.sees(HELLO);
}

#[test]
fn the_user_is_told_of_a_refusal_a_crash_and_an_anr() {
    if !on_virt() {
        return;
    }
    let mut user = User::boot(config());
    user.device.ok("pm enable test.screen/.Locked");
    let locked = icon(&mut user, "Locked");
    user.tap(locked);
    let toast = Text("Can’t open Locked", Font::Body, Color::BACKGROUND, Color::TEXT);
    user.sees(toast);
    user.sees_no(toast);

    user.device.ok(GLASS);
    user.press("c");
    user.sees(title("Glass has stopped", Color::SURFACE));
    user.press("ret");
    user.sees(HOME);

    user.device.ok(GLASS);
    user.press("h");
    user.sees(title("Glass isn’t responding", Color::SURFACE));
    assert_in_order(&user.device.ok("logcat -d"), &["ANR in test.screen", "dispatchInputEvent"]);
    user.tap_on(Text("Close app", Font::Strong, Color::ON_ACCENT, Color::ACCENT));
    user.sees(HOME);
    user.device.until("pidof test.screen", str::is_empty);
}

#[test]
fn a_folder_is_made_with_the_shells_input_and_outlasts_the_launcher() {
    if !on_virt() {
        return;
    }
    let mut user = User::boot(config());
    let Point { x, y } = icon(&mut user, "Hello");
    user.device.ok(&format!("input swipe {x} {y} {x} {y} 900"));
    user.sees(title("Hello", Color::SURFACE));
    user.device.ok("input text Café%s1; input keyevent ENTER");
    user.sees(label("Café 1"));
    user.sees_no(label("Hello"));

    user.device.ok("kill $(pidof morula.launcher); input keyevent HOME; wm wait-for-idle");
    let Point { x, y } = icon(&mut user, "Café 1");
    user.device.ok(&format!("input tap {x} {y}"));
    let Point { x, y } = user.sees(Text("Hello", Font::Caption, Color::TEXT, Color::SURFACE));
    user.device.ok(&format!("input tap {x} {y}"));
    user.sees(HELLO);

    user.press("esc");
    user.tap_on(HOME);
    user.sees(title("All apps", Color::BACKGROUND));
    user.sees(label("Hello"));
    assert_in_order(&user.device.fails("input tap 801 0"), &["not on the 800x480 screen"]);
    assert_in_order(&user.device.fails("input keyevent NONE"), &["Unknown key: NONE"]);
}

#[test]
fn the_screen_is_not_at_rest_until_home_has_drawn_its_new_intent() {
    let mut user = User::boot(config());
    let notes = icon(&mut user, "Notes");
    for (key, color) in [("APP_SWITCH", Color::BACKGROUND), ("HOME", Color::SERIES[3])] {
        user.device.ok(&format!("input keyevent {key}; wm wait-for-idle"));
        assert_eq!(user.look().at(notes.x - 22, notes.y), color, "{key}");
    }
}

#[test]
fn the_monitor_follows_processes_and_cold_starts() {
    if !on_virt() {
        return;
    }
    let mut user = User::boot(config());
    let caption = |text| Text(text, Font::Caption, Color::TEXT, Color::SURFACE);
    user.device.ok("am start -W -n morula.hello/.Main; am start -W -n morula.monitor/.Main");
    user.sees(caption("morula.hello"));
    // Its process goes from the one list, and its start stays in the other.
    user.device.ok("am force-stop morula.hello");
    user.sees_no(caption("morula.hello"));

    user.sees(Text("morula.hello", Font::Caption, Color::TEXT, Color::RAISED));
    let starts = user.device.ok("dumpsys activity starts");
    let fork = number_after(starts.split_once("morula.hello").unwrap().1, "fork: ").to_string();
    let groups = fork.as_bytes().rchunks(3).rev().map(|it| str::from_utf8(it).unwrap());
    let figure = user.sees(Text(
        &Vec::from_iter(groups).join(","),
        Font::Caption,
        Color::TEXT,
        Color::SURFACE,
    ));
    assert_eq!(user.sees(Text("fork", Font::Caption, Color::MUTED, Color::SURFACE)).y, figure.y);
}

#[test]
fn the_smallest_and_the_largest_screen_work_and_so_does_none() {
    let (width, height) = if on_virt() { (1920, 1080) } else { (480, 320) };
    let screen = Some(Screen(width as u32, height as u32));
    let mut user = User::boot(Config { screen, ..config() });
    let Point { x, y } = icon(&mut user, "Hello");
    assert_eq!(user.look().size, Size { width, height });
    user.device.ok(&format!("input tap {x} {y}"));
    assert!((user.sees(HELLO).x - width / 2).abs() <= 1);

    if on_virt() {
        let mut device = Device::boot(&Config { screen: None, ..config() }, image());
        device.ok("am start -W -n morula.notes/.Main; input text blind; input keyevent ENTER");
        device.until("content query --uri content://morula.notes/notes", |it| it.contains("blind"));
        assert_eq!(device.fails("screencap -p"), "screencap: there is no screen\n");
    }
}

#[test]
fn run_saves_a_screenshot() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut run = x(&["run", "--board", board_name(), "--screen", "641x401", "-c", "wm size"]);
    assert_eq!(stdout_of(run.arg("--screenshot").arg(file.path())), "Physical size: 641x401\n");
    let png = std::fs::read(file).unwrap();
    assert_eq!((&png[1..4], &png[16..24]), (&b"PNG"[..], &[0, 0, 2, 129, 0, 0, 1, 145][..]));
    assert!(png.len() > 4096, "it is blank");
}
