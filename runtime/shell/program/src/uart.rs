//! The console, on the kernel's UART.

use crate::job::Job;
use alloc::{collections::BTreeMap, string::String, sync::Arc};
use link::Platform;
use rt::sync::Mutex;
use shell::console::{Console, JobId, NoThread, Port};
use sys::Priority;

/// It is taken before a job's own lock, never after.
static CONSOLE: Mutex<Option<Console<Uart>>> = Mutex::new(None);

#[derive(Default)]
pub struct Uart {
    jobs: BTreeMap<JobId, Arc<Job>>,
}

pub fn open(platform: Platform, build_id: u64, script: Option<String>) {
    let mut console = CONSOLE.lock();
    *console = Some(Console::new(Uart::default(), platform, build_id, script));
}

pub fn console<T>(action: impl FnOnce(&mut Console<Uart>) -> T) -> T {
    action(CONSOLE.lock().as_mut().expect("jobs start only once the console is open"))
}

impl Port for Uart {
    fn write(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty()
            && let Ok(len) = sys::console_write(bytes)
        {
            bytes = &bytes[len..];
        }
    }

    fn start(&mut self, id: JobId, script: String, status: u8) -> Result<(), NoThread> {
        let job = Arc::new(Job::new(id));
        let running = job.clone();
        rt::thread::start(move || {
            let _ = sys::set_priority(Priority::SYSTEM);
            let outcome = running.run_script(&script, status);
            console(|console| {
                console.port().jobs.remove(&id);
                console.finish(id, outcome);
            });
        })
        .map_err(|_| NoThread)?;
        self.jobs.insert(id, job);
        Ok(())
    }

    fn input(&mut self, id: JobId, bytes: &[u8]) {
        self.jobs.get(&id).inspect(|job| job.give_input(bytes));
    }

    fn cancel(&mut self, id: JobId) {
        self.jobs.remove(&id).inspect(|job| job.cancel());
    }
}
