//! The closures that the app has given for its connections, receivers and observers.

use crate::sync::Mutex;
use alloc::{collections::BTreeMap, sync::Arc};
use binder::{Deserialize, Reader};
use core::sync::atomic::{AtomicI64, Ordering::Relaxed};
use morula_api::abi::{Answer, InstanceId};

type Shared = Arc<dyn Fn(&mut Reader) -> binder::Result<()> + Send + Sync>;

static LISTENERS: Mutex<BTreeMap<i64, Shared>> = Mutex::new(BTreeMap::new());

/// A number that this process has not used yet.
pub(crate) fn next_id() -> i64 {
    static NEXT: AtomicI64 = AtomicI64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

/// A closure that the system can call by its number, until this is dropped.
#[derive(Debug)]
pub(crate) struct Listener(pub i64);

impl Listener {
    pub(crate) fn new<T: Deserialize>(listen: impl FnMut(T) + Send + 'static) -> Self {
        let (id, listen) = (next_id(), Mutex::new(listen));
        let shared: Shared = Arc::new(move |args| args.read().map(&mut *listen.lock()));
        LISTENERS.lock().insert(id, shared);
        Self(id)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        // The closure may own other listeners, so it is dropped with the lock open.
        let removed = LISTENERS.lock().remove(&self.0);
        drop(removed);
    }
}

/// Calls a listener, which may add and remove listeners, itself included.
#[cold]
pub(crate) fn deliver(id: InstanceId, args: &mut Reader) -> binder::Result<Answer> {
    let listener = LISTENERS.lock().get(&(id.0 as i64)).cloned();
    listener.map_or(Ok(Answer::UNKNOWN), |listen| listen(args).map(|()| Answer::DONE))
}
