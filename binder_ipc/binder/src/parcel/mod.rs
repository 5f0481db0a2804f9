//! Android's wire format: little-endian values, each padded to a whole word.
#![forbid(unsafe_code)]

mod collections;
mod descriptor;
mod reader;
mod text;
mod values;
mod writer;

pub use descriptor::Descriptor;
pub use reader::Reader;
pub use values::{Deserialize, Nullable, Parcelable, Serialize};
pub use writer::Parcel;

/// The length of a string, array or map that is null.
const NULL_LENGTH: u32 = u32::MAX;
