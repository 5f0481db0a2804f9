//! `/system/bin/sh`. One thread reads the console, and each job runs on a thread of its own.
#![no_std]
#![no_main]

extern crate alloc;

mod commands;
mod job;
mod uart;

use alloc::{format, string::String};
use link::Platform;
use sys::{Instant, Priority, SystemInfo};

/// Above the jobs', so that Ctrl-C is heard however busy they are.
const READER: Priority = Priority(Priority::SYSTEM.0 + 1);
/// For the output of programs that run side by side.
const POOL_THREADS: u32 = 8;

rt::main!(main);

fn main() -> commands::Result {
    let system = sys::system_info()?;
    let build_id = rt::boot::Archive::open()?.build_id();
    rt::ipc::start_pool(POOL_THREADS)?;
    sys::set_priority(READER)?;
    uart::open(platform(&system), build_id, first_script(&system));

    let mut bytes = [0; link::WINDOW_BYTES];
    loop {
        let len = sys::console_read(&mut bytes, Instant::NEVER)?;
        uart::console(|console| console.receive(&bytes[..len]));
    }
}

fn platform(system: &SystemInfo) -> Platform {
    match (system.emulated, system.counts_instructions) {
        (0, _) => Platform::Hardware,
        (_, 0) => Platform::Emulated,
        _ => Platform::EmulatedCounting,
    }
}

/// What the kernel's command line asks to have run after boot.
fn first_script(system: &SystemInfo) -> Option<String> {
    let arguments = system.arguments.split(|&byte| byte == 0).next()?;
    let (_, script) = str::from_utf8(arguments).ok()?.split_once(link::RUN_ARGUMENT)?;
    Some(format!("{}; {script}", link::AWAIT_BOOT))
}
