//! What happens when a receiver has no thread, or too much waits for one.

use crate::kernel::{Kernel, WAITING_LIMIT};
use binder_driver::table::Key;
use binder_driver::{Driver, MemoryGrant, Outcome, ProcessKey, ThreadKey};
use sys::binder::{Event, FlatObject, ONEWAY};
use sys::{Error, Handle, Instant, Pid, Uid};

const APP: Uid = Uid::FIRST_APP;
/// Each process has one.
const MEMORY: Handle = Handle(1);

/// A context manager whose one thread never asks for work.
struct Rig {
    kernel: Kernel,
    driver: Driver,
    processes: u32,
}

impl Rig {
    fn new() -> Self {
        let mut rig = Self { kernel: Kernel::new(0), driver: Driver::new(), processes: 0 };
        rig.start(Uid::SYSTEM);
        let node = rig.driver.create_node(&mut rig.kernel, manager(), 1).unwrap();
        rig.driver.become_context_manager(manager(), node).unwrap();
        rig
    }

    fn start(&mut self, uid: Uid) -> ThreadKey {
        let key = ProcessKey::at(self.processes);
        self.processes += 1;
        self.driver.add_process(key, Pid(self.processes), uid).unwrap();
        let create =
            |it: &mut Kernel| Ok(MemoryGrant { memory: it.create_memory()?, writable: true });
        assert_eq!(self.driver.grant_memory(&mut self.kernel, key, create), Ok(MEMORY));
        self.driver.add_thread(&mut self.kernel, key, |it| it.start_thread(key)).unwrap()
    }

    /// Sends the manager a oneway call with so many objects.
    fn tell(&mut self, from: ThreadKey, objects: u32) -> Result<(), Error> {
        let object =
            FlatObject { kind: FlatObject::MEMORY, flags: 0, value: MEMORY.0.into(), cookie: 0 };
        let data = bytemuck::cast::<_, [u32; 6]>(object).repeat(objects as usize);
        let offsets: Vec<_> = (0..objects).map(|at| at * size_of::<FlatObject>() as u32).collect();
        let (parcel, to) = (self.kernel.stage(1, ONEWAY, &data, &offsets), Handle::CONTEXT_MANAGER);
        match self.driver.call(&mut self.kernel, from, to, &parcel, None, Instant::NEVER) {
            Outcome::Return(Event::Sent) => Ok(()),
            Outcome::Return(Event::Refused(failure)) => Err(failure.error),
            outcome => panic!("{outcome:?}"),
        }
    }
}

fn manager() -> ProcessKey {
    ProcessKey::at(0)
}

#[test]
fn a_pool_that_could_not_grow_is_tried_again() {
    let mut rig = Rig::new();
    let caller = rig.start(APP);
    rig.tell(caller, 0).unwrap();
    rig.kernel.bad_luck = 1.0;
    rig.driver.configure_pool(&mut rig.kernel, manager(), 1);
    for (bad_luck, threads) in [(1.0, 0), (0.0, 1)] {
        assert_eq!(rig.kernel.lacking.pop(), Some(manager()));
        rig.kernel.bad_luck = bad_luck;
        rig.driver.retry_pool(&mut rig.kernel, manager());
        assert_eq!(rig.driver.state(manager()).pool_threads, threads);
    }
    assert_eq!(rig.kernel.lacking, []);
}

#[test]
fn an_app_has_only_so_many_calls_and_objects_waiting() {
    for (objects, calls) in [(0, WAITING_LIMIT), (15, WAITING_LIMIT / 16), (1000, 1)] {
        let mut rig = Rig::new();
        let [app, its_other_process, other_app, system] =
            [APP, APP, Uid(APP.0 + 1), Uid::SYSTEM].map(|uid| rig.start(uid));
        (0..calls).for_each(|_| rig.tell(app, objects).unwrap());
        assert_eq!(rig.tell(app, objects), Err(Error::ReceiverFull));
        assert_eq!(rig.tell(its_other_process, 0), Err(Error::ReceiverFull));
        assert_eq!(rig.tell(other_app, objects), Ok(()));
        (0..2 * WAITING_LIMIT).for_each(|_| rig.tell(system, 0).unwrap());
    }
}
