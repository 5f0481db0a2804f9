//! What content providers and their clients exchange.

mod cursor;
mod field;
mod opened;
mod request;
mod rows;
mod window;

pub use cursor::{Cursor, Row};
pub use field::Field;
pub use opened::OpenedRows;
pub use request::{ContentValues, Query, Selection};
pub use rows::Rows;
pub use window::{RowWriter, Window};

bitflags::bitflags! {
    /// What may be done with a `content:` URI. The values are those of the intent's grant flags.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct UriAccess: u32 {
        /// Query it.
        const READ = 0x01;
        /// Insert, update and delete.
        const WRITE = 0x02;
        /// In a grant: every path under the URI too.
        const PREFIX = 0x80;
    }
}

impl From<crate::IntentFlags> for UriAccess {
    fn from(flags: crate::IntentFlags) -> Self {
        Self::from_bits_truncate(flags.bits())
    }
}
