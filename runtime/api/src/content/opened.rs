//! The answer to a query, on its way from the provider to the client.

use alloc::{string::String, sync::Arc, vec::Vec};

use binder::{Parcel, Parcelable, Reader, Status, Strong};

use super::request::{read_names, write_names};
use super::{Cursor, Rows, Window};
use crate::ComponentError;
use crate::interfaces::content::ICursor;

type Result<T, E = ComponentError> = core::result::Result<T, E>;

/// The first window of an answer, and the way to the rest if there is more.
#[doc(hidden)]
#[derive(Debug)]
pub struct OpenedRows {
    columns: Vec<String>,
    len: usize,
    window: Window,
    pager: Option<Strong<dyn ICursor>>,
}

struct Pager<K> {
    rows: Rows,
    _kept: K,
}

impl<K: Send + Sync> ICursor for Pager<K> {
    fn get_window(&self, start: i64) -> Result<Window, Status> {
        Ok(self.rows.window((start as usize).min(self.rows.len()))?)
    }
}

impl OpenedRows {
    /// If the rows have to be kept for the client, so is what `keep` returns.
    pub fn new<K: Send + Sync + 'static>(
        rows: Rows,
        keep: impl FnOnce() -> Result<K>,
    ) -> Result<Self> {
        let (columns, len, window) = (rows.columns().into(), rows.len(), rows.window(0)?);
        let kept = (window.rows().end < len).then(keep).transpose()?;
        let pager = kept.map(|_kept| Strong::<dyn ICursor>::new(Arc::new(Pager { rows, _kept })));
        Ok(Self { columns, len, window, pager })
    }

    /// A cursor that may have more to fetch keeps its `reference` to the provider.
    pub fn into_cursor(self, reference: impl Send + Sync + 'static) -> Result<Cursor> {
        let rest = self.pager.map(|pager| (pager, reference));
        Cursor::new(self.columns, self.len, self.window, move |start| {
            let (pager, _) = rest.as_ref().ok_or(binder::Error::BadValue)?;
            Ok(pager.get_window(start as i64)?)
        })
    }
}

impl Parcelable for OpenedRows {
    fn write_to(&self, parcel: &mut Parcel) -> binder::Result<()> {
        parcel.write_sized(|parcel| {
            write_names(parcel, &self.columns)?;
            parcel.write(&(self.len as u64))?;
            parcel.write(&self.pager)?;
            self.window.write_to(parcel)
        })
    }

    fn read_from(reader: &mut Reader) -> binder::Result<Self> {
        reader.read_sized(|reader| {
            let (columns, len) = (read_names(reader)?, reader.read::<u64>()? as usize);
            Ok(Self { columns, len, pager: reader.read()?, window: Window::read_from(reader)? })
        })
    }
}

binder::impl_parcelable!(OpenedRows);
