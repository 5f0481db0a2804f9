//! What the kernel reports about processes, devices and itself.

use crate::{Pid, Uid, limits};
use bytemuck::{Contiguous, Pod, Zeroable};
use core::fmt;

/// Short text, padded with zeros.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Name(pub [u8; limits::NAME_BYTES]);

impl Name {
    /// Keeps as much of `text` as fits.
    pub fn new(text: &str) -> Self {
        let mut name = Self::zeroed();
        let len = text.len().min(name.0.len());
        name.0[..len].copy_from_slice(&text.as_bytes()[..len]);
        name
    }

    /// The text, up to the first byte that is zero or not UTF-8.
    pub fn as_str(&self) -> &str {
        let len = self.0.iter().position(|&byte| byte == 0).unwrap_or(self.0.len());
        self.0[..len].utf8_chunks().next().map_or("", |chunk| chunk.valid())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// What may be done with a mapping. Code is mapped only by loading an ELF, and is never writable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u8)]
pub enum Access {
    /// Read only.
    Read,
    /// Read and write.
    Write,
}

/// Why the kernel ended a process.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous, thiserror::Error)]
#[repr(u8)]
pub enum Fault {
    #[error("stack overflow")]
    StackOverflow,
    #[error("bad read")]
    BadRead,
    #[error("bad write")]
    BadWrite,
    #[error("bad jump")]
    BadJump,
    #[error("misaligned access")]
    Misaligned,
    #[error("illegal instruction")]
    IllegalInstruction,
    #[error("breakpoint")]
    Breakpoint,
    #[error("out of memory")]
    OutOfMemory,
}

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExitStatus {
    /// It exited with this code.
    Exited(u8),
    /// Another process killed it.
    Killed,
    /// The kernel killed it, and logged a report.
    Faulted(Fault),
}

impl ExitStatus {
    /// The form that fits a register.
    pub fn encode(self) -> u64 {
        match self {
            Self::Exited(code) => code.into(),
            Self::Killed => 0x100,
            Self::Faulted(fault) => 0x200 | fault as u64,
        }
    }

    /// The inverse of [`Self::encode`].
    pub fn decode(word: u64) -> Self {
        match word >> 8 {
            0 => Self::Exited(word as u8),
            2 => Fault::from_integer(word as u8).map_or(Self::Killed, Self::Faulted),
            _ => Self::Killed,
        }
    }
}

impl fmt::Display for ExitStatus {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exited(code) => write!(f, "exited with status {code}"),
            Self::Killed => f.write_str("was killed"),
            Self::Faulted(fault) => write!(f, "died of a fault: {fault}"),
        }
    }
}

/// Who the calling thread is.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
pub struct Identity {
    pub pid: Pid,
    pub parent: Pid,
    pub tid: crate::Tid,
    pub uid: Uid,
}

/// A live process.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ProcessInfo {
    pub pid: Pid,
    pub parent: Pid,
    pub uid: Uid,
    pub threads: u32,
    /// Threads that are running or ready to.
    pub runnable: u32,
    pub oom_adj: i32,
    /// Pages mapped, shared ones and page tables included.
    pub resident_pages: u32,
    /// Those that no other process has.
    pub private_pages: u32,
    pub name: Name,
}

/// The machine and the kernel's own state.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SystemInfo {
    pub total_pages: u64,
    pub free_pages: u64,
    pub heap_bytes: u64,
    pub heap_used_bytes: u64,
    /// The core clock, measured against the generic timer. Zero on an emulator.
    pub core_hertz: u64,
    pub cores: u32,
    pub processes: u32,
    pub threads: u32,
    /// Non-zero if the machine is QEMU, whose cycles are only nanoseconds.
    pub emulated: u16,
    /// Non-zero if instructions are counted, which QEMU does only under `-icount`.
    pub counts_instructions: u16,
    pub model: Name,
    /// The kernel's command line.
    pub arguments: [u8; limits::ARGUMENT_BYTES],
}

/// Running totals since reset, over all cores and without their idle time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Counters {
    /// PMU event 0x08.
    pub instructions: u64,
    /// `PMCCNTR_EL0`.
    pub cycles: u64,
    /// Calls and oneway calls.
    pub binder_calls: u64,
    /// Those that the kernel resolved.
    pub page_faults: u64,
    /// From one thread to another.
    pub context_switches: u64,
    /// Of a page or a whole address space.
    pub tlb_flushes: u64,
    /// By binder and by copy-on-write.
    pub bytes_copied: u64,
    /// PMU event 0x03, of the first-level data cache. QEMU has none.
    pub cache_refills: u64,
    /// Times that a core had nothing to run.
    pub idles: u64,
}

/// What a device is.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u32)]
pub enum DeviceKind {
    VirtioBlock,
    VirtioGpu,
    VirtioInput,
    FirmwareConfig,
    Mailbox,
    Gpio,
    Sdhci,
    Emmc2,
    Framebuffer,
}

/// How the 32-bit pixels of a [`DeviceKind::Framebuffer`] are laid out.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct FramebufferInfo {
    pub width: u32,
    pub height: u32,
    /// Bytes from one row to the next.
    pub pitch: u32,
    /// Non-zero if a pixel is `0xAABBGGRR`, not `0xAARRGGBB`.
    pub red_first: u32,
}

/// What to do with the machine.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u8)]
pub enum Power {
    Off,
    Reboot,
}
