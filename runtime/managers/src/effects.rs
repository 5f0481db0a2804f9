//! What the managers ask of the world.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use morula_api::{
    ApplicationInfo, ClientTransaction, ComponentName, Pid, ProviderInfo, TrimLevel, Uid,
};

use crate::activities::LaunchReport;
use crate::components::ComponentEffect;
use crate::processes::{Adj, Death, Overdue, ProcessId};

/// Something for system_server to do. Effects must be carried out in order. Calls to apps are
/// oneway; if one cannot be delivered, [kill](crate::Managers::kill_process) the process.
#[derive(Debug)]
pub enum Effect {
    /// Have zygote fork, and tell [`Managers::process_forked`](crate::Managers::process_forked).
    StartProcess {
        /// The child attaches with this one's [`start_sequence`](ProcessId::start_sequence).
        process: ProcessId,
        /// The uid for the child to drop to.
        uid: Uid,
        /// The name for it to take.
        name: Arc<str>,
    },
    /// Have a process that has just attached create its `Application`.
    BindApplication {
        /// The process.
        process: ProcessId,
        /// Its app.
        application: Arc<ApplicationInfo>,
        /// The providers that it creates first, in order.
        providers: Vec<Arc<ProviderInfo>>,
    },
    /// Send a transaction to an activity.
    Transaction {
        /// The process that the activity is in.
        process: ProcessId,
        /// What it is to do.
        transaction: ClientTransaction,
    },
    /// Something for a service, a receiver, a provider, or a client of one.
    Component(Box<ComponentEffect>),
    /// Ask a process to give memory back.
    TrimMemory {
        /// The process.
        process: ProcessId,
        /// How urgently.
        level: TrimLevel,
    },
    /// Tell the kernel how expendable a process now is.
    OomAdj {
        /// The process.
        pid: Pid,
        /// Its `oom_adj`.
        adj: Adj,
    },
    /// Report an ANR.
    NotResponding {
        /// The process.
        process: ProcessId,
        /// Its name.
        name: Arc<str>,
        /// Its pid.
        pid: Pid,
        /// What it has not done.
        overdue: Overdue,
        /// Whether the user can see it, and so is to choose between waiting and killing it.
        /// If not, it is killed next.
        visible: bool,
    },
    /// Log that an activity has not reported in time. The system goes on without it.
    ActivityTimedOut {
        /// The activity.
        activity: ComponentName,
        /// Android's word for what it was told to do, such as `pause`.
        step: &'static str,
    },
    /// Kill a process.
    Kill(Pid),
    /// A process is off the books: say why in the log, and drop what was kept for it.
    ProcessGone {
        /// No later effect names it.
        process: ProcessId,
        /// Its name.
        name: Arc<str>,
        /// Its pid, if it got as far as having one.
        pid: Option<Pid>,
        /// Why it went.
        death: Death,
        /// Whether the user could see one of its activities.
        visible: bool,
    },
    /// A launch has ended. The first that resumes home completes the boot.
    LaunchEnded(LaunchReport),
    /// [`Activities::visible`](crate::activities::Activities::visible) has changed.
    VisibleChanged,
}
