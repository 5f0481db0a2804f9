//! Using whichever provider a URI names.

use super::{MANAGER, ProviderClient, Result};
use crate::listeners::Listener;
use crate::{
    Bundle, ContentValues, Context, Cursor, ErrorKind, Intent, Query, Selection, Uid, Uri,
    UriAccess,
};
use alloc::{borrow::Cow, string::String};

/// The way to every provider. A call waits for the provider, whose process is started if need be.
///
/// As on Android, a change or a [`call`](Self::call) holds a stable reference: if the provider dies
/// in the middle, this process is killed too. To outlive it, use an
/// [unstable client](Self::acquire_unstable_client).
///
/// ```no_run
/// # use morula_sdk::{ComponentError, ContentValues, Query, prelude::*};
/// # fn example(cx: &Context) -> Result<(), ComponentError> {
/// let notes = Uri::parse("content://morula.notes/notes");
/// cx.content_resolver().insert(&notes, &ContentValues::new().with("text", "milk"))?;
/// let mut cursor = cx.content_resolver().query(&notes, &Query::all())?;
/// while let Some(note) = cursor.next_row()? {
///     log::info!("{:?}", note.text("text"));
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ContentResolver(());

/// Keeps an observer registered, until this is dropped.
#[derive(Debug)]
#[must_use = "dropping this unregisters the observer"]
pub struct ContentObserver(Listener);

impl Drop for ContentObserver {
    fn drop(&mut self) {
        let _ = MANAGER.get().unregister_observer(self.0.0);
    }
}

impl ContentResolver {
    /// A stable reference to the provider of `uri`: if the provider dies, this process is killed.
    pub fn acquire_client(&self, uri: &Uri) -> Result<ProviderClient> {
        ProviderClient::acquire(uri, true)
    }

    /// An unstable one: if the provider dies, calls fail with [`ErrorKind::Dead`]. Acquire another.
    pub fn acquire_unstable_client(&self, uri: &Uri) -> Result<ProviderClient> {
        ProviderClient::acquire(uri, false)
    }

    /// Asks for rows. If the provider dies meanwhile, it is asked once more, on a stable reference.
    pub fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor> {
        let first = self.acquire_unstable_client(uri)?.query(uri, query);
        match first {
            Err(it) if it.kind() == ErrorKind::Dead => self.acquire_client(uri)?.query(uri, query),
            outcome => outcome,
        }
    }

    /// Adds a row, and returns its URI.
    pub fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Uri> {
        self.acquire_client(uri)?.insert(uri, values)
    }

    /// Changes the selected rows, and returns how many those are.
    pub fn update(&self, uri: &Uri, values: &ContentValues, rows: &Selection) -> Result<usize> {
        self.acquire_client(uri)?.update(uri, values, rows)
    }

    /// Removes the selected rows, and returns how many those were.
    pub fn delete(&self, uri: &Uri, rows: &Selection) -> Result<usize> {
        self.acquire_client(uri)?.delete(uri, rows)
    }

    /// The MIME type of what `uri` names.
    pub fn mime_type(&self, uri: &Uri) -> Result<Option<String>> {
        self.acquire_unstable_client(uri)?.mime_type(uri)
    }

    /// Runs a method of the provider's own.
    pub fn call(
        &self,
        uri: &Uri,
        method: &str,
        argument: Option<&str>,
        extras: &Bundle,
    ) -> Result<Bundle> {
        self.acquire_client(uri)?.call(uri, method, argument, extras)
    }

    /// Has `on_change` run on the main thread when `uri` changes, or a URI above it, or with
    /// `descendants` one under it. An observer that falls behind is told once for many changes.
    pub fn register_observer(
        &self,
        uri: &Uri,
        descendants: bool,
        on_change: impl FnMut(Uri) + Send + 'static,
    ) -> Result<ContentObserver> {
        let listener = Listener::new(on_change);
        MANAGER.get().register_observer(listener.0, uri, descendants)?;
        Ok(ContentObserver(listener))
    }

    /// Tells the observers that `uri` has changed.
    pub fn notify_change(&self, uri: &Uri) -> Result<()> {
        Ok(MANAGER.get().notify_change(uri)?)
    }
}

/// `intent` as filters are to see it: with the type of its content, if it gives none itself.
#[inline]
pub(crate) fn typed(intent: &Intent) -> Cow<'_, Intent> {
    match intent.untyped_content().and_then(|uri| ContentResolver(()).mime_type(uri).ok()?) {
        Some(mime_type) => Cow::Owned(intent.clone().with_type(&mime_type)),
        None => Cow::Borrowed(intent),
    }
}

/// Content.
impl Context {
    /// The way to every provider.
    pub fn content_resolver(&self) -> ContentResolver {
        ContentResolver(())
    }

    /// Lets `package` use `uri`, until that is revoked or either app is force-stopped. A grant flag
    /// in an intent does the same for as long as the activity or the start that gets it lasts.
    pub fn grant_uri_permission(&self, package: &str, uri: &Uri, access: UriAccess) -> Result<()> {
        Ok(MANAGER.get().grant_uri_permission(package, uri, access.bits() as i32)?)
    }

    /// Ends the grants of `uri` and of what is under it: all of them if the provider is this app's,
    /// and otherwise those that this app made.
    pub fn revoke_uri_permission(&self, uri: &Uri, access: UriAccess) -> Result<()> {
        Ok(MANAGER.get().revoke_uri_permission(uri, access.bits() as i32)?)
    }

    /// Succeeds if `uid` has that access to `uri`, by a permission or by a grant.
    pub fn check_uri_permission(&self, uid: Uid, uri: &Uri, access: UriAccess) -> Result<()> {
        Ok(MANAGER.get().check_uri_permission(uid.0 as i32, uri, access.bits() as i32, None)?)
    }
}
