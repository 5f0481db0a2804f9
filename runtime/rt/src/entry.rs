//! How a program starts and ends.

use crate::{ipc, logger, memory, sync::Mutex, thread};
use alloc::{boxed::Box, string::String};
use core::fmt::{Display, Write};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use sys::log::Level;

/// What Rust's own runtime exits with after a panic.
const PANICKED: u8 = 101;

static ARGUMENTS: Mutex<&str> = Mutex::new("");
static PANIC_HOOK: Mutex<fn(&str)> = Mutex::new(|_| {});

/// Names the program's main function, which returns a [`Termination`].
#[macro_export]
macro_rules! main {
    ($main:path) => {
        #[unsafe(no_mangle)]
        fn __morula_main() -> u8 {
            $crate::Termination::exit_code($main())
        }
    };
}

/// What a main function may return.
pub trait Termination {
    /// The process's exit status. An error is logged.
    fn exit_code(self) -> u8;
}

impl Termination for () {
    fn exit_code(self) -> u8 {
        0
    }
}

impl Termination for u8 {
    fn exit_code(self) -> u8 {
        self
    }
}

impl Termination for core::convert::Infallible {
    fn exit_code(self) -> u8 {
        match self {}
    }
}

impl<T: Termination, E: Display> Termination for Result<T, E> {
    fn exit_code(self) -> u8 {
        self.map(T::exit_code).unwrap_or_else(|error| {
            logger::write(Level::Error, name(), format_args!("{error}"));
            1
        })
    }
}

/// The program's arguments. The first is its own name.
pub fn args() -> impl Iterator<Item = &'static str> + Clone {
    ARGUMENTS.lock().split_terminator('\0')
}

fn name() -> &'static str {
    args().next().and_then(|path| path.rsplit('/').next()).unwrap_or_default()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn _start(arguments: *const u8, len: usize) -> ! {
    unsafe extern "Rust" {
        safe fn __morula_main() -> u8;
    }
    thread::run(|| {
        // SAFETY: nothing has run before this.
        unsafe { memory::init() };
        logger::init();
        ipc::init();
        if len != 0 {
            // SAFETY: the kernel passes this many bytes.
            let bytes = unsafe { core::slice::from_raw_parts(arguments, len) };
            *ARGUMENTS.lock() = Box::leak(String::from_utf8_lossy(bytes).into());
        }
        sys::exit(__morula_main())
    })
}

/// Has the first panic call `hook` with its message, after it is logged and before the process ends.
pub fn on_panic(hook: fn(&str)) {
    *PANIC_HOOK.lock() = hook;
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    static PANICKING: AtomicBool = AtomicBool::new(false);
    if !PANICKING.swap(true, Relaxed) {
        let mut line = logger::Line::default();
        let _ = write!(line, "{info}");
        sys::log_write(Level::Fatal, b"panic", line.as_str().as_bytes());
        crate::backtrace::log("panic");
        // Without init there will be no shell to read the log with.
        if sys::identity().pid == sys::Pid::INIT {
            let _ = sys::console_write(line.as_str().as_bytes());
        }
        let hook = *PANIC_HOOK.lock();
        hook(line.as_str());
    }
    sys::exit(PANICKED)
}
