//! The user's terminal, joined to the system's shell key by key.

use crate::shell::{await_boot, print};
use link::{Channel, Message};
use qemu::{Deadline, Ending, Error, Received, Session};
use rustix::termios::{self, OptionalActions, Termios};
use signal_hook::consts::{SIGHUP, SIGTERM};
use signal_hook::iterator::Signals;
use std::io;
use std::os::fd::AsFd;
use std::sync::Once;

const TERMINAL: Channel = Channel(2);
/// Ctrl-], which works even if the system has hung.
const LEAVE: u8 = 0x1D;

/// Returns how the shell was left.
pub fn converse(session: &mut Session, deadline: Deadline) -> qemu::Result<Ending> {
    eprintln!("Morula. `help` lists the commands. Ctrl-D leaves; so does Ctrl-], at any time.");
    loop {
        session.timeout = deadline.remaining();
        match await_boot(session) {
            // A system that did not come up is just when a shell is wanted.
            Err(error @ Error::NotBooted(_)) => eprintln!("morula: {error}"),
            other => _ = other?,
        }
        match relay(session, deadline) {
            Ok(Ending::Reboot) => eprintln!("Rebooting."),
            Err(error @ Error::Garbled(_)) => eprintln!("\nmorula: {error}\nReconnecting."),
            ending => return ending,
        }
        session.reconnect()?;
    }
}

fn relay(session: &mut Session, deadline: Deadline) -> qemu::Result<Ending> {
    let (stdin, _raw) = (io::stdin(), RawMode::enter()?);
    let columns = termios::tcgetwinsize(&stdin).map_or(0, |size| size.ws_col);
    session.send(TERMINAL, Message::Terminal { columns });
    loop {
        match session.receive(Some(stdin.as_fd()), deadline)? {
            Received::Output(_, stream, bytes) => print(stream, &bytes)?,
            Received::Ended(_, ending) => return Ok(ending),
            Received::Wants(..) => {}
            Received::Readable => {
                let mut keys = [0; link::MAX_PAYLOAD];
                let len = rustix::io::read(&stdin, &mut keys).map_err(io::Error::from)?;
                if len == 0 || keys[..len].contains(&LEAVE) {
                    eprintln!();
                    return Ok(Ending::Exit(0));
                }
                session.send(TERMINAL, Message::Input(&keys[..len]));
            }
        }
    }
}

/// While this lives, keys come one at a time and unechoed, Ctrl-C among them.
struct RawMode(Termios);

impl RawMode {
    fn enter() -> io::Result<Self> {
        let before = termios::tcgetattr(io::stdin())?;
        let mut raw = before.clone();
        raw.make_raw();
        // Output still ends its lines with a bare line feed.
        raw.output_modes = before.output_modes;
        restore_on_signal(before.clone());
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &raw)?;
        Ok(Self(before))
    }
}

/// A signal that ends the process runs no destructor.
fn restore_on_signal(mode: Termios) {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        let Ok(mut signals) = Signals::new([SIGHUP, SIGTERM]) else { return };
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                drop(RawMode(mode));
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    });
}

impl Drop for RawMode {
    fn drop(&mut self) {
        // It fails only if the terminal has gone.
        let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
    }
}
