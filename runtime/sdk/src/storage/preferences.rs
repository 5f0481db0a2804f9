//! Small settings.

use super::{Kind, STORAGE};
use crate::sync::Mutex;
use crate::{Bundle, StorageError};
use binder::{Parcel, Status};
use morula_api::storage::{Batch, Change};

/// So that no thread's edit undoes another's.
static EDITING: Mutex<()> = Mutex::new(());

/// A [`Bundle`] that is kept, as Android's `SharedPreferences` are.
///
/// ```no_run
/// # fn example(cx: morula_sdk::Context) -> Result<(), morula_sdk::StorageError> {
/// let settings = cx.preferences("settings");
/// settings.edit(|values| values.put("runs", values.get_int("runs").unwrap_or(0) + 1))?;
/// assert!(settings.read()?.contains("runs"));
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Preferences<'a>(pub(super) &'a str);

impl Preferences<'_> {
    /// The values as they are now.
    pub fn read(&self) -> Result<Bundle, StorageError> {
        match STORAGE.lock().get(&Kind::Preferences.key(self.0)?)? {
            Some(bytes) => {
                Parcel::from_bytes(&bytes).reader().read().or(Err(StorageError::Malformed))
            }
            None => Ok(Bundle::new()),
        }
    }

    /// Keeps all that `change` does to the values, or fails and keeps none of it. Edits in a process
    /// take turns, so `change` must not start another.
    ///
    /// A binder or shared memory cannot be kept, and is [`StorageError::Malformed`].
    pub fn edit<T>(&self, change: impl FnOnce(&mut Bundle) -> T) -> Result<T, StorageError> {
        let (_turn, key) = (EDITING.lock(), Kind::Preferences.key(self.0)?);
        let mut values = self.read()?;
        let result = change(&mut values);
        let parcel = Parcel::of(&values).map_err(Status::from)?;
        let change = match values.is_empty() {
            _ if parcel.has_objects() => return Err(StorageError::Malformed),
            true => Change::Remove(&key),
            false => Change::Put(&key, parcel.as_bytes()),
        };
        STORAGE.lock().commit(&Batch::from_iter([change])).map(|()| result)
    }
}
