//! How much a process matters: Android's `oom_adj`, from what it hosts and who depends on it.
//!
//! Nothing is recomputed for the whole system. A manager marks a process when its part in it
//! changes, and only that process and those that serve it are weighed again.

use alloc::vec::Vec;
use core::{fmt, mem};

use morula_api::{TrimLevel, Uid};

use super::{ProcessId, Processes};
use crate::Effect;
use crate::activities::Presence;
use crate::system::System;

/// How expendable a process is: the higher, the sooner it is killed. The values are Android's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Adj(pub i16);

impl Adj {
    /// system_server itself.
    pub const SYSTEM: Self = Self(-900);
    /// An app that the system keeps running.
    pub const PERSISTENT: Self = Self(-800);
    /// It is important to a persistent app.
    pub const PERSISTENT_SERVICE: Self = Self(-700);
    /// In front, or in a callback that the system waits for.
    pub const FOREGROUND: Self = Self(0);
    /// On the screen, or serving the app in front.
    pub const VISIBLE: Self = Self(100);
    /// It has a foreground service, or has yet to save an activity's state.
    pub const PERCEPTIBLE: Self = Self(200);
    /// It has a started service.
    pub const SERVICE: Self = Self(500);
    /// Home, while hidden.
    pub const HOME: Self = Self(600);
    /// The app that the user left last.
    pub const PREVIOUS: Self = Self(700);
    /// It has only stopped activities.
    pub const CACHED: Self = Self(900);
    /// It hosts nothing.
    pub const CACHED_EMPTY: Self = Self(950);

    /// Whether the user would not notice if the process ran slowly.
    pub fn is_background(self) -> bool {
        self > Self::PERCEPTIBLE
    }
}

impl fmt::Display for Adj {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A process's `oom_adj`, and the reason for it in Android's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Importance {
    /// How expendable it is.
    pub adj: Adj,
    /// What keeps it from being more so.
    pub reason: &'static str,
}

impl Importance {
    pub(crate) const STARTING: Self = Self { adj: Adj::FOREGROUND, reason: "starting" };
    const EMPTY: Self = Self { adj: Adj::CACHED_EMPTY, reason: "cch-empty" };

    /// Returns whether that made it more important.
    fn raise(&mut self, adj: Adj, reason: &'static str) -> bool {
        let raises = adj < self.adj;
        if raises {
            *self = Self { adj, reason };
        }
        raises
    }
}

/// A reason to keep a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// It has activities.
    Activities(Presence),
    /// The system waits for a callback of a service or a receiver.
    Executing,
    /// It has a service in the foreground.
    ForegroundService,
    /// It has a started service.
    StartedService,
    /// Another app's process uses it.
    Client {
        /// That process.
        client: ProcessId,
        /// How.
        tie: Tie,
    },
    /// A process that is no app's, such as the shell, uses it.
    External,
}

/// How much of a client's importance passes to the process that serves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tie {
    /// A binding: up to [`Adj::VISIBLE`].
    Normal,
    /// A binding with `IMPORTANT` or `ABOVE_CLIENT`: up to [`Adj::PERSISTENT_SERVICE`].
    Important,
    /// A reference to a provider: up to [`Adj::FOREGROUND`].
    Provider,
}

impl Tie {
    fn ceiling(self) -> (Adj, &'static str) {
        match self {
            Self::Normal => (Adj::VISIBLE, "service"),
            Self::Important => (Adj::PERSISTENT_SERVICE, "service"),
            Self::Provider => (Adj::FOREGROUND, "provider"),
        }
    }
}

/// What is kept for each process between weighings.
#[derive(Debug, Default)]
pub(super) struct Standing {
    marked: bool,
    /// What the kernel was last told.
    announced: Option<Adj>,
    /// Those that named it as a client when they were last weighed.
    servers: Vec<ProcessId>,
    clients: Vec<(ProcessId, Tie)>,
    /// It has had an activity on the screen since it was last told that none is.
    showed_ui: bool,
}

impl Processes {
    pub(crate) fn mark(&mut self, id: ProcessId) {
        if let Some(process) = self.records.get_mut(id)
            && !mem::replace(&mut process.standing.marked, true)
        {
            self.marked.push(id);
        }
    }

    pub(crate) fn has_marked(&self) -> bool {
        !self.marked.is_empty()
    }

    /// Cuts the ties of a process that has gone.
    pub(super) fn untie(&mut self, id: ProcessId, standing: &Standing) {
        standing.servers.iter().for_each(|&server| self.mark(server));
        self.leave_clients(id, &standing.clients);
    }

    fn leave_clients(&mut self, server: ProcessId, clients: &[(ProcessId, Tie)]) {
        for &(client, _) in clients {
            if let Some(client) = self.records.get_mut(client) {
                client.standing.servers.retain(|&other| other != server);
            }
        }
    }

    /// Sets a process's importance to what it has of its own, and notes who its clients are.
    /// Returns whether it has just left the screen.
    fn weigh_alone(&mut self, id: ProcessId, claims: impl FnOnce(&mut dyn FnMut(Claim))) -> bool {
        let mut clients = mem::take(&mut self.records[id].standing.clients);
        self.leave_clients(id, &clients);
        clients.clear();

        let process = &mut self.records[id];
        let mut own = if process.attached { Importance::EMPTY } else { Importance::STARTING };
        if process.is_persistent() {
            own.raise(Adj::PERSISTENT, "fixed");
        }
        if process.instrumented {
            own.raise(Adj::FOREGROUND, "instrumentation");
        }
        let mut presence = Presence::None;
        claims(&mut |claim| {
            let (adj, reason) = match claim {
                Claim::Client { client, tie } => return clients.push((client, tie)),
                Claim::Activities(activities) => {
                    presence = activities;
                    activities_adj(activities)
                }
                Claim::Executing => (Adj::FOREGROUND, "executing"),
                Claim::External => (Adj::FOREGROUND, "ext-provider"),
                Claim::ForegroundService => (Adj::PERCEPTIBLE, "fg-service"),
                Claim::StartedService => (Adj::SERVICE, "started-services"),
            };
            own.raise(adj, reason);
        });
        process.importance = own;
        let left_screen = process.standing.showed_ui && presence < Presence::Stopping;
        process.standing.showed_ui ^= left_screen;
        process.standing.showed_ui |= presence >= Presence::Visible;

        clients.retain(|&(client, _)| client != id && self.records.contains_key(client));
        clients.iter().for_each(|&(client, _)| self.records[client].standing.servers.push(id));
        self.records[id].standing.clients = clients;
        left_screen
    }

    /// Raises a process to what its clients lend it. Returns whether that changed anything.
    fn borrow_from_clients(&mut self, id: ProcessId) -> bool {
        let mut importance = self[id].importance;
        let mut raised = false;
        for &(client, tie) in &self[id].standing.clients {
            let (ceiling, reason) = tie.ceiling();
            raised |= importance.raise(self[client].importance.adj.max(ceiling), reason);
        }
        self.records[id].importance = importance;
        raised
    }
}

fn activities_adj(presence: Presence) -> (Adj, &'static str) {
    match presence {
        Presence::Top => (Adj::FOREGROUND, "top-activity"),
        Presence::Visible => (Adj::VISIBLE, "vis-activity"),
        Presence::Stopping => (Adj::PERCEPTIBLE, "stop-activity"),
        Presence::Home => (Adj::HOME, "home"),
        Presence::Previous => (Adj::PREVIOUS, "previous"),
        Presence::Stopped => (Adj::CACHED, "cch-act"),
        Presence::None => (Adj::CACHED_EMPTY, "cch-empty"),
    }
}

impl System {
    /// Weighs the marked processes and all that serve them. Each starts again from what it has
    /// of its own, so that processes which serve each other cannot hold one another up.
    pub(crate) fn weigh(&mut self, claims: impl Fn(ProcessId, Uid, &mut dyn FnMut(Claim))) {
        let processes = &mut self.processes;
        let mut next = 0;
        while let Some(&id) = processes.marked.get(next) {
            next += 1;
            let Some(process) = processes.get(id) else { continue };
            let (uid, servers) = (process.uid, process.standing.servers.len());
            (0..servers).for_each(|n| processes.mark(processes[id].standing.servers[n]));
            if processes.weigh_alone(id, |claim| claims(id, uid, claim)) && processes[id].attached {
                self.effects
                    .push_back(Effect::TrimMemory { process: id, level: TrimLevel::UI_HIDDEN });
            }
        }

        let mut marked = mem::take(&mut processes.marked);
        marked.retain(|&id| processes.records.contains_key(id));
        while marked.iter().fold(false, |raised, &id| processes.borrow_from_clients(id) | raised) {}

        for id in marked.drain(..) {
            let process = &mut processes.records[id];
            let adj = process.importance.adj;
            process.standing.marked = false;
            process.last_changed = self.now;
            if let Some(pid) = process.pid
                && process.standing.announced.replace(adj) != Some(adj)
            {
                self.effects.push_back(Effect::OomAdj { pid, adj });
            }
        }
        processes.marked = marked;
    }
}
