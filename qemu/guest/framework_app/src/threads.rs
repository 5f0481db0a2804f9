//! Loopers, handlers, threads and locks. A check that fails panics.

use alloc::sync::Arc;
use core::time::Duration;
use morula_sdk::sync::{Condvar, Mutex};
use morula_sdk::{Looper, prelude::*, thread, time};

const SOON: Duration = Duration::from_millis(20);

pub struct Threads(Vec<&'static str>);

impl Activity for Threads {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let (this, dropped) = (cx.handle::<Self>(), cx.handle::<Self>());
        this.post(|this, _| this.0.push("posted"));
        dropped.post(|this, _| this.0.push("removed"));
        dropped.remove_all();
        let worker = move || {
            assert!(!Looper::main().is_current_thread());
            locks_exclude();
            a_worker_looper_keeps_order();
            this.post(|this, cx| {
                log::info!("threads done: {:?}", this.0);
                cx.finish();
            });
        };
        thread::spawn(worker).unwrap();
        Self(vec!["created"])
    }

    fn on_resume(&mut self, _: &mut ActivityContext) {
        self.0.push("resumed");
    }
}

fn locks_exclude() {
    let total = Arc::new(Mutex::new(0));
    let adders = [(); 6].map(|()| {
        let total = total.clone();
        thread::spawn(move || (0..5000).for_each(|_| *total.lock() += 1)).unwrap()
    });
    adders.into_iter().for_each(thread::JoinHandle::join);
    assert_eq!(*total.lock(), 30_000);
}

fn a_worker_looper_keeps_order() {
    let looper = Looper::spawn().unwrap();
    let handler = Handler::new(&looper);
    let trail = Arc::new((Mutex::new(String::new()), Condvar::new()));
    let mark = |letter| {
        let (trail, looper) = (trail.clone(), looper.clone());
        move || {
            assert!(looper.is_current_thread());
            trail.0.lock().push(letter);
            trail.1.notify_all();
        }
    };
    let await_len = |len| trail.1.wait_while(trail.0.lock(), |trail| trail.len() < len).clone();

    // While this is held the looper cannot get past its first task, however slow this thread is.
    let (gate, since) = (trail.0.lock(), time::uptime());
    handler.post(mark('a'));
    handler.post(mark('b'));
    handler.post_delayed(SOON, mark('c'));
    assert!(handler.post(mark('x')).unwrap().remove());
    drop(gate);
    assert_eq!(await_len(3), "abc");
    assert!(time::uptime() - since >= SOON);

    let idle = mark('i');
    looper.add_idle_handler(move || {
        idle();
        false
    });
    handler.post(|| ());
    assert_eq!(await_len(4), "abci");

    handler.post(mark('d'));
    handler.post_delayed(Duration::MAX, mark('x'));
    looper.quit_safely();
    assert!(handler.post(mark('x')).is_none());
    assert_eq!(await_len(5), "abcid");
}
