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
