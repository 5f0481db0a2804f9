//! Who a caller is.

use core::fmt;

/// The identity that permissions are checked against. Each package has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uid(pub u32);

impl Uid {
    /// init, zygote and the shell.
    pub const ROOT: Self = Self(0);
    /// system_server.
    pub const SYSTEM: Self = Self(1000);
    /// Holds no permission and owns nothing. An application has it until it is installed.
    pub const NOBODY: Self = Self(9999);
    /// The lowest uid given to a package.
    pub const FIRST_APPLICATION: Self = Self(10_000);
    /// The highest uid given to a package.
    pub const LAST_APPLICATION: Self = Self(19_999);
    /// The lowest uid given to the process of an isolated service.
    pub const FIRST_ISOLATED: Self = Self(99_000);
    /// The highest.
    pub const LAST_ISOLATED: Self = Self(99_999);

    /// Whether this is an isolated process's, which belongs to no package and holds no permission.
    pub fn is_isolated(self) -> bool {
        (Self::FIRST_ISOLATED..=Self::LAST_ISOLATED).contains(&self)
    }

    /// Whether this is root or the system, which pass every export and permission check.
    pub fn is_privileged(self) -> bool {
        self == Self::ROOT || self == Self::SYSTEM
    }
}

impl fmt::Display for Uid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A process, as the kernel numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pid(pub u32);

impl fmt::Display for Pid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
