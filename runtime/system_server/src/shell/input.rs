//! `input` and `wm`.

use super::{Failure, Tool, Verb, control, say};
use crate::{screen::services::await_idle, server};
use alloc::vec::Vec;
use binder::ShellIo;
use core::time::Duration;
use morula_api::{Input, KeyCode, Point, Size, Touch};
use windows::INPUT_TIMEOUT;

const SWIPE_TIME: Duration = Duration::from_millis(300);
const LONGEST_SWIPE: Duration = Duration::from_secs(10);
const SWIPE_STEPS: i32 = 6;

/// The keys that type a character: their names, Android's numbers for them, and the character.
const TYPING_KEYS: [(&str, u32, char); 8] = [
    ("COMMA", 55, ','),
    ("PERIOD", 56, '.'),
    ("SPACE", 62, ' '),
    ("MINUS", 69, '-'),
    ("EQUALS", 70, '='),
    ("SLASH", 76, '/'),
    ("AT", 77, '@'),
    ("PLUS", 81, '+'),
];
const KEYCODE_0: u32 = 7;
const KEYCODE_A: u32 = 29;

pub const INPUT: Tool = Tool {
    name: "input",
    verbs: &[
        Verb { names: &["tap"], usage: "X Y", summary: "Tap the screen.", run: tap },
        Verb {
            names: &["swipe"],
            usage: "X1 Y1 X2 Y2 [MILLISECONDS]",
            summary: "Drag a finger. One that stays put for 500 ms is a long press.",
            run: swipe,
        },
        Verb { names: &["text"], usage: "TEXT", summary: "Type. %s is a space.", run: text },
        Verb {
            names: &["keyevent"],
            usage: "KEY...",
            summary: "Press keys, by Android's names or numbers: BACK, HOME, APP_SWITCH, DPAD_DOWN, ENTER...",
            run: key_event,
        },
    ],
    notes: "Each returns once the app has dealt with the input. `keys` passes on the terminal's own.\n",
};

pub const WM: Tool = Tool {
    name: "wm",
    verbs: &[
        Verb { names: &["size"], usage: "", summary: "Print the size of the screen.", run: size },
        Verb {
            names: &["wait-for-idle"],
            usage: "",
            summary: "Wait until the screen shows all that has happened.",
            run: |_, _| {
                await_idle().then_some(()).ok_or(Failure::new("The screen has not come to rest"))
            },
        },
    ],
    notes: "",
};

fn inject(input: Input) {
    server::with(|state| state.screen.windows.inject(input));
    server::wait_for(2 * INPUT_TIMEOUT, |state| state.screen.windows.is_input_done().then_some(()));
}

fn point(x: &str, y: &str) -> Result<Point, Failure> {
    let Size { width, height } = server::with(|state| state.screen.windows.size());
    // Android takes fractions of a pixel. Its scripts also touch the screen's far edges.
    let pixel = |text: &str, side: i32| {
        let whole = text.split_once('.').map_or(text, |(whole, _)| whole);
        let at: i32 = whole.parse().map_err(|_| Failure::Usage)?;
        let outside =
            || Failure::new(format_args!("{x} {y} is not on the {width}x{height} screen"));
        (0..=side).contains(&at).then_some(at.min(side - 1)).ok_or_else(outside)
    };
    Ok(Point { x: pixel(x, width)?, y: pixel(y, height)? })
}

fn tap(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let &[x, y] = args else { return Err(Failure::Usage) };
    let at = point(x, y)?;
    // Both at once, or a slow app would make a long press of it.
    server::with(|state| state.screen.windows.inject(Input::Touch(Touch::Down, at)));
    inject(Input::Touch(Touch::Up, at));
    Ok(())
}

fn swipe(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let (&[x1, y1, x2, y2], rest) = args.split_first_chunk().ok_or(Failure::Usage)?;
    let time = match rest {
        [] => SWIPE_TIME,
        [millis] => Duration::from_millis(millis.parse().map_err(|_| Failure::Usage)?),
        _ => return Err(Failure::Usage),
    };
    if time > LONGEST_SWIPE {
        return Err(Failure::new("A swipe lasts at most 10000 ms"));
    }
    let (from, to) = (point(x1, y1)?, point(x2, y2)?);
    let touch =
        |step, at| server::with(|state| state.screen.windows.inject(Input::Touch(step, at)));
    touch(Touch::Down, from);
    for step in 1..=SWIPE_STEPS {
        let along = |from: i32, to: i32| from + (to - from) * step / SWIPE_STEPS;
        touch(Touch::Move, Point { x: along(from.x, to.x), y: along(from.y, to.y) });
        rt::thread::sleep(time / SWIPE_STEPS as u32);
    }
    inject(Input::Touch(Touch::Up, to));
    Ok(())
}

fn text(args: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    let &[text] = args else { return Err(Failure::Usage) };
    for character in text.replace("%s", " ").chars() {
        inject(match character {
            '\n' => Input::Key(KeyCode::ENTER),
            '\t' => Input::Key(KeyCode::TAB),
            _ => Input::Char(character),
        });
    }
    Ok(())
}

fn key_event(names: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    if names.is_empty() {
        return Err(Failure::Usage);
    }
    let known =
        |name: &&str| key(name).ok_or_else(|| Failure::new(format_args!("Unknown key: {name}")));
    for key in names.iter().map(known).collect::<Result<Vec<_>, _>>()? {
        inject(key);
        control::let_switch_end();
    }
    Ok(())
}

fn key(name: &str) -> Option<Input> {
    let code = name.parse().or_else(|_| code_of(&name.to_ascii_uppercase()).ok_or(())).ok()?;
    let typed = match code {
        KEYCODE_0..=16 => char::from_digit(code - KEYCODE_0, 10),
        KEYCODE_A..=54 => char::from_digit(code - KEYCODE_A + 10, 36),
        _ => TYPING_KEYS.iter().find(|key| key.1 == code).map(|key| key.2),
    };
    Some(typed.map_or(Input::Key(KeyCode(code)), Input::Char))
}

fn code_of(name: &str) -> Option<u32> {
    let name = name.strip_prefix("KEYCODE_").unwrap_or(name);
    match *name.as_bytes() {
        [digit @ b'0'..=b'9'] => Some(KEYCODE_0 + u32::from(digit - b'0')),
        [letter @ b'A'..=b'Z'] => Some(KEYCODE_A + u32::from(letter - b'A')),
        _ => (KeyCode::named(name).map(|key| key.0))
            .or_else(|| TYPING_KEYS.iter().find(|key| key.0 == name).map(|key| key.1)),
    }
}

fn size(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    if !args.is_empty() {
        return Err(Failure::Usage);
    }
    let size = server::with(|it| it.screen.windows.has_screen().then(|| it.screen.windows.size()));
    let Size { width, height } = size.ok_or(Failure::new("There is no screen"))?;
    say!(io.out, "Physical size: {width}x{height}");
    Ok(())
}
