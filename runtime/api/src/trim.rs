//! How urgently a process is asked to give memory back.

/// Why a process is asked to give memory back. The values are Android's `TRIM_MEMORY_*`, so that a
/// process on the screen or at work hears only of those below [`UI_HIDDEN`](Self::UI_HIDDEN).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrimLevel(pub i32);

impl TrimLevel {
    /// Memory is getting short.
    pub const RUNNING_MODERATE: Self = Self(5);
    /// Cached processes are being killed.
    pub const RUNNING_LOW: Self = Self(10);
    /// Processes that the user would miss are next.
    pub const RUNNING_CRITICAL: Self = Self(15);
    /// The process's last visible activity has stopped.
    pub const UI_HIDDEN: Self = Self(20);
    /// The process is idle, and memory is getting short.
    pub const BACKGROUND: Self = Self(40);
    /// The process is idle, and such processes are being killed.
    pub const MODERATE: Self = Self(60);
    /// The process is likely to be killed.
    pub const COMPLETE: Self = Self(80);
}
