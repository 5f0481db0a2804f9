//! The little of gdb's remote protocol that it takes to stop QEMU at a function.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;

pub(super) struct Debugger(BufReader<UnixStream>);

impl Debugger {
    pub(super) fn new(stream: UnixStream) -> Self {
        Self(BufReader::new(stream))
    }

    /// Lets the machine run until it is about to execute `address`.
    pub(super) fn run_to(&mut self, address: u64) -> io::Result<()> {
        self.ask(&format!("Z0,{address:x},4"))?;
        if !self.ask("c")?.starts_with("T05") {
            return Err(io::Error::other("the machine stopped before the breakpoint"));
        }
        self.ask(&format!("z0,{address:x},4")).map(drop)
    }

    /// Runs a command of QEMU's monitor, whatever it answers.
    pub(super) fn monitor(&mut self, command: &str) -> io::Result<()> {
        let hex: String = command.bytes().map(|byte| format!("{byte:02x}")).collect();
        let mut answer = self.ask(&format!("qRcmd,{hex}"))?;
        while answer.starts_with('O') && answer != "OK" {
            answer = self.receive()?;
        }
        Ok(())
    }

    /// Lets the machine run on by itself.
    pub(super) fn release(mut self) -> io::Result<()> {
        self.send("c")
    }

    fn ask(&mut self, packet: &str) -> io::Result<String> {
        self.send(packet)?;
        self.receive()
    }

    fn send(&mut self, packet: &str) -> io::Result<()> {
        let checksum = packet.bytes().fold(0, u8::wrapping_add);
        self.0.get_mut().write_all(format!("${packet}#{checksum:02x}").as_bytes())
    }

    fn receive(&mut self) -> io::Result<String> {
        let mut packet = Vec::new();
        self.0.skip_until(b'$')?;
        self.0.read_until(b'#', &mut packet)?;
        self.0.read_exact(&mut [0; 2])?;
        self.0.get_mut().write_all(b"+")?;
        packet.pop();
        Ok(String::from_utf8_lossy(&packet).into())
    }
}
