//! A reference to one provider.

use super::{MANAGER, Result};
use crate::sync::{Condvar, Mutex};
use crate::{
    Bundle, ComponentError, ContentValues, Cursor, Looper, Query, Selection, Uri, listeners,
};
use alloc::{boxed::Box, collections::BTreeMap, string::String, sync::Arc};
use binder::{Status, Strong};
use morula_api::interfaces::content::{IContentProvider, IProviderWaiter};
use once_cell::race::OnceBox;

type Provider = Strong<dyn IContentProvider>;

/// How each wait has ended, until its thread wakes.
static OUTCOMES: Mutex<BTreeMap<i64, Result<Provider>>> = Mutex::new(BTreeMap::new());
static ENDED: Condvar = Condvar::new();

struct Waiter;

impl Waiter {
    fn binder() -> &'static Strong<dyn IProviderWaiter> {
        static WAITER: OnceBox<Strong<dyn IProviderWaiter>> = OnceBox::new();
        WAITER.get_or_init(|| Box::new(Strong::<dyn IProviderWaiter>::new(Arc::new(Self))))
    }

    /// The system ends every wait, if only with a time-out.
    fn wait(id: i64) -> Result<Provider> {
        let mut outcomes = ENDED.wait_while(OUTCOMES.lock(), |all| !all.contains_key(&id));
        outcomes.remove(&id).expect("the wait ends when there is an outcome")
    }

    fn end(id: i64, outcome: Result<Provider>) -> Result<(), Status> {
        OUTCOMES.lock().insert(id, outcome);
        ENDED.notify_all();
        Ok(())
    }
}

impl IProviderWaiter for Waiter {
    fn on_ready(&self, id: i64, provider: &Provider) -> Result<(), Status> {
        Self::end(id, Ok(provider.clone()))
    }

    fn on_failed(&self, id: i64, error: &ComponentError) -> Result<(), Status> {
        Self::end(id, Err(error.clone()))
    }
}

#[derive(Debug)]
struct Reference(i64);

impl Drop for Reference {
    fn drop(&mut self) {
        let _ = MANAGER.get().release_provider(self.0);
    }
}

/// Keeps a provider's process as important as this one, and saves looking it up for each call.
///
/// Its methods are those of [`ContentResolver`](crate::ContentResolver). A cursor that has rows
/// left to fetch shares the reference.
#[derive(Clone, Debug)]
pub struct ProviderClient {
    provider: Provider,
    reference: Arc<Reference>,
}

impl ProviderClient {
    pub(super) fn acquire(uri: &Uri, stable: bool) -> Result<Self> {
        let Some(authority) = uri.authority().filter(|_| uri.scheme() == Some("content")) else {
            return Err(ComponentError::invalid(format_args!("{uri} is not a content: URI")));
        };
        let (id, on_main_thread) = (listeners::next_id(), Looper::main().is_current_thread());
        let waiter = Waiter::binder();
        let ready =
            MANAGER.get().acquire_provider(id, &authority, stable, on_main_thread, waiter)?;
        let provider = ready.map_or_else(|| Waiter::wait(id), Ok)?;
        Ok(Self { provider, reference: Arc::new(Reference(id)) })
    }

    /// Asks for rows.
    pub fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor> {
        self.provider.query(uri, query)?.into_cursor(self.reference.clone())
    }

    /// Adds a row, and returns its URI.
    pub fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Uri> {
        Ok(self.provider.insert(uri, values)?)
    }

    /// Changes the selected rows, and returns how many those are.
    pub fn update(&self, uri: &Uri, values: &ContentValues, rows: &Selection) -> Result<usize> {
        Ok(self.provider.update(uri, values, rows)? as usize)
    }

    /// Removes the selected rows, and returns how many those were.
    pub fn delete(&self, uri: &Uri, rows: &Selection) -> Result<usize> {
        Ok(self.provider.delete(uri, rows)? as usize)
    }

    /// The MIME type of what `uri` names.
    pub fn mime_type(&self, uri: &Uri) -> Result<Option<String>> {
        Ok(self.provider.get_type(uri)?)
    }

    /// Runs a method of the provider's own.
    pub fn call(
        &self,
        uri: &Uri,
        method: &str,
        argument: Option<&str>,
        extras: &Bundle,
    ) -> Result<Bundle> {
        Ok(self.provider.call(uri, method, argument, extras)?)
    }
}
