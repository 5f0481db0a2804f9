//! Apps' processes: having them forked, calling them, and hearing of their deaths.

use crate::IZygote;
use crate::server::{self, State};
use alloc::{string::ToString, sync::Arc};
use binder::{Binder, Error, Exception, Object, Parcel, Reader, Status, Strong};
use managers::Caller;
use managers::processes::{Death, ProcessId};
use morula_api::interfaces::app::IApplicationThread;
use morula_api::{ApplicationInfo, Attachment, Binding, ComponentName, Pid, ProviderInfo, Uid};
use rt::sync::Mutex;
use slotmap::SecondaryMap;
use sys::{ExitStatus, Fault, trace::Phase};

const TAG: &str = "ActivityManager";

type Thread = Strong<dyn IApplicationThread>;

pub struct Apps {
    zygote: Strong<dyn IZygote>,
    threads: SecondaryMap<ProcessId, Thread>,
    /// Stands in for the thread of the process that is attaching.
    recorder: (Thread, Arc<Mutex<Attachment>>),
}

/// Keeps the calls that it is given, which then ride on the reply to the attach.
struct Recorder(Arc<Mutex<Attachment>>);

impl Object for Recorder {
    fn on_transact(&self, code: u32, data: &mut Reader, _: &mut Parcel) -> binder::Result<()> {
        self.0.lock().push(code, data)
    }
}

impl Apps {
    pub fn new(zygote: Strong<dyn IZygote>) -> Self {
        let calls = Arc::<Mutex<Attachment>>::default();
        let recorder = Strong::from_binder(Binder::new(Recorder(calls.clone())));
        Self { zygote, threads: SecondaryMap::new(), recorder: (recorder, calls) }
    }

    pub fn forget(&mut self, process: ProcessId) {
        self.threads.remove(process);
    }
}

impl State {
    pub fn fork(&mut self, process: ProcessId, uid: Uid, name: &str) {
        sys::mark(Phase::Fork);
        let sequence = process.start_sequence() as i64;
        let pid = match self.apps.zygote.fork(uid.0 as i32, name.as_bytes(), sequence) {
            Ok(pid) => Pid(pid as u32),
            Err(status) => {
                log::error!(target: TAG, "Cannot fork {name}: {status}");
                return self.managers.process_died(process, Death::NotForked);
            }
        };
        log::info!(target: TAG, "Start proc {pid}:{name}/{uid}");
        self.managers.process_forked(process, pid);

        let zygote = self.apps.zygote.clone();
        let link = rt::process::link_to_death(sys::Pid(pid.0), move || {
            let death = reap(&zygote, pid);
            server::with(|state| state.managers.process_died(process, death));
        });
        match link {
            Ok(link) => link.detach(),
            // It is dead already, or could die unnoticed.
            Err(_) => {
                let _ = sys::kill(sys::Pid(pid.0));
                self.managers.process_died(process, reap(&self.apps.zygote, pid));
            }
        }
    }

    /// Takes a new process on, and returns the calls that were waiting for it.
    pub fn attach(
        &mut self,
        caller: Caller,
        thread: &Thread,
        start_sequence: u64,
    ) -> Result<Attachment, Status> {
        let process = self.managers.attach(caller, start_sequence).map_err(|error| {
            log::warn!(target: TAG, "Refused to attach pid {}: {error}", caller.pid);
            Status::new(Exception::Security, error.to_string())
        })?;
        self.apps.threads.insert(process, self.apps.recorder.0.clone());
        self.carry_out_effects();
        if let Some(place) = self.apps.threads.get_mut(process) {
            *place = thread.clone();
        }
        Ok(core::mem::take(&mut self.apps.recorder.1.lock()))
    }

    pub fn bind(
        &mut self,
        process: ProcessId,
        application: &ApplicationInfo,
        providers: &[Arc<ProviderInfo>],
    ) {
        let Some((file, code_offset)) = self.files.code(application) else {
            return self.managers.kill_process(process, Death::Unreachable);
        };
        let package = application.package.clone();
        let binding = Binding {
            application: application
                .class
                .as_ref()
                .map(|class| ComponentName::new(&package, class)),
            package,
            configuration: self.managers.activity_state().configuration().clone(),
            file,
            code_offset,
            providers: providers.iter().map(|it| it.component.name.clone()).collect(),
        };
        self.call(process, |app| app.bind_application(&binding));
    }

    /// Makes a oneway call to a process. One that cannot take it is killed.
    pub fn call(&mut self, process: ProcessId, call: impl FnOnce(&Thread) -> Result<(), Status>) {
        let Some(Err(status)) = self.apps.threads.get(process).map(call) else { return };
        if status.error() == Some(Error::DeadObject) {
            return self.managers.kill_process(process, Death::Died);
        }
        log::error!(target: TAG, "Cannot call a process: {status}");
        self.managers.kill_process(process, Death::Unreachable);
    }
}

fn reap(zygote: &Strong<dyn IZygote>, pid: Pid) -> Death {
    match zygote.reap(pid.0 as i32).map(|status| ExitStatus::decode(status as u64)) {
        Ok(ExitStatus::Faulted(Fault::OutOfMemory)) => Death::LowMemory,
        Ok(ExitStatus::Exited(1..) | ExitStatus::Faulted(_)) => Death::Crashed,
        _ => Death::Died,
    }
}
