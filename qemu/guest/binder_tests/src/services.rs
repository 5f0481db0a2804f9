//! servicemanager.

use crate::peer::{self, Op, Peer, ask, eventually, puppet, settle};
use alloc::{string::String, sync::Arc, vec::Vec};
use binder::{Binder, Exception, Status, Strong};
use core::time::Duration;
use rt::sync::Mutex;
use servicemanager::{IServiceCallback, add, check, list, manager, wait_until};
use sys::Uid;

crate::cases![
    a_service_is_found_by_name_until_it_dies,
    a_name_belongs_to_the_uid_that_took_it,
    a_waiter_gets_the_service_that_comes_later,
    a_watcher_hears_of_each_new_service,
];

fn a_service_is_found_by_name_until_it_dies() {
    const NAME: &str = "test/mortal";
    let listed = || list().unwrap().iter().any(|name| name == NAME);
    let (first, second) = (Peer::new(), Peer::new());
    assert!(check(NAME).unwrap().is_none() && !listed());
    add(NAME, &first).unwrap();
    assert!(servicemanager::get(NAME).unwrap().as_ref() == Some(&*first) && listed());

    // The death of one that has been replaced changes nothing.
    add(NAME, &second).unwrap();
    first.kill();
    settle();
    assert_eq!(check(NAME).unwrap().as_ref(), Some(&*second));
    second.kill();
    eventually(|| check(NAME).unwrap().is_none() && !listed());
}

fn a_name_belongs_to_the_uid_that_took_it() {
    const NAME: &str = "test/owned";
    let register = |uid, name: &str| ask::<i32>(&Peer::start(uid, 1), Op::Register, &name);
    assert_eq!(register(peer::APP, NAME), Exception::Security as i32);
    assert_eq!(register(Uid(1234), NAME), 0);
    assert_eq!(register(Uid::SYSTEM, NAME), Exception::Security as i32);
    assert_eq!(register(Uid(1234), NAME), 0);
    assert_eq!(register(Uid::ROOT, NAME), 0);
    for bad in ["", "two words", "naïve", &"x".repeat(128)] {
        let refusal = add(bad, &puppet()).unwrap_err();
        assert_eq!(refusal.exception(), Some(Exception::IllegalArgument));
    }
}

fn a_waiter_gets_the_service_that_comes_later() {
    const SOON: Duration = Duration::from_millis(10);
    let peer = Peer::new();
    assert_eq!(wait_until("test/never", rt::time::after(SOON)), Ok(None));
    for (name, pool) in [("test/polled", 0), ("test/notified", 1)] {
        rt::ipc::start_pool(pool).unwrap();
        let waiter = rt::thread::spawn(|| servicemanager::wait(name)).unwrap();
        rt::thread::sleep(SOON);
        add(name, &peer).unwrap();
        assert_eq!(waiter.join().as_ref(), Ok(&*peer));
    }
}

#[derive(Default)]
struct Heard(Mutex<Vec<(String, Binder)>>);

impl IServiceCallback for Heard {
    fn on_registration(&self, name: &str, service: &Binder) -> Result<(), Status> {
        self.0.lock().push((name.into(), service.clone()));
        Ok(())
    }
}

fn a_watcher_hears_of_each_new_service() {
    const NAME: &str = "test/watched";
    let (heard, services) = (Arc::new(Heard::default()), [puppet(), puppet(), puppet()]);
    let callback = Strong::<dyn IServiceCallback>::new(heard.clone());
    add(NAME, &services[0]).unwrap();
    manager().register_for_notifications(NAME, &callback).unwrap();
    add("test/unwatched", &services[2]).unwrap();
    add(NAME, &services[1]).unwrap();
    manager().unregister_for_notifications(NAME, &callback).unwrap();
    add(NAME, &services[2]).unwrap();
    settle();
    assert_eq!(*heard.0.lock(), [0, 1].map(|index| (NAME.into(), services[index].clone())));
    assert!(manager().unregister_for_notifications(NAME, &callback).is_err());
}
