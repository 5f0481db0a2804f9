//! A queue of tasks, and the thread that runs them.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::time::Duration;
use morula_api::abi::queue::{Next, Queue};
use morula_api::abi::{Task, Ticket, Uptime};
use rt::sync::{Condvar, Mutex};
use sys::Instant;

/// The main thread's.
pub static MAIN: Looper = Looper::new();

pub fn uptime() -> Uptime {
    Uptime(rt::time::uptime().as_nanos() as u64)
}

pub fn instant(time: Uptime) -> Instant {
    if time == Uptime::NEVER { Instant::NEVER } else { rt::time::at(Duration::from_nanos(time.0)) }
}

pub struct Looper {
    queue: Mutex<Queue<Task>>,
    changed: Condvar,
    /// The thread that runs it, or zero.
    thread: AtomicUsize,
}

impl Looper {
    pub const fn new() -> Self {
        Self {
            queue: Mutex::new(Queue::new()),
            changed: Condvar::new(),
            thread: AtomicUsize::new(0),
        }
    }

    /// Makes it the calling thread's.
    pub fn claim(&self) {
        self.thread.store(rt::thread::current().0.get(), Relaxed);
    }

    pub fn is_current(&self) -> bool {
        self.thread.load(Relaxed) == rt::thread::current().0.get()
    }

    /// Runs tasks until it is told to quit.
    ///
    /// A process with no binder pool has only this thread, so nobody else can post a task. The
    /// thread then waits in binder, and serves the system's calls without a switch or a copy.
    pub fn run(&self) {
        self.claim();
        loop {
            let mut queue = self.queue.lock();
            let next = queue.next(uptime);
            if let (Next::Sleep(until), true) = (&next, rt::ipc::has_pool()) {
                drop(self.changed.wait(queue, instant(*until)));
                continue;
            }
            drop(queue);
            let mut serve_until = Instant::PAST;
            match next {
                Next::Run(task) => task.run(),
                Next::Idle(tasks) => tasks.into_iter().for_each(Task::run),
                Next::Sleep(until) => serve_until = instant(until),
                // A later thread may be given this one's id.
                Next::Quit => return self.thread.store(0, Relaxed),
            }
            if !rt::ipc::has_pool() {
                rt::ipc::serve_one(serve_until);
            }
        }
    }

    /// Queues one of the framework's own tasks, which no app can remove.
    pub fn post(&self, work: impl FnOnce() + Send + 'static) {
        self.post_at(0, uptime(), Task::new(work));
    }

    pub fn post_at(&self, owner: u64, due: Uptime, task: Task) -> Ticket {
        self.change(|queue| queue.post(owner, due, task)).unwrap_or(Ticket { due, serial: 0 })
    }

    /// Changes the queue. What `change` returns is dropped with the lock open.
    pub fn change<T>(&self, change: impl FnOnce(&mut Queue<Task>) -> T) -> T {
        let result = change(&mut self.queue.lock());
        self.changed.notify_one();
        result
    }
}
