//! `keys`: the terminal as the screen's keyboard, which is the only one that a Pi has.

use super::{Call, Result, services};
use core::time::Duration;
use shell::editor::{Key, Keys};

/// A terminal sends the bytes of one key together, so an Esc that is alone for this long is a key.
const ESCAPE_TIME: Duration = Duration::from_millis(60);
const ESCAPE: u8 = 0x1B;
const GUIDE: &str =
    "Keys now go to the screen. Esc: Back  F2: Home  F3: Recents  F4: Menu  Ctrl-D: stop\n";

pub fn keys(call: &Call) -> Result {
    let [] = call.args else { return call.usage() };
    call.job.with_keys(|| {
        call.job.complain(GUIDE);
        let (mut keys, press) =
            (Keys::default(), |name| services::command(call, "input", &["keyevent", name]));
        loop {
            let is_alone =
                keys.is_after_escape() && !call.job.has_input_by(rt::time::after(ESCAPE_TIME));
            if is_alone {
                keys = Keys::default();
                press("BACK")?;
            }
            let [byte] = call.job.read(1)?[..] else { return Ok(()) };
            if byte == ESCAPE && keys.is_after_escape() {
                press("BACK")?;
            }
            match keys.push(byte) {
                Some(Key::EndOfInput) => return Ok(()),
                Some(Key::Char(typed)) => {
                    services::command(call, "input", &["text", typed.encode_utf8(&mut [0; 4])])?
                }
                key => key.and_then(android_name).map_or(Ok(()), press)?,
            }
        }
    })
}

fn android_name(key: Key) -> Option<&'static str> {
    Some(match key {
        Key::Enter => "ENTER",
        Key::Backspace => "DEL",
        Key::Delete => "FORWARD_DEL",
        Key::Left => "DPAD_LEFT",
        Key::Right => "DPAD_RIGHT",
        Key::Up => "DPAD_UP",
        Key::Down => "DPAD_DOWN",
        Key::Home => "MOVE_HOME",
        Key::End => "MOVE_END",
        Key::PageUp => "PAGE_UP",
        Key::PageDown => "PAGE_DOWN",
        Key::Tab => "TAB",
        Key::BackTab => "NAVIGATE_PREVIOUS",
        Key::Function(2) => "HOME",
        Key::Function(3) => "APP_SWITCH",
        Key::Function(4) => "MENU",
        _ => return None,
    })
}
