//! QEMU's process, which never outlives its owner.

use crate::disk::Disk;
use crate::{Config, Error, Result, gdb};
use builder::System;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::{fs, io, thread};
use tempfile::TempDir;

/// A running QEMU. Dropping it is pulling the plug.
pub struct Qemu {
    child: Child,
    directory: TempDir,
    _disk: Option<Disk>,
    _parent_thread: mpsc::Sender<()>,
}

impl Qemu {
    /// Boots `system`, with the UART reading `input` and writing `output`.
    pub fn start(config: &Config, system: &System, input: Stdio, output: Stdio) -> Result<Self> {
        let directory = TempDir::with_prefix("morula-")?;
        let image = directory.path().join("Image");
        fs::write(&image, system.image()?)?;
        let mut command = config.command(&image)?;
        // ramfb has no use for a PC's video BIOS, but warns if there is none.
        fs::write(directory.path().join("vgabios-ramfb.bin"), [0])?;
        command.arg("-L").arg(directory.path());
        let disk = config.disk.as_deref().map(Disk::open).transpose()?;
        command.args(disk.iter().flat_map(|disk| disk.arguments(&config.board)));
        command.stdin(input).stdout(output);
        let (child, _parent_thread) = spawn_tied(command).map_err(Error::Start)?;
        let qemu = Self { child, directory, _disk: disk, _parent_thread };
        if let Some(port) = config.gdb_port {
            fs::write(qemu.gdb_script(), gdb::script(system, port))?;
        }
        Ok(qemu)
    }

    /// A folder that lasts as long as this run.
    pub fn directory(&self) -> &Path {
        self.directory.path()
    }

    /// For `gdb -x`, if the machine was given a debugger's port.
    pub fn gdb_script(&self) -> PathBuf {
        self.directory().join("gdbinit")
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        // Both fail only if it has already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Starts a child that dies with this process, however that ends.
///
/// Linux ties a child to the thread that started it, so that is a thread of its own, which lives
/// until the returned sender is dropped.
fn spawn_tied(mut command: Command) -> io::Result<(Child, mpsc::Sender<()>)> {
    #[cfg(target_os = "linux")]
    #[allow(unsafe_code)]
    {
        use rustix::process::{Signal, set_parent_process_death_signal};
        use std::os::unix::process::CommandExt;
        let tie = || Ok(set_parent_process_death_signal(Some(Signal::KILL))?);
        // SAFETY: between fork and exec, `tie` makes one system call and touches no lock or heap.
        unsafe { command.pre_exec(tie) };
    }
    let (started, child) = mpsc::channel();
    let (keep, kept) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let child = command.spawn();
        // It holds the child's ends of the line, which would hide the child's exit.
        drop(command);
        let _ = started.send(child);
        let _ = kept.recv();
    })?;
    Ok((child.recv().map_err(io::Error::other)??, keep))
}
