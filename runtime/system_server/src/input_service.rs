//! The service "input": keys from the shell.

use crate::server;
use crate::shell::{self, Failure, Tool, Verb};
use binder::{Error, Object, Parcel, Reader, ShellIo};

pub const SERVICE: &str = "input";

pub struct InputService;

impl Object for InputService {
    fn on_transact(&self, _: u32, _: &mut Reader, _: &mut Parcel) -> binder::Result<()> {
        Err(Error::UnknownTransaction)
    }

    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        shell::run(&INPUT, args, io)
    }
}

const INPUT: Tool = Tool {
    name: "input",
    verbs: &[Verb {
        names: &["keyevent"],
        usage: "BACK|HOME|SLEEP|WAKEUP...",
        summary: "Press keys.",
        run: key_event,
    }],
    notes: "",
};

fn key_event(keys: &[&str], _: &mut ShellIo) -> Result<(), Failure> {
    if keys.is_empty() {
        return Err(Failure::Usage);
    }
    keys.iter().try_for_each(|key| {
        server::with(|state| {
            let mut activities = state.managers.activities();
            match key.strip_prefix("KEYCODE_").unwrap_or(key) {
                "HOME" | "3" => _ = activities.press_home()?,
                "BACK" | "4" => activities.press_back(),
                "SLEEP" | "223" => activities.set_asleep(true),
                "WAKEUP" | "224" => activities.set_asleep(false),
                _ => return Err(Failure::new(format_args!("Unknown key: {key}"))),
            }
            Ok(())
        })
    })
}
