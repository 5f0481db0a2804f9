//! The table of app processes, from the request for a fork until their death.

mod failures;
mod importance;
mod pressure;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Index;
use core::time::Duration;

use hashbrown::HashMap;
use morula_api::{ApplicationInfo, Pid, TrimLevel, Uid};
use slotmap::{Key, KeyData, SlotMap};

pub use self::failures::Overdue;
pub(crate) use self::failures::{Backoff, Crashes};
pub use self::importance::{Adj, Claim, Importance, Tie};
pub use self::pressure::{Memory, MemoryWatch};
use crate::Caller;
use crate::by_uid::ByUid;

slotmap::new_key_type! {
    /// One life of one process. The same app started again has another.
    pub struct ProcessId;
}

impl ProcessId {
    /// The number that the process must give when it attaches.
    pub fn start_sequence(self) -> u64 {
        self.data().as_ffi()
    }
}

/// An app's process.
#[derive(Debug)]
pub struct Process {
    /// Unique among the processes of its uid.
    pub name: Arc<str>,
    /// What it runs as.
    pub uid: Uid,
    /// The app whose code it runs.
    pub application: Arc<ApplicationInfo>,
    /// Known once zygote has answered or the process has attached, in whichever order.
    pub pid: Option<Pid>,
    /// Whether it can be given work.
    pub attached: bool,
    /// Whether it runs tests, which are never cut short for being slow or in the background.
    pub instrumented: bool,
    /// How much it matters.
    pub importance: Importance,
    /// When it was last weighed, which is when it last had something to do.
    last_changed: Duration,
    standing: importance::Standing,
    /// What it has been told of the present shortage of memory.
    trimmed: Option<TrimLevel>,
}

impl Process {
    pub(crate) fn new(name: Arc<str>, uid: Uid, application: Arc<ApplicationInfo>) -> Self {
        Self {
            name,
            uid,
            application,
            pid: None,
            attached: false,
            instrumented: false,
            importance: Importance::STARTING,
            last_changed: Duration::ZERO,
            standing: importance::Standing::default(),
            trimmed: None,
        }
    }

    /// Whether it is the main process of an app that the system keeps running.
    pub fn is_persistent(&self) -> bool {
        let application = &self.application;
        application.persistent && self.uid == application.uid && self.name == application.process
    }
}

/// Why a process is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Death {
    /// It exited, or something other than the managers killed it.
    #[error("it died")]
    Died,
    /// It panicked or faulted.
    #[error("it crashed")]
    Crashed,
    /// zygote could not fork it.
    #[error("zygote could not fork it")]
    NotForked,
    /// It did not attach in time.
    #[error("it did not attach in time")]
    AttachTimeout,
    /// Another process attached with its start sequence number.
    #[error("another process attached in its place")]
    Impersonated,
    /// A call to it could not be delivered.
    #[error("it does not take calls")]
    Unreachable,
    /// Its package was force-stopped.
    #[error("its package was force-stopped")]
    ForceStopped,
    /// It was in the background, and such processes were to be killed.
    #[error("it was in the background")]
    Background,
    /// The user removed its last task.
    #[error("its task was removed")]
    TaskRemoved,
    /// It was the least important, and memory was short.
    #[error("memory is low")]
    LowMemory,
    /// A callback did not return in time.
    #[error("it was not responding")]
    NotResponding,
    /// It did not create its providers in time.
    #[error("it did not publish its providers in time")]
    NotPublished,
    /// It held a stable reference to a provider whose process died.
    #[error("a provider that it depends on has died")]
    ProviderDied,
    /// It was an isolated service's, and the service has stopped.
    #[error("its isolated service has stopped")]
    IsolationEnded,
}

/// Why a process may not attach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AttachError {
    /// The number was never given out, or its process has been given up.
    #[error("no process is starting with that sequence number")]
    UnknownSequence,
    /// The number was given to another pid or uid.
    #[error("that sequence number belongs to another process")]
    WrongIdentity,
    /// A process attaches once.
    #[error("the process has attached already")]
    AlreadyAttached,
}

/// Every app process.
#[derive(Default)]
pub struct Processes {
    records: SlotMap<ProcessId, Process>,
    by_uid: ByUid<ProcessId>,
    by_pid: HashMap<Pid, ProcessId>,
    /// Those whose importance has to be worked out again.
    marked: Vec<ProcessId>,
}

impl Processes {
    /// The process, if it is still there.
    pub fn get(&self, id: ProcessId) -> Option<&Process> {
        self.records.get(id)
    }

    /// The process that has this pid.
    pub fn by_pid(&self, pid: Pid) -> Option<ProcessId> {
        self.by_pid.get(&pid).copied()
    }

    /// The process that has this uid and name.
    pub fn find(&self, uid: Uid, name: &str) -> Option<ProcessId> {
        self.of_uid(uid).find(|&id| *self[id].name == *name)
    }

    /// The processes that run as `uid`.
    pub fn of_uid(&self, uid: Uid) -> impl Iterator<Item = ProcessId> {
        self.by_uid.get(uid)
    }

    /// Every process.
    pub fn iter(&self) -> impl Iterator<Item = (ProcessId, &Process)> {
        self.records.iter()
    }

    /// Whether `caller` is the process `id`.
    pub fn is(&self, id: ProcessId, caller: Caller) -> bool {
        self.get(id).is_some_and(|it| it.pid == Some(caller.pid) && it.uid == caller.uid)
    }

    pub(crate) fn insert(&mut self, process: Process) -> ProcessId {
        let uid = process.uid;
        let id = self.records.insert(process);
        self.by_uid.insert(uid, id);
        id
    }

    pub(crate) fn set_pid(&mut self, id: ProcessId, pid: Pid) {
        self.records[id].pid = Some(pid);
        self.by_pid.insert(pid, id);
        self.mark(id);
    }

    pub(crate) fn set_instrumented(&mut self, id: ProcessId, instrumented: bool) {
        self.records.get_mut(id).into_iter().for_each(|it| it.instrumented = instrumented);
        self.mark(id);
    }

    /// A child can attach before zygote's answer has come. Its uid vouches for it until then.
    pub(crate) fn attach(
        &mut self,
        caller: Caller,
        sequence: u64,
    ) -> Result<ProcessId, AttachError> {
        let id = ProcessId::from(KeyData::from_ffi(sequence));
        let process = self.get(id).filter(|_| id.start_sequence() == sequence);
        let process = process.ok_or(AttachError::UnknownSequence)?;
        let pid_fits = match process.pid {
            Some(pid) => pid == caller.pid,
            None => self.by_pid(caller.pid).is_none(),
        };
        if process.uid != caller.uid || !pid_fits {
            return Err(AttachError::WrongIdentity);
        }
        if process.attached {
            return Err(AttachError::AlreadyAttached);
        }
        if process.pid.is_none() {
            self.set_pid(id, caller.pid);
        }
        self.records[id].attached = true;
        self.mark(id);
        Ok(id)
    }

    pub(crate) fn remove(&mut self, id: ProcessId) -> Option<Process> {
        let process = self.records.remove(id)?;
        self.by_uid.remove(process.uid, id);
        self.untie(id, &process.standing);
        if let Some(pid) = process.pid.filter(|&pid| self.by_pid(pid) == Some(id)) {
            self.by_pid.remove(&pid);
        }
        Some(process)
    }
}

impl Index<ProcessId> for Processes {
    type Output = Process;

    fn index(&self, id: ProcessId) -> &Process {
        &self.records[id]
    }
}

/// Android's shape: `PID:NAME/UID`.
impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}/{}", self.pid.unwrap_or(Pid(0)), self.name, self.uid)
    }
}
