//! The trace: a ring of records of one size, so that each costs the same few stores.
//!
//! The [`Phase`] marks of every start are always there. The rest is recorded only on request.

use crate::{Counters, Instant, Pid, Tid};
use bytemuck::{Contiguous, Pod, Zeroable};

/// Records that are kept while the [`Mode`] is `Marks`.
pub const MARKS: usize = 128;
/// And in the other modes.
pub const EVENTS: usize = 8192;
/// Starts the kernel's command line to record from reset. The [`Mode`]'s name follows.
pub const ARGUMENT: &str = "trace=";
/// The bit of TPIDRRO_EL0 that is set while the mode is [`Mode::All`].
pub const ANNOUNCED: u64 = 1 << 8;

/// What is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u8)]
pub enum Mode {
    /// Only the marks, as on a system that nobody is tracing.
    Marks,
    /// Context switches too. Processes run as they always do.
    Switches,
    /// Also binder calls, lifecycle callbacks and apps' own spans.
    All,
}

impl Mode {
    /// As the `trace` command and the kernel's command line spell it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Marks => "marks",
            Self::Switches => "switches",
            Self::All => "all",
        }
    }

    /// The inverse of [`Self::name`].
    pub fn named(name: &str) -> Option<Self> {
        [Self::Marks, Self::Switches, Self::All].into_iter().find(|mode| mode.name() == name)
    }
}

macro_rules! phases {
    ($($(#[$doc:meta])* $phase:ident $name:literal,)*) => {
        /// A part of a start. Its mark begins it, and the next mark ends it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Contiguous)]
        #[repr(u8)]
        pub enum Phase {
            $($(#[$doc])* $phase,)*
        }

        impl Phase {
            /// As `morula coldstart` shows it.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$phase => $name,)*
                }
            }
        }
    };
}

phases! {
    /// From reset. It has no mark.
    Kernel "kernel",
    /// init, and servicemanager's start.
    Init "init",
    /// zygote's start, and its fork of system_server.
    Zygote "zygote",
    /// system_server reads the packages and adds its services.
    SystemServer "system_server",
    /// From the request until the system knows what to start. Every start begins here.
    Resolve "resolve",
    /// The activity in front pauses.
    Pause "pause",
    /// zygote forks, and the child takes the app's uid.
    Fork "fork",
    /// The new process reports to the activity manager.
    Attach "attach",
    /// It learns which app it is.
    BindApplication "bind application",
    /// It maps the app's ELF, and calls its entry point.
    Load "load",
    /// The app's content providers are created.
    Providers "providers",
    /// The `Application` is created.
    ApplicationCreate "Application create",
    /// The activity is created.
    ActivityCreate "activity create",
    /// It is started, or restarted.
    Start "start",
    /// It resumes, and the system hears of that.
    Resume "resume",
    /// The service is created and started, and the system hears of that.
    Service "service",
    /// The receiver runs, and the system hears of that.
    Receive "receive",
    /// Ends the start of a service, a receiver or a provider.
    Done "done",
    /// Ends that of an activity, which goes on to draw.
    FirstFrame "first frame",
    /// Ends that: the frame is on the screen.
    Shown "shown",
}

/// What a record tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u8)]
pub enum Kind {
    /// `code` is a [`Phase`], and the payload the [`Counters`].
    Mark,
    /// The thread takes the core, or with a tid of zero the core idles. The text names the process.
    Switch,
    /// The thread opens the span that the text names.
    Begin,
    /// It opens a span for a binder call of its own, with a `code`. The text names the interface, and
    /// the low half of `id` tells it from the process's other calls.
    Call,
    /// It opens a span for serving one. The high half of `id` is the caller's pid.
    Serve,
    /// It closes its innermost span.
    End,
}

/// One event. The kernel fills in when it was and whose, so a writer cannot pose as another.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Record {
    pub time: Instant,
    pub pid: Pid,
    pub tid: Tid,
    /// A [`Kind`].
    pub kind: u8,
    pub core: u8,
    /// Of the text.
    pub len: u16,
    pub code: u32,
    pub id: u64,
    /// A mark's counters. In other records, these bytes are text.
    pub counters: Counters,
}

impl Record {
    /// The most text that a record holds.
    pub const TEXT_BYTES: usize = size_of::<Counters>();

    /// Which phase it begins, if it is a mark.
    pub fn phase(&self) -> Option<Phase> {
        Phase::from_integer(self.code as u8).filter(|_| self.kind == Kind::Mark as u8)
    }

    /// Its text, up to the first byte that is not UTF-8.
    pub fn text(&self) -> &str {
        let bytes = bytemuck::bytes_of(&self.counters).get(..self.len.into()).unwrap_or_default();
        bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
    }
}

/// Where a mark fell.
#[derive(Clone, Copy, Debug)]
pub struct Marked {
    /// As in its [`Counters`].
    pub instructions: u64,
    /// Likewise.
    pub cycles: u64,
    /// Its record's number.
    pub serial: u64,
}
