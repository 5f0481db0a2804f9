//! The script that attaches gdb.

use builder::System;

/// Loads the kernel's symbols. Programs share their addresses, so each gets a command that loads its own.
pub(crate) fn script(system: &System, port: u16) -> String {
    let kernel = system.symbols.kernel(system.build_id);
    let mut script = format!("set confirm off\nset architecture aarch64\nfile {kernel:?}\n");
    for builder::Program { name, elf } in &system.programs {
        script += &format!("define symbols-{name}\n  add-symbol-file {elf:?}\nend\n");
    }
    script + &format!("target remote 127.0.0.1:{port}\n")
}
