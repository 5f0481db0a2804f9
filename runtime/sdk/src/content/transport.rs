//! A provider as a binder object: where its callers are checked.

use super::{ContentProvider, MANAGER, Result};
use crate::classes::{Class, Instance};
use crate::sync::Mutex;
use crate::{Bundle, ComponentError, ComponentName, ContentValues, Context, ErrorKind, Query};
use crate::{Selection, TrimLevel, Uid, Uri, UriAccess};
use alloc::{boxed::Box, collections::BTreeMap, string::String, sync::Arc};
use binder::{Parcel, Reader, Status, Strong};
use morula_api::OpenedRows;
use morula_api::abi::{Answer, Callback, Sink};
use morula_api::interfaces::content::IContentProvider;

/// How many cursors of more than one window a uid may have open in this process.
const MAX_CURSORS: usize = 64;

/// How many it has.
static CURSORS: Mutex<BTreeMap<Uid, usize>> = Mutex::new(BTreeMap::new());

/// One of a uid's [`MAX_CURSORS`].
struct OpenCursor(Uid);

impl OpenCursor {
    fn of(uid: Uid) -> Result<Self> {
        let mut cursors = CURSORS.lock();
        let count = cursors.entry(uid).or_default();
        if *count == MAX_CURSORS {
            let message = format_args!("uid {uid} has {MAX_CURSORS} large cursors open already");
            return Err(ComponentError::new(ErrorKind::LimitReached, message));
        }
        *count += 1;
        Ok(Self(uid))
    }
}

impl Drop for OpenCursor {
    fn drop(&mut self) {
        CURSORS.lock().entry(self.0).and_modify(|count| *count -= 1);
    }
}

struct Transport<P> {
    provider: P,
    name: ComponentName,
    owner: Uid,
}

impl<P> Transport<P> {
    /// The interface can be passed on, and grants end, so each call of another app is checked.
    fn admit(&self, uri: &Uri, access: UriAccess) -> Result<&P, Status> {
        let caller = Uid(binder::calling_uid());
        if caller != self.owner && !caller.is_privileged() {
            let (uid, access) = (caller.0 as i32, access.bits() as i32);
            MANAGER.get().check_uri_permission(uid, uri, access, Some(&self.name))?;
        }
        Ok(&self.provider)
    }
}

const CX: &Context = &Context::new();

impl<P: ContentProvider> IContentProvider for Transport<P> {
    fn query(&self, uri: &Uri, query: &Query) -> Result<OpenedRows, Status> {
        let rows = self.admit(uri, UriAccess::READ)?.query(CX, uri, query)?;
        Ok(OpenedRows::new(rows, || OpenCursor::of(Uid(binder::calling_uid())))?)
    }

    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Uri, Status> {
        Ok(self.admit(uri, UriAccess::WRITE)?.insert(CX, uri, values)?)
    }

    fn update(&self, uri: &Uri, values: &ContentValues, rows: &Selection) -> Result<i64, Status> {
        Ok(self.admit(uri, UriAccess::WRITE)?.update(CX, uri, values, rows)? as i64)
    }

    fn delete(&self, uri: &Uri, rows: &Selection) -> Result<i64, Status> {
        Ok(self.admit(uri, UriAccess::WRITE)?.delete(CX, uri, rows)? as i64)
    }

    fn get_type(&self, uri: &Uri) -> Result<Option<String>, Status> {
        Ok(self.admit(uri, UriAccess::empty())?.mime_type(CX, uri))
    }

    fn call(
        &self,
        uri: &Uri,
        method: &str,
        argument: Option<&str>,
        extras: &Bundle,
    ) -> Result<Bundle, Status> {
        Ok(self.admit(uri, UriAccess::empty())?.call(CX, method, argument, extras)?)
    }
}

struct Hosted<P>(Arc<Transport<P>>);

/// The entry of [`app!`](crate::app) for a provider.
pub const fn class<P: ContentProvider>(name: &'static str) -> Class {
    Class {
        name,
        creator: Callback::PROVIDER_CREATE,
        create: |_, name, _| {
            let _as_itself = binder::clear_calling_identity();
            let owner = Uid(binder::calling_uid());
            Ok(Box::new(Hosted(Arc::new(Transport { provider: P::on_create(CX), name, owner }))))
        },
    }
}

impl<P: ContentProvider> Instance for Hosted<P> {
    fn call(
        &mut self,
        callback: Callback,
        args: &mut Reader,
        result: Sink,
    ) -> binder::Result<Answer> {
        match callback {
            Callback::PROVIDER_CREATE => {}
            Callback::PROVIDER_GET_INTERFACE => {
                result.put(&Parcel::of(&Strong::<dyn IContentProvider>::new(self.0.clone()))?);
            }
            Callback::PROVIDER_CONFIGURATION_CHANGED => {
                self.0.provider.on_configuration_changed(CX, &args.read()?);
            }
            Callback::PROVIDER_TRIM_MEMORY => {
                self.0.provider.on_trim_memory(CX, TrimLevel(args.read()?));
            }
            _ => return Ok(Answer::UNKNOWN),
        }
        Ok(Answer::DONE)
    }
}
