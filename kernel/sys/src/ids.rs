//! Identifiers, priorities and time.

use bytemuck::{Pod, Zeroable};
use core::fmt;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
        #[repr(transparent)]
        pub struct $name(pub $inner);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

id! {
    /// A process. Numbers are never reused.
    Pid(u32)
}
id! {
    /// A thread. A process's first thread has the number of its [`Pid`].
    Tid(u32)
}
id! {
    /// Whom a process runs as.
    Uid(u32)
}
id! {
    /// A binder object or shared memory, in the table of the process that holds it.
    Handle(u32)
}
id! {
    /// A binder object, in the table of the process that owns it. Never zero.
    NodeId(u64)
}
id! {
    /// A request to be told of a process's death.
    LinkId(u64)
}
id! {
    /// A device that a driver may claim. Devices are numbered from zero without gaps.
    DeviceId(u32)
}
id! {
    /// A ready thread always runs before those of a lower priority; equals take turns.
    Priority(u8)
}
id! {
    /// A reading of the generic timer, which counts from power-on.
    Instant(u64)
}

impl Pid {
    /// The first process, which adopts orphans and cannot be killed.
    pub const INIT: Self = Self(1);
}

impl Uid {
    /// May do anything.
    pub const ROOT: Self = Self(0);
    /// system_server and the system's daemons.
    pub const SYSTEM: Self = Self(1000);
    /// The first uid of an app.
    pub const FIRST_APP: Self = Self(10_000);

    /// Whether this is below the apps' range.
    pub const fn is_system(self) -> bool {
        self.0 < Self::FIRST_APP.0
    }
}

impl Handle {
    /// servicemanager. Every process holds it, and it is not counted.
    pub const CONTEXT_MANAGER: Self = Self(0);
}

impl Priority {
    /// Apps that nobody is looking at.
    pub const BACKGROUND: Self = Self(8);
    /// Apps.
    pub const APP: Self = Self(16);
    /// init and what it starts.
    pub const SYSTEM: Self = Self(24);
    /// The highest.
    pub const MAX: Self = Self(31);
}

impl Instant {
    /// A deadline that has passed: do not block.
    pub const PAST: Self = Self(0);
    /// A deadline that never comes.
    pub const NEVER: Self = Self(u64::MAX);
}
