//! Whether QEMU can show a window here.

use crate::config::QEMU;
use std::io::Write;
use std::process::{Command, Stdio};

/// The Debian package that lets it.
pub const PACKAGE: &str = "qemu-system-gui";

/// Whether the environment names a desktop.
pub fn is_named() -> bool {
    ["DISPLAY", "WAYLAND_DISPLAY"]
        .iter()
        .any(|name| std::env::var_os(name).is_some_and(|it| !it.is_empty()))
}

/// Whether QEMU has the code for a window.
pub fn is_supported() -> bool {
    let list = Command::new(QEMU).args(["-display", "help"]).output();
    list.is_ok_and(|list| String::from_utf8_lossy(&list.stdout).lines().any(|line| line == "gtk"))
}

/// Whether a window opens. It may not, as over an ssh connection that has closed.
pub fn is_reachable() -> bool {
    let attempt = || {
        let mut qemu = Command::new(QEMU);
        qemu.args([
            "-machine",
            "none",
            "-nodefaults",
            "-nic",
            "none",
            "-display",
            "gtk",
            "-monitor",
            "stdio",
        ]);
        let mut child =
            qemu.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        // One that has failed is no longer there to be told.
        let _ = child.stdin.as_mut().map(|monitor| monitor.write_all(b"quit\n"));
        child.wait()
    };
    attempt().is_ok_and(|status| status.success())
}
