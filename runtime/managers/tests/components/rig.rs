//! Stands in for system_server's shell, for zygote, and for apps, and writes down what they see.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::time::Duration;

use binder::Binder;
use managers::components::{Acquisition, Client, ComponentEffect, Notice, Ordered, Registration};
use managers::packages::{PackageManager, Signer};
use managers::processes::{Adj, Death, ProcessId};
use managers::{Caller, Effect, Managers};
use morula_api::{
    BindFlags, BroadcastOptions, BroadcastResult, ComponentError, ConnectionEvent, Delivery,
    Intent, IntentFilter, Manifest, Pid, Senders, ServiceCommand, ServiceReport, ServiceToken,
    Start, StartMode, Uid,
};

pub type Result<T> = std::result::Result<T, ComponentError>;

pub const SHELL: Caller = Caller { pid: Pid(2), uid: Uid::ROOT };
pub const SECOND: Duration = Duration::from_secs(1);
pub const MOMENT: Duration = Duration::from_millis(1);
pub const ACTION: &str = "test.ACTION";

/// The package `test.NAME`. `top` goes before `<application>`, and `a:` is the Android namespace.
pub fn app_with(name: &str, top: &str, attributes: &str, components: &str) -> Manifest {
    let xml = format!(
        r#"<manifest xmlns:a="http://schemas.android.com/apk/res/android" package="test.{name}">
            {top}<application {attributes}><receiver a:name=".Wake"/>{components}</application>
        </manifest>"#
    );
    let parsed = manifest::parse(Path::new("test"), xml.as_bytes(), &Default::default());
    parsed.unwrap().complete().unwrap()
}

pub fn app(name: &str, components: &str) -> Manifest {
    app_with(name, "", "", components)
}

pub fn uses(permission: &str) -> String {
    format!(r#"<uses-permission a:name="{permission}"/>"#)
}

/// The intent for `NAME/.Class`.
pub fn to(component: &str) -> Intent {
    Intent::explicit(format!("test.{component}").parse().unwrap())
}

pub fn action() -> Intent {
    Intent::new().with_action(ACTION)
}

/// What a receiver does, beyond adding its name to the result's data.
#[derive(Clone, Copy, PartialEq)]
pub enum Habit {
    Abort,
    Hold,
    SwapExtras,
}

enum Work {
    Attach,
    Effect(Box<ComponentEffect>),
}

pub struct Process {
    pub caller: Caller,
    name: String,
    inbox: VecDeque<Work>,
    services: BTreeMap<ServiceToken, String>,
}

impl Process {
    pub fn tokens(&self) -> impl Iterator<Item = (Caller, ServiceToken)> {
        self.services.keys().map(|&token| (self.caller, token))
    }
}

#[derive(Default)]
pub struct Rig {
    pub managers: Managers,
    pub now: Duration,
    /// The processes that are really alive, whatever the managers believe.
    pub live: BTreeMap<ProcessId, Process>,
    /// Processes of these names take no step.
    pub hung: Vec<String>,
    /// Processes of these names attach, but create no provider.
    pub mute: Vec<String>,
    pub start_mode: StartMode,
    pub wants_rebind: bool,
    pub binds_null: bool,
    pub habits: BTreeMap<&'static str, Habit>,
    /// The broadcasts that receivers have not finished.
    pub held: Vec<(Caller, u64)>,
    /// What the senders of ordered broadcasts have been given.
    pub results: Vec<BroadcastResult>,
    pub forks: usize,
    pub log: Vec<String>,
}

fn short(name: impl ToString) -> String {
    name.to_string().replace("test.", "")
}

fn describe(start: &Start) -> String {
    let flags = start.flags.iter_names().map(|(flag, _)| flag);
    let marks = start.intent.is_none().then_some("empty").into_iter().chain(flags);
    marks.fold(start.id.0.to_string(), |text, mark| text + " " + mark)
}

/// The number under which an app waits for the result of a broadcast.
const RESULT: Registration = Registration(u64::MAX);

impl Rig {
    pub fn new(apps: impl IntoIterator<Item = Manifest>) -> Self {
        let mut packages = PackageManager::default();
        for manifest in apps {
            packages.install(manifest, Signer::Image).unwrap();
        }
        Self { managers: Managers::new(packages), now: 1000 * SECOND, ..Self::default() }
    }

    /// One event, as system_server runs it. No app runs.
    pub fn event<T>(&mut self, event: impl FnOnce(&mut Managers) -> T) -> T {
        self.managers.advance(self.now);
        let result = event(&mut self.managers);
        while let Some(effect) = self.managers.next_effect() {
            match effect {
                Effect::StartProcess { process, uid, name } => self.fork(process, uid, &name),
                Effect::Kill(pid) => self.live.retain(|_, process| process.caller.pid != pid),
                Effect::BindApplication { process, providers, .. } => {
                    for info in providers {
                        self.route(ComponentEffect::InstallProvider(process, info));
                    }
                }
                Effect::Component(effect) => self.route(*effect),
                Effect::NotResponding { name, overdue, .. } => {
                    self.log.push(short(format_args!("ANR in {name}: {overdue}")));
                }
                Effect::ProcessGone { name, death, .. }
                    if !matches!(death, Death::Died | Death::Crashed) =>
                {
                    self.log.push(short(format_args!("{name} killed: {death:?}")));
                }
                _ => {}
            }
        }
        result
    }

    fn fork(&mut self, id: ProcessId, uid: Uid, name: &str) {
        self.forks += 1;
        let caller = Caller { pid: Pid(100 + self.forks as u32), uid };
        let (name, inbox) = (short(name), [Work::Attach].into());
        self.live.insert(id, Process { caller, name, inbox, services: BTreeMap::new() });
        self.managers.process_forked(id, caller.pid);
    }

    fn route(&mut self, effect: ComponentEffect) {
        use ComponentEffect::*;
        match effect {
            Notify(Client::System, _, Notice::Completed(result)) => self.results.push(result),
            Notify(Client::System, ..) | Warn(_) => {}
            Service(process, ..)
            | Receiver(process, ..)
            | InstallProvider(process, _)
            | Configuration(process, _)
            | Notify(Client::App(process), ..) => {
                self.live
                    .entry(process)
                    .and_modify(|it| it.inbox.push_back(Work::Effect(effect.into())));
            }
        }
    }

    /// The processes that have something to do.
    pub fn runnable(&self) -> impl Iterator<Item = ProcessId> {
        let is_ready = |it: &Process| !it.inbox.is_empty() && !self.hung.contains(&it.name);
        self.live.iter().filter(move |(_, it)| is_ready(it)).map(|(&id, _)| id)
    }

    /// Lets a process do the next thing that it has been asked.
    pub fn step(&mut self, id: ProcessId) {
        let process = self.live.get_mut(&id).unwrap();
        let (caller, name) = (process.caller, process.name.clone());
        let Work::Effect(effect) = process.inbox.pop_front().unwrap() else {
            return self.event(|it| it.attach(caller, id.start_sequence())).map(drop).unwrap();
        };
        match *effect {
            ComponentEffect::Service(_, token, command) => self.serve(id, token, command),
            ComponentEffect::Receiver(_, class, delivery) => {
                self.receive(caller, short(class), delivery);
            }
            ComponentEffect::InstallProvider(_, info) if !self.mute.contains(&name) => {
                let class = &info.component.name;
                self.log.push(short(format_args!("{class} onCreate")));
                self.event(|it| it.providers().publish(caller, class, Binder::new(()))).unwrap();
            }
            ComponentEffect::Configuration(..) => self.log.push(format!("{name} configured")),
            ComponentEffect::Notify(_, RESULT, Notice::Broadcast(delivery)) => {
                self.log.push(format!("{name} result"));
                self.results.push(delivery.result);
                self.finish(caller, delivery.serial);
            }
            ComponentEffect::Notify(_, Registration(number), notice) => {
                self.hear(caller, format!("{name}#{number}"), notice);
            }
            _ => {}
        }
    }

    /// The start that a process is about to run.
    pub fn next_start(&self, id: ProcessId) -> String {
        let Work::Effect(next) = &self.live[&id].inbox[0] else { panic!("it has yet to attach") };
        match &**next {
            ComponentEffect::Service(.., ServiceCommand::Start(it)) => describe(it),
            _ => panic!("no start is next"),
        }
    }

    fn serve(&mut self, id: ProcessId, token: ServiceToken, command: ServiceCommand) {
        let Process { caller, services, .. } = self.live.get_mut(&id).unwrap();
        if let ServiceCommand::Create(class) = &command {
            assert!(!services.values().any(|it| *it == short(class)), "two instances of {class}");
            services.insert(token, short(class));
        }
        let (caller, mut line) = (*caller, format!("{} {}", services[&token], command.name()));
        let report = match command {
            ServiceCommand::Start(start) => {
                line += &format!(" {}", describe(&start));
                ServiceReport::Started(self.start_mode)
            }
            ServiceCommand::Bind(_) => {
                ServiceReport::Bound((!self.binds_null).then(|| Binder::new(())))
            }
            ServiceCommand::Unbind(_) => ServiceReport::Unbound { wants_rebind: self.wants_rebind },
            ServiceCommand::Destroy => {
                services.remove(&token);
                ServiceReport::Done
            }
            _ => ServiceReport::Done,
        };
        self.log.push(line);
        self.event(|it| it.services().report(caller, report)).unwrap();
    }

    fn hear(&mut self, caller: Caller, who: String, notice: Notice) {
        let news = match notice {
            Notice::Broadcast(delivery) => return self.receive(caller, who, delivery),
            Notice::Connection(_, ConnectionEvent::Connected(_)) => "Connected".into(),
            Notice::Connection(_, event) => format!("{event:?}"),
            Notice::Provider(outcome) => format!("{:?}", outcome.map(drop).map_err(|it| it.kind())),
            Notice::Change { uri, receipt } => {
                self.event(|it| it.providers().change_handled(caller, receipt)).unwrap();
                format!("changed {}", uri.path().unwrap_or_default())
            }
            Notice::Completed(_) => panic!("that is for the system alone"),
        };
        self.log.push(format!("{who} {news}"));
    }

    fn receive(&mut self, caller: Caller, who: String, delivery: Delivery) {
        let Delivery { serial, intent, mut result, initial_sticky, .. } = delivery;
        let habit = self.habits.get(&*who).copied();
        let mut line = who.clone();
        line.extend(intent.extras().get_int("n").map(|n| format!(" {n}")));
        line.extend(initial_sticky.then_some(" sticky"));
        self.log.push(line);
        result.code += 1;
        result.data = Some(format!("{}[{who}]", result.data.as_deref().unwrap_or("")).into());
        match habit {
            Some(Habit::Hold) => return self.held.push((caller, serial)),
            Some(Habit::SwapExtras) => {
                result.extras.remove("old");
                result.extras.put("new", true);
            }
            _ => {}
        }
        let abort = habit == Some(Habit::Abort);
        self.event(|it| it.broadcasts().finish(caller, serial, Some(result), abort)).unwrap();
    }

    pub fn finish(&mut self, caller: Caller, serial: u64) {
        self.event(|it| it.broadcasts().finish(caller, serial, None, false)).unwrap();
    }

    /// Runs the apps until none has anything to do.
    pub fn settle(&mut self) {
        for _ in 0..1_000_000 {
            let Some(process) = self.runnable().next() else { return };
            self.step(process);
        }
        panic!("the system does not settle");
    }

    pub fn settled<T>(&mut self, event: impl FnOnce(&mut Managers) -> T) -> T {
        let result = self.event(event);
        self.settle();
        result
    }

    /// Lets time pass, from each deadline to the next.
    pub fn wait(&mut self, time: Duration) {
        let end = self.now + time;
        loop {
            let next = self.managers.next_deadline().filter(|&at| at <= end);
            self.now = next.unwrap_or(end).max(self.now);
            self.settled(|_| ());
            if next.is_none() {
                return;
            }
        }
    }

    /// Fails unless this is all that has happened since the last look.
    #[track_caller]
    pub fn saw(&mut self, lines: &[&str]) {
        assert_eq!(self.take_log(), lines);
    }

    /// Fails unless `lines` happen exactly `time` from now, and nothing before.
    #[track_caller]
    pub fn saw_after(&mut self, time: Duration, lines: &[&str]) {
        self.wait(time - MOMENT);
        self.saw(&[]);
        self.wait(MOMENT);
        self.saw(lines);
    }

    pub fn take_log(&mut self) -> Vec<String> {
        std::mem::take(&mut self.log)
    }

    pub fn uid(&self, name: &str) -> Uid {
        self.managers.packages().application(&format!("test.{name}")).unwrap().uid
    }

    pub fn process(&self, name: &str) -> Option<ProcessId> {
        self.live.iter().find(|(_, process)| process.name == name).map(|(&id, _)| id)
    }

    pub fn adj(&self, name: &str) -> Adj {
        self.managers.processes()[self.process(name).unwrap()].importance.adj
    }

    /// The main process of an app, which is started if need be.
    pub fn caller(&mut self, name: &str) -> Caller {
        if self.process(name).is_none() {
            let seen = self.log.len();
            self.send(SHELL, to(&format!("{name}/.Wake"))).unwrap();
            self.log.truncate(seen);
        }
        self.live[&self.process(name).unwrap()].caller
    }

    /// The process and the token of a running service.
    pub fn service(&self, name: &str) -> (Caller, ServiceToken) {
        let all = self.live.values().flat_map(|it| it.services.iter().map(move |s| (it.caller, s)));
        let mut found = all.filter(|(_, (_, class))| *class == name);
        found.next().map(|(caller, (&token, _))| (caller, token)).unwrap()
    }

    /// Ends a process, and tells the managers.
    pub fn end(&mut self, name: &str, death: Death) {
        let process = self.process(name).unwrap();
        self.live.remove(&process);
        self.held.retain(|(caller, _)| self.live.values().any(|it| it.caller == *caller));
        self.settled(|it| it.process_died(process, death));
    }

    pub fn kill(&mut self, name: &str) {
        self.end(name, Death::Died);
    }

    pub fn start(&mut self, caller: Caller, intent: Intent) -> Result<()> {
        self.settled(|it| it.services().start(caller, intent, false)).map(drop)
    }

    pub fn stop(&mut self, intent: Intent) -> bool {
        self.settled(|it| it.services().stop(SHELL, &intent)).unwrap()
    }

    pub fn bind(&mut self, client: &str, id: u64, intent: Intent, flags: BindFlags) -> Result<()> {
        let caller = self.caller(client);
        self.settled(|it| it.services().bind(caller, Registration(id), intent, flags))
    }

    pub fn unbind(&mut self, client: &str, id: u64) -> Result<()> {
        let caller = self.caller(client);
        self.settled(|it| it.services().unbind(caller, Registration(id)))
    }

    pub fn send(&mut self, caller: Caller, intent: Intent) -> Result<()> {
        self.send_with(caller, intent, &BroadcastOptions::default())
    }

    pub fn send_with(
        &mut self,
        caller: Caller,
        intent: Intent,
        how: &BroadcastOptions,
    ) -> Result<()> {
        self.settled(|it| it.broadcasts().send(caller, intent, how, None))
    }

    pub fn send_ordered(&mut self, caller: Caller, intent: Intent, initial: BroadcastResult) {
        let (how, ordered) =
            (BroadcastOptions::default(), Ordered { initial, result_to: Some(RESULT) });
        self.settled(|it| it.broadcasts().send(caller, intent, &how, Some(ordered))).unwrap();
    }

    pub fn register(
        &mut self,
        client: &str,
        id: u64,
        priority: i32,
        from: Senders,
    ) -> Option<Intent> {
        let caller = self.caller(client);
        let filter = IntentFilter::new().with_action(ACTION).with_priority(priority);
        self.settled(|it| it.broadcasts().register(caller, Registration(id), filter, from)).unwrap()
    }

    /// Returns whether the provider was ready.
    pub fn acquire(
        &mut self,
        client: &str,
        id: u64,
        authority: &str,
        stable: bool,
    ) -> Result<bool> {
        let caller = self.caller(client);
        let request = Acquisition { authority, stable, on_main_thread: false, is_alive: |_| true };
        let ready = self.settled(|it| it.providers().acquire(caller, Registration(id), request))?;
        Ok(ready.is_some())
    }

    pub fn release(&mut self, client: &str, id: u64) {
        let caller = self.caller(client);
        self.settled(|it| it.providers().release(caller, Registration(id))).unwrap();
    }
}
