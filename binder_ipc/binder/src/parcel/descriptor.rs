//! The token that starts each call, and says which interface it is meant for.

use crate::{Error, Parcel, Reader, Result};

/// Android's strict-mode policy and work source, which mean nothing here and are not checked.
const POLICY: [u32; 2] = [1 << 31, u32::MAX];
const HEADER: u32 = u32::from_be_bytes(*b"SYST");

/// An interface's name, and its token ready made. [`descriptor!`](crate::descriptor) builds one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Descriptor {
    name: &'static str,
    token: &'static [u32],
}

/// Builds a [`Descriptor`] at compile time, from a name in ASCII.
///
/// ```
/// const CLOCK: binder::Descriptor = binder::descriptor!("com.example.IClock");
/// assert_eq!(CLOCK.name(), "com.example.IClock");
/// ```
#[macro_export]
macro_rules! descriptor {
    ($name:expr) => {
        $crate::Descriptor::from_parts(
            $name,
            &const { $crate::Descriptor::encode::<{ $name.len() / 2 + 5 }>($name) },
        )
    };
}

impl Descriptor {
    /// Such as `android.os.IServiceManager`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    #[doc(hidden)]
    pub const fn from_parts(name: &'static str, token: &'static [u32]) -> Self {
        Self { name, token }
    }

    #[doc(hidden)]
    pub const fn encode<const WORDS: usize>(name: &str) -> [u32; WORDS] {
        assert!(name.is_ascii(), "an interface's descriptor must be ASCII");
        let mut token = [0; WORDS];
        (token[0], token[1], token[2], token[3]) =
            (POLICY[0], POLICY[1], HEADER, name.len() as u32);
        let mut index = 0;
        while index < name.len() {
            token[4 + index / 2] |= (name.as_bytes()[index] as u32) << (index % 2 * 16);
            index += 1;
        }
        token
    }
}

impl Parcel {
    /// Starts a call to a method of `interface`.
    #[inline]
    pub fn write_interface_token(&mut self, interface: &Descriptor) {
        self.write_words(interface.token);
    }
}

impl<'a> Reader<'a> {
    /// The name in a call's token, in UTF-16, if a token comes next.
    #[doc(hidden)]
    pub fn peek_interface(&self) -> Option<&'a [u16]> {
        let mut reader = self.clone();
        let [_, _, HEADER] = reader.read_array().ok()? else { return None };
        reader.read_utf16().ok()
    }

    /// Reads a call's token. Fails with [`Error::BadType`] if it is not that of `interface`.
    #[inline]
    pub fn enforce_interface(&mut self, interface: &Descriptor) -> Result<()> {
        let token = self.read_words(interface.token.len()).map_err(|_| Error::BadType)?;
        // With no early exit, this compiles to a few wide operations on constants.
        let pairs = token.iter().zip(interface.token).skip(POLICY.len());
        let difference = pairs.fold(0, |all, (found, expected)| all | (found ^ expected));
        if difference == 0 { Ok(()) } else { Err(Error::BadType) }
    }
}
