//! QEMU together with a session on its UART.

use crate::{Config, Deadline, Line, Qemu, Result, Session};
use builder::System;
use std::ops::{Deref, DerefMut};

/// A running system. It dereferences to its [`Session`].
pub struct Machine {
    session: Session,
    /// The emulator that runs it.
    pub qemu: Qemu,
}

impl Config {
    /// Starts QEMU, and returns its UART as a plain terminal would have it.
    pub fn start(&self, system: &System) -> Result<(Qemu, Line)> {
        let ((uart_input, output), (input, uart_output)) = (std::io::pipe()?, std::io::pipe()?);
        let qemu = Qemu::start(self, system, uart_input.into(), uart_output.into())?;
        Ok((qemu, Line::new(input.into(), output.into())?))
    }

    /// Starts QEMU, and returns as soon as the shell answers.
    pub fn connect(&self, system: &System) -> Result<Machine> {
        let (qemu, line) = self.start(system)?;
        let session = Session::connect(line, system.symbols.clone(), self.timeout)?;
        Ok(Machine { session, qemu })
    }

    /// Starts QEMU, and returns once boot has completed.
    pub fn boot(&self, system: &System) -> Result<Machine> {
        let mut machine = self.connect(system)?;
        machine.wait_for_boot()?;
        Ok(machine)
    }

    /// Sends the system nothing, and returns what it has printed by the time it powers off.
    pub fn run_unattended(&self, system: &System) -> Result<String> {
        let (_qemu, mut line) = self.start(system)?;
        line.read_until(None, Deadline::after(self.timeout))
    }
}

impl Deref for Machine {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.session
    }
}

impl DerefMut for Machine {
    fn deref_mut(&mut self) -> &mut Session {
        &mut self.session
    }
}
