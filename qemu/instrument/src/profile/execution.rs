//! The address of each instruction that QEMU executes while the kernel is tracing.

use super::{debugger::Debugger, symbols::Symbols};
use crate::Result;
use builder::System;
use qemu::Config;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader};
use std::os::unix::net::{UnixListener, UnixStream};
use std::thread;

/// The monitor's switch for translating one instruction at a time: before QEMU 8.1, and since.
const ONE_AT_A_TIME: [&str; 2] = ["singlestep", "one-insn-per-tb"];

/// Runs of consecutive instructions, each as its first address and its length.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Execution(Vec<(u64, u32)>);

impl Execution {
    /// Runs `machine` to its end, and returns what it printed too.
    ///
    /// Logging is a hundred times slower than running, so a debugger turns it on and off at the
    /// kernel's functions that start and stop the trace. That costs the guest nothing.
    pub(super) fn log(
        mut machine: Config,
        system: &System,
        symbols: &Symbols,
        from_reset: bool,
    ) -> Result<(String, Self)> {
        let (start, stop) = (symbols.kernel_function("start")?, symbols.kernel_function("stop")?);
        let directory = tempfile::TempDir::with_prefix("morula-")?;
        let (socket, pipe) = (directory.path().join("gdb"), directory.path().join("log"));
        let listener = UnixListener::bind(&socket)?;
        rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, 0o600.into()).map_err(io::Error::from)?;
        // While this is open the pipe has a writer, whenever QEMU opens and closes it.
        let keep_open = OpenOptions::new().read(true).write(true).open(&pipe)?;
        let log = BufReader::with_capacity(1 << 20, File::open(&pipe)?);
        let chardev =
            format!("socket,id=gdb,path={}", socket.display().to_string().replace(',', ",,"));
        let options = ["-S", "-chardev", &chardev, "-gdb", "chardev:gdb", "-D"];
        machine
            .extra
            .extend(options.map(String::from).into_iter().chain([pipe.display().to_string()]));

        thread::scope(|scope| {
            let reader = scope.spawn(|| Self::parse(log));
            let debugger = scope.spawn(|| {
                let mut debugger = Debugger::new(listener.accept()?.0);
                if !from_reset {
                    debugger.run_to(start)?;
                }
                set_logging(&mut debugger, "on", "exec,nochain")?;
                debugger.run_to(stop)?;
                set_logging(&mut debugger, "off", "none")?;
                debugger.release()
            });
            let output = machine.run_unattended(system);
            // If QEMU never connected, this ends the wait for it.
            drop((UnixStream::connect(&socket), keep_open));
            let steered = debugger.join().expect("the debugger does not panic");
            let execution = reader.join().expect("the reader does not panic");
            let output = crate::scenario::finished(output?)?;
            Ok(steered.and(execution).map(|execution| (output, execution))?)
        })
    }

    /// Reads the log of `-d exec`. It lists an instruction before trying it, and says so if it then
    /// has to leave it for later.
    fn parse(mut log: impl BufRead) -> io::Result<Self> {
        let (mut execution, mut line) = (Self::default(), Vec::new());
        while log.read_until(b'\n', &mut line)? != 0 {
            if line.starts_with(b"Stopped execution") || line.starts_with(b"cpu_io_recompile") {
                execution.take_back();
            } else if let Some(address) = address_in(&line) {
                execution.push(address);
            }
            line.clear();
        }
        Ok(execution)
    }

    fn push(&mut self, address: u64) {
        match self.0.last_mut() {
            Some((start, len)) if *start + 4 * u64::from(*len) == address => *len += 1,
            _ => self.0.push((address, 1)),
        }
    }

    fn take_back(&mut self) {
        if let Some((start, len @ 2..)) = self.0.pop() {
            self.0.push((start, len - 1));
        }
    }

    pub(super) fn addresses(&self) -> impl Iterator<Item = u64> {
        self.0.iter().flat_map(|&(start, len)| (0..len.into()).map(move |at: u64| start + 4 * at))
    }
}

fn set_logging(debugger: &mut Debugger, switch: &str, items: &str) -> io::Result<()> {
    ONE_AT_A_TIME.iter().try_for_each(|name| debugger.monitor(&format!("{name} {switch}")))?;
    debugger.monitor(&format!("log {items}"))
}

/// From `Trace 0: 0x7f0000001000 [BASE/ADDRESS/FLAGS/FLAGS] `.
fn address_in(line: &[u8]) -> Option<u64> {
    let line = str::from_utf8(line.strip_prefix(b"Trace ")?).ok()?;
    u64::from_str_radix(line.split('/').nth(1)?, 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instruction_that_is_put_off_counts_once() {
        let at = |address: u64| format!("Trace 0: 0x7f00 [0/{address:016x}/00000031/ff020201] \n");
        let stopped = "Stopped execution of TB chain before 0x7f00 [0000000000000018] \n".into();
        let rewound = "cpu_io_recompile: rewound execution of TB to 0000000000000040\n".into();
        let log = [at(0x10), at(0x14), at(0x18), stopped, at(0x18), at(0x40), rewound, at(0x40)];
        let execution = Execution::parse(log.concat().as_bytes()).unwrap();
        assert!(execution.addresses().eq([0x10, 0x14, 0x18, 0x40]));
    }
}
