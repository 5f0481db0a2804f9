//! The names, who owns them, and who watches them.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use binder::{Binder, DeathLink, Exception, Status, Strong};
use rt::sync::Mutex;
use servicemanager::{IServiceCallback, IServiceManager};
use sys::Uid;

const NAME_BYTES: usize = 127;
const NAMES: usize = 1024;
/// Notifications that one uid may ask for, and that all apps together may.
const WATCHES: usize = 64;
const APP_WATCHES: usize = 4096;

type Callback = Strong<dyn IServiceCallback>;

struct Name {
    /// It outlasts the service, so that nobody else can step in while that restarts.
    owner: Uid,
    service: Option<(Binder, DeathLink)>,
}

struct Watch {
    name: String,
    uid: Uid,
    callback: Callback,
    _link: DeathLink,
}

static TABLE: Mutex<BTreeMap<String, Name>> = Mutex::new(BTreeMap::new());
static WATCHERS: Mutex<Vec<Watch>> = Mutex::new(Vec::new());

/// The object behind handle zero.
pub struct Manager;

impl IServiceManager for Manager {
    fn check_service(&self, name: &str) -> Result<Option<Binder>, Status> {
        let table = TABLE.lock();
        Ok(table.get(name).and_then(|name| name.service.as_ref()).map(|(it, _)| it.clone()))
    }

    fn add_service(&self, name: &str, service: &Binder) -> Result<(), Status> {
        let uid = Uid(binder::calling_uid());
        if !uid.is_system() {
            return Err(Status::new(Exception::Security, "apps may not add services"));
        }
        check_name(name)?;
        let mut table = TABLE.lock();
        let owner = table.get(name).map_or(uid, |name| name.owner);
        if uid != owner && uid != Uid::ROOT {
            let message = format!("the name {name} belongs to uid {owner}");
            return Err(Status::new(Exception::Security, message));
        }
        if table.len() >= NAMES && !table.contains_key(name) {
            let message = format!("there are already {NAMES} names");
            return Err(Status::new(Exception::IllegalState, message));
        }
        let key = String::from(name);
        // With one thread, a link that was dropped never fires: this is still the same service.
        let link = service.link_to_death(move || {
            TABLE.lock().entry(key).and_modify(|name| name.service = None);
        })?;
        table.insert(name.into(), Name { owner, service: Some((service.clone(), link)) });
        for watch in WATCHERS.lock().iter().filter(|watch| watch.name == name) {
            let _ = watch.callback.on_registration(name, service);
        }
        Ok(())
    }

    fn list_services(&self) -> Result<Vec<String>, Status> {
        let table = TABLE.lock();
        let live = table.iter().filter(|(_, name)| name.service.is_some());
        Ok(live.map(|(name, _)| name.clone()).collect())
    }

    fn register_for_notifications(&self, name: &str, callback: &Callback) -> Result<(), Status> {
        check_name(name)?;
        // A call to an object of our own would run at once, under the locks.
        if !callback.as_binder().is_remote() {
            return Err(Status::new(Exception::IllegalArgument, "that is not a callback"));
        }
        let (uid, mut watchers) = (Uid(binder::calling_uid()), WATCHERS.lock());
        let own = watchers.iter().filter(|watch| watch.uid == uid).count();
        if own >= WATCHES || (!uid.is_system() && watchers.len() >= APP_WATCHES) {
            return Err(Status::new(Exception::IllegalState, "too many names are being watched"));
        }
        let dead = callback.clone();
        let link = (callback.as_binder())
            .link_to_death(move || WATCHERS.lock().retain(|watch| watch.callback != dead))?;
        watchers.push(Watch { name: name.into(), uid, callback: callback.clone(), _link: link });
        if let Some(service) = self.check_service(name)? {
            let _ = callback.on_registration(name, &service);
        }
        Ok(())
    }

    fn unregister_for_notifications(&self, name: &str, callback: &Callback) -> Result<(), Status> {
        let (uid, mut watchers) = (Uid(binder::calling_uid()), WATCHERS.lock());
        let same = |it: &mut Watch| it.uid == uid && it.name == name && it.callback == *callback;
        match watchers.extract_if(.., same).count() {
            0 => Err(Status::new(Exception::IllegalState, "that callback is not registered")),
            _ => Ok(()),
        }
    }
}

fn check_name(name: &str) -> Result<(), Status> {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-./".contains(&byte);
    if (1..=NAME_BYTES).contains(&name.len()) && name.bytes().all(allowed) {
        return Ok(());
    }
    let message = format!("a service's name is 1 to {NAME_BYTES} letters, digits and _-./");
    Err(Status::new(Exception::IllegalArgument, message))
}
