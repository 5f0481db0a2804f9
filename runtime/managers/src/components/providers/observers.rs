//! Telling clients that what a provider holds has changed.
//!
//! A client that falls behind is not sent every change. Once it has caught up, each observer that
//! missed any is told once, of its own URI.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Bound::{Included, Unbounded};

use hashbrown::HashMap;
use morula_api::{ComponentError, ErrorKind, Uid, Uri, UriAccess};

use super::ProviderManager;
use crate::Caller;
use crate::components::grants::Target;
use crate::components::quota::Charge;
use crate::components::{
    CALL_BYTES, Client, Notice, Registration, Result, WINDOW_BYTES, number_taken,
};
use crate::processes::ProcessId;
use crate::system::System;

/// The longest URI that can be observed.
const MAX_URI_BYTES: usize = 1024;

type Key = (ProcessId, Registration);

pub(super) struct Observer {
    pub uri: Uri,
    /// Whether changes under its URI count.
    pub descendants: bool,
    uid: Uid,
    _charge: Charge,
}

/// How far behind a process is.
#[derive(Default)]
struct Backlog {
    unanswered_bytes: usize,
    missed: BTreeSet<Registration>,
}

#[derive(Default)]
pub(super) struct Observers {
    pub all: BTreeMap<Key, Observer>,
    by_node: BTreeMap<String, BTreeSet<Key>>,
    backlogs: HashMap<ProcessId, Backlog>,
}

/// A URI's place in the tree of all URIs: `authority/segment/segment/`.
fn node(uri: &Uri) -> String {
    let parts = uri.authority().into_iter().chain(uri.path_segments());
    parts.fold(String::new(), |node, part| node + &Uri::encode(&part) + "/")
}

impl Observers {
    /// Those of `uri`, those of what is under it, and those above it that take descendants.
    fn concerned(&self, uri: &Uri) -> Vec<Key> {
        let node = node(uri);
        let ancestors = node[..node.len() - 1].match_indices('/').map(|(end, _)| &node[..=end]);
        let above = ancestors.take_while(|it| it.len() <= MAX_URI_BYTES);
        let above = above.filter_map(|it| self.by_node.get(it)).flatten();
        let below = self.by_node.range::<str, _>((Included(&*node), Unbounded));
        let below = below.take_while(|(other, _)| other.starts_with(&node)).flat_map(|(_, it)| it);
        above.filter(|key| self.all[key].descendants).chain(below).copied().collect()
    }

    fn tell(&mut self, system: &mut System, (process, registration): Key, uri: &Uri) {
        let backlog = self.backlogs.entry(process).or_default();
        if backlog.unanswered_bytes >= WINDOW_BYTES {
            backlog.missed.insert(registration);
            return;
        }
        let bytes = CALL_BYTES + uri.as_str().len();
        backlog.unanswered_bytes += bytes;
        let change = Notice::Change { uri: uri.clone(), receipt: bytes as u32 };
        system.notify((Client::App(process), registration), change);
    }

    fn remove(&mut self, key: Key) -> bool {
        let Some(observer) = self.all.remove(&key) else { return false };
        let node = node(&observer.uri);
        if self.by_node.get_mut(&node).is_some_and(|keys| keys.remove(&key) && keys.is_empty()) {
            self.by_node.remove(&node);
        }
        self.backlogs.entry(key.0).and_modify(|backlog| _ = backlog.missed.remove(&key.1));
        true
    }

    pub fn remove_all(&mut self, process: ProcessId) {
        let keys = (process, Registration(0))..=(process, Registration(u64::MAX));
        while let Some((&key, _)) = self.all.range(keys.clone()).next() {
            self.remove(key);
        }
        self.backlogs.remove(&process);
    }
}

impl ProviderManager<'_> {
    /// Has the caller told of changes to `uri`, which it must be allowed to read.
    pub fn observe(
        &mut self,
        caller: Caller,
        registration: Registration,
        uri: Uri,
        descendants: bool,
    ) -> Result<()> {
        let (key, uid) = ((self.system.app_client(caller)?, registration), caller.uid);
        if self.state.observers.all.contains_key(&key) {
            return Err(number_taken());
        }
        self.check(uid, &uri, UriAccess::READ, None)?;
        let node = node(&uri);
        if node.len().max(uri.as_str().len()) > MAX_URI_BYTES {
            let message = format_args!("an observed URI may be {MAX_URI_BYTES} bytes long");
            return Err(ComponentError::new(ErrorKind::LimitReached, message));
        }
        let _charge = self.system.quotas.charge(uid, node.len() + uri.as_str().len())?;
        self.state.observers.by_node.entry(node).or_default().insert(key);
        self.state.observers.all.insert(key, Observer { uri, descendants, uid, _charge });
        Ok(())
    }

    /// Removes one of the caller's observers.
    pub fn stop_observing(&mut self, caller: Caller, registration: Registration) -> Result<()> {
        let key = (self.system.app_client(caller)?, registration);
        let unknown = || ComponentError::invalid("that observer is not registered");
        self.state.observers.remove(key).then_some(()).ok_or_else(unknown)
    }

    /// Tells the observers that `uri` has changed. Whoever may use the provider may say so.
    pub fn notify_change(&mut self, caller: Caller, uri: &Uri) -> Result<()> {
        self.system.client(caller)?;
        let target = Target::find(&self.system.packages, uri)?;
        self.system.check_reach(caller.uid, target.provider)?;

        // An observer learns nothing of a URI that it may not read, unless its own is under that.
        let (observers, mut may_read) = (&mut self.state.observers, BTreeMap::new());
        let depth = uri.path_segments().count();
        let told = observers.concerned(uri).into_iter().filter_map(|key| {
            let Observer { uid, uri: own, .. } = &observers.all[&key];
            let check = || self.system.check_uri(*uid, &target, UriAccess::READ).is_ok();
            if *may_read.entry(*uid).or_insert_with(check) {
                return Some((key, uri.clone()));
            }
            (own.path_segments().count() > depth).then(|| (key, own.clone()))
        });
        for (key, uri) in told.collect::<Vec<_>>() {
            observers.tell(self.system, key, &uri);
        }
        Ok(())
    }

    /// The caller has dealt with the [`Notice::Change`] that came with `receipt`.
    pub fn change_handled(&mut self, caller: Caller, receipt: u32) -> Result<()> {
        let (process, observers) = (self.system.app_client(caller)?, &mut self.state.observers);
        observers.backlogs.entry(process).and_modify(|backlog| {
            backlog.unanswered_bytes = backlog.unanswered_bytes.saturating_sub(receipt as usize);
        });
        while let Some(backlog) = observers.backlogs.get_mut(&process)
            && backlog.unanswered_bytes < WINDOW_BYTES
            && let Some(registration) = backlog.missed.pop_first()
        {
            let uri = observers.all[&(process, registration)].uri.clone();
            observers.tell(self.system, (process, registration), &uri);
        }
        Ok(())
    }
}
