//! The AIDL compiler's output for the files in `aidl/`, built as users build it: without `std`,
//! and under the workspace's lints. The tests call through it.
#![no_std]

use binder::{Parcel, Parcelable, Reader, Result};

include!(concat!(env!("OUT_DIR"), "/aidl.rs"));

/// The output for Android's own test files and for some apps'.
#[cfg(corpus)]
pub mod corpus {
    use crate::{
        Point as Bundle, Point as FileDownloadHeader, Point as FileDownloadTaskAtom,
        Point as Intent, Point as MessageSnapshot, Point as Notification,
    };

    include!(concat!(env!("OUT_DIR"), "/corpus.rs"));
}

/// A parcelable that is written by hand. It has only the traits that one must have.
#[derive(Clone, Debug, PartialEq)]
pub struct Point(pub i32, pub i32);

/// Stands for an import that has no file.
pub type Uri = Point;

impl Parcelable for Point {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.0)?;
        parcel.write(&self.1)
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        Ok(Self(reader.read()?, reader.read()?))
    }
}

binder::impl_parcelable!(Point);
