//! Why some bytes are not a package that this system can use.

use morula_api::API_LEVEL;

/// Why some bytes are not a package that this system can use.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("this is not a Morula package; `morula pack` makes one")]
    NotAPackage,
    #[error(
        "this is an Android APK, and Morula runs neither Java nor Linux code; \
         it installs only the packages that `morula pack` makes"
    )]
    Apk,
    #[error("the package is cut short: it has {len} bytes, and needs {expected}")]
    CutShort { len: usize, expected: usize },
    #[error("the package is corrupt: {0}")]
    Corrupt(&'static str),
    #[error("the package has format {0}, which is for a newer system")]
    NewerFormat(u32),
    #[error("the package was built for a newer system: level {0}, where this is level {API_LEVEL}")]
    NewerLevel(u32),
    #[error("{what} is too large: {size}, where the limit is {limit}")]
    TooLarge { what: &'static str, size: usize, limit: usize },
    #[error("the package's manifest is malformed: {0}")]
    Manifest(binder::Error),
    #[error("the package's code is not an app: {0}")]
    Code(&'static str),
    #[error("the package is not signed")]
    Unsigned,
    #[error("the package is corrupt, or was changed after it was signed")]
    BadSignature,
}

impl Error {
    /// There is more than the header says.
    pub const TRAILING_BYTES: Self = Self::Corrupt("it goes on after its end");

    /// The nearest of Android's codes, as `pm install` prints it.
    pub fn code(self) -> &'static str {
        match self {
            Self::NotAPackage | Self::Apk => "INSTALL_PARSE_FAILED_NOT_APK",
            Self::CutShort { .. } | Self::Corrupt(_) | Self::Code(_) | Self::TooLarge { .. } => {
                "INSTALL_FAILED_INVALID_APK"
            }
            Self::NewerFormat(_) | Self::NewerLevel(_) => "INSTALL_FAILED_OLDER_SDK",
            Self::Manifest(_) => "INSTALL_PARSE_FAILED_BAD_MANIFEST",
            Self::Unsigned | Self::BadSignature => "INSTALL_PARSE_FAILED_NO_CERTIFICATES",
        }
    }

    pub(crate) fn within(what: &'static str, size: usize, limit: usize) -> Result<(), Self> {
        if size <= limit { Ok(()) } else { Err(Self::TooLarge { what, size, limit }) }
    }
}
