//! The name of an activity, service, receiver or provider.

use alloc::sync::Arc;
use core::fmt;
use core::str::FromStr;

use binder::{Parcel, Reader};

use crate::wire::{Field, parcelable};

/// A package and a class in it. Clones share one string.
///
/// ```
/// # use morula_api::ComponentName;
/// let name = ComponentName::new("morula.hello", ".Main");
/// assert_eq!(name.class(), "morula.hello.Main");
/// assert_eq!(name.to_string(), "morula.hello/.Main");
/// assert_eq!("morula.hello/morula.hello.Main".parse(), Ok(name));
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ComponentName {
    flat: Arc<str>,
    slash: usize,
}

/// The text is not of the form `package/class`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a component is named PACKAGE/CLASS")]
#[non_exhaustive]
pub struct InvalidComponentName;

impl ComponentName {
    /// Names `class` in `package`. A class that starts with a dot is relative to the package.
    pub fn new(package: &str, class: &str) -> Self {
        let prefix = if class.starts_with('.') { package } else { "" };
        Self { flat: [package, "/", prefix, class].concat().into(), slash: package.len() }
    }

    /// The package.
    pub fn package(&self) -> &str {
        &self.flat[..self.slash]
    }

    /// The class, in full.
    pub fn class(&self) -> &str {
        &self.flat[self.slash + 1..]
    }

    /// The class, without the package if it starts with it: `.Main`.
    pub fn short_class(&self) -> &str {
        let relative = self.class().strip_prefix(self.package());
        relative.filter(|rest| rest.starts_with('.')).unwrap_or(self.class())
    }

    /// `package/class` with the class in full. `Display` gives the short form.
    pub fn as_str(&self) -> &str {
        &self.flat
    }
}

impl Field for ComponentName {
    fn write(&self, parcel: &mut Parcel) -> binder::Result<()> {
        self.flat.write(parcel)
    }

    fn read(reader: &mut Reader) -> binder::Result<Self> {
        let flat = Arc::<str>::read(reader)?;
        let slash = flat.bytes().position(|byte| byte == b'/').ok_or(binder::Error::BadValue)?;
        Ok(Self { flat, slash })
    }
}

parcelable!(ComponentName);

impl FromStr for ComponentName {
    type Err = InvalidComponentName;

    fn from_str(flat: &str) -> Result<Self, Self::Err> {
        match flat.split_once('/') {
            Some((package, class)) if !package.is_empty() && !class.is_empty() => {
                Ok(Self::new(package, class))
            }
            _ => Err(InvalidComponentName),
        }
    }
}

impl fmt::Display for ComponentName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.flat[..=self.slash])?;
        f.write_str(self.short_class())
    }
}

impl fmt::Debug for ComponentName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
