//! Stands in for system_server's shell, for zygote, and for apps that behave as the test app does.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::time::Duration;

use conformance::{Deed, Event, Failure, Instance, PACKAGE, Task};
use managers::activities::Started;
use managers::packages::{PackageManager, Settings, Signer};
use managers::processes::{Death, ProcessId};
use managers::{Caller, Effect, Managers};
use morula_api::{
    ActivityHost, ActivityToken, Bundle, Callback, ClientTransaction, ComponentName, FinishScope,
    Intent, IntentFlags, Lifecycle, Manifest, Pid, ResultCode, Stage, StartError, StartRequest,
    Step, Uid,
};

pub const SHELL: Caller = Caller { pid: Pid(2), uid: Uid::ROOT };
pub const HOME: &str = "test.home";

const TEST_APP: &str = include_str!("../../../../qemu/guest/activity_tests/AndroidManifest.xml");

fn parse(xml: &str) -> Manifest {
    let parsed = manifest::parse(Path::new("test"), xml.as_bytes(), &Default::default());
    parsed.unwrap().complete().unwrap()
}

/// A manifest with this `<application>`, in which `a:` is the Android namespace.
pub fn app(package: &str, application: &str) -> Manifest {
    let namespace = "http://schemas.android.com/apk/res/android";
    parse(&format!(
        r#"<manifest xmlns:a="{namespace}" package="{package}">{application}</manifest>"#
    ))
}

/// An app with an exported `.Main` and a private `.Second`.
pub fn plain_app(package: &str) -> Manifest {
    app(
        package,
        r#"<application><activity a:name=".Main" a:exported="true"/><activity a:name=".Second"/></application>"#,
    )
}

/// The intent for `package/.Class`.
pub fn to(component: &str) -> Intent {
    Intent::explicit(component.parse().unwrap())
}

/// The system's side.
pub struct World {
    pub managers: Managers,
    pub now: Duration,
    /// The effects so far, but for transactions.
    pub effects: Vec<Effect>,
    pub events: Vec<Event>,
    /// The processes that are really alive, whatever the managers believe.
    pub live: BTreeMap<ProcessId, Process>,
    last_pid: u32,
}

pub struct Process {
    pub caller: Caller,
    /// It takes no step.
    pub hung: bool,
    attached: bool,
    inbox: VecDeque<ClientTransaction>,
    instances_made: i32,
}

pub struct Actor {
    pub process: ProcessId,
    pub token: ActivityToken,
    pub name: ComponentName,
    pub intent: Intent,
    pub instance: Instance,
    finishing: bool,
    /// The last of the seven main callbacks that the instance got.
    last: &'static str,
}

pub struct Rig {
    pub world: World,
    pub actors: Vec<(Lifecycle, Actor)>,
}

impl World {
    /// One event, as system_server runs it.
    pub fn event<T>(&mut self, event: impl FnOnce(&mut Managers) -> T) -> T {
        self.managers.advance(self.now);
        let result = event(&mut self.managers);
        while let Some(effect) = self.managers.next_effect() {
            match effect {
                Effect::Transaction { process, transaction } => {
                    self.live.entry(process).and_modify(|it| it.inbox.push_back(transaction));
                    continue;
                }
                Effect::StartProcess { process, uid, .. } => self.fork(process, uid),
                Effect::Kill(pid) => self.live.retain(|_, process| process.caller.pid != pid),
                _ => {}
            }
            self.effects.push(effect);
        }
        result
    }

    fn fork(&mut self, id: ProcessId, uid: Uid) {
        self.last_pid += 1;
        let (caller, inbox) = (Caller { pid: Pid(self.last_pid), uid }, VecDeque::new());
        self.live
            .insert(id, Process { caller, hung: false, attached: false, inbox, instances_made: 0 });
        self.managers.process_forked(id, caller.pid);
    }

    fn start(
        &mut self,
        caller: Caller,
        from: Option<ActivityToken>,
        deed: &Bundle,
    ) -> Result<(), StartError> {
        let Some(intent) = deed.get_intent("start").cloned() else { return Ok(()) };
        let request_code = deed.get_int("request").map(i32::cast_unsigned);
        let request = StartRequest { from, request_code, ..intent.into() };
        self.event(|managers| managers.activities().start(caller, request)).map(drop)
    }
}

/// An actor, while it runs.
struct Running<'a>(&'a mut Actor, &'a mut World, Caller);

impl Running<'_> {
    fn obey(&mut self, deed: &Bundle) -> Result<(), StartError> {
        self.1.start(self.2, Some(self.0.token), deed)?;
        if let Some(code) = deed.get_int("finish") {
            self.finish(ResultCode(code));
        }
        Ok(())
    }

    fn finish(&mut self, code: ResultCode) {
        let Self(actor, world, caller) = self;
        if !std::mem::replace(&mut actor.finishing, true) {
            let scope = FinishScope::Activity;
            let _ =
                world.event(|it| it.activities().finish(*caller, actor.token, code, None, scope));
        }
    }

    /// Android's diagram of an activity's life.
    fn check_transition(&mut self, callback: &'static str) {
        let (after, is_main): (&[&str], _) = match callback {
            "Create" => (&["", "Destroy"], true),
            "Start" => (&["Create", "Restart"], true),
            "Resume" => (&["Start", "Pause"], true),
            "Pause" => (&["Resume"], true),
            "Stop" => (&["Start", "Pause"], true),
            "Restart" => (&["Stop"], true),
            "Destroy" => (&["Create", "Stop"], true),
            "NewIntent" | "ActivityResult" => (&["Start", "Pause"], false),
            "SaveInstanceState" => (&["Stop"], false),
            "TopResumedActivityChanged" | "UserLeaveHint" => (&["Resume"], false),
            _ => return,
        };
        assert!(after.contains(&self.0.last), "{}: {callback} after {}", self.0.name, self.0.last);
        if is_main {
            self.0.last = callback;
        }
    }
}

impl ActivityHost for Running<'_> {
    fn perform(&mut self, step: Step<'_>) {
        let name = &step.name()["on".len()..];
        self.check_transition(name);
        let Self(actor, world, caller) = self;
        let mut callback = String::from(name);
        let mut goes_back = false;
        match step {
            Step::Create(_) => {
                let process = world.live.entry(actor.process);
                process.and_modify(|process| {
                    process.instances_made += 1;
                    actor.instance = Instance(process.instances_made);
                });
            }
            Step::SaveInstanceState(state) => state.put("instance", actor.instance.0),
            Step::RestoreInstanceState(state) => {
                callback += &format!("({})", state.get_int("instance").unwrap())
            }
            Step::TopResumedActivityChanged(is_top) => callback += &format!("({is_top})"),
            Step::ActivityResult(result) => {
                callback += &format!("({},{})", result.request_code, result.code.0)
            }
            Step::BackPressed => {
                goes_back =
                    world.event(|it| it.activities().go_back(*caller, actor.token)) == Ok(true);
            }
            _ => {}
        }
        if actor.name.package() != HOME {
            world.events.push(Event {
                instance: actor.instance,
                class: actor.name.class().into(),
                callback,
            });
        }
        if let Some(deed) = actor.intent.extras().get_bundle(name).cloned() {
            let _ = self.obey(&deed);
        }
        if goes_back {
            self.finish(ResultCode::CANCELED);
        }
    }

    fn is_finishing(&self) -> bool {
        self.0.finishing
    }
}

impl Rig {
    /// A system that has booted to home, with the test app and `others` installed.
    pub fn new(others: impl IntoIterator<Item = Manifest>) -> Self {
        let home = app(
            HOME,
            r#"<application><activity a:name=".Home" a:exported="true" a:launchMode="singleTask" a:stateNotNeeded="true">
                <intent-filter>
                    <action a:name="android.intent.action.MAIN"/>
                    <category a:name="android.intent.category.HOME"/>
                    <category a:name="android.intent.category.DEFAULT"/>
                </intent-filter>
            </activity></application>"#,
        );
        let mut packages = PackageManager::default();
        for manifest in [home, parse(TEST_APP)].into_iter().chain(others) {
            packages.install(manifest, Signer::Image).unwrap();
        }
        let world = World {
            managers: Managers::new(packages),
            now: Duration::from_secs(1000),
            effects: Vec::new(),
            events: Vec::new(),
            live: BTreeMap::new(),
            last_pid: 100,
        };
        let mut rig = Self { world, actors: Vec::new() };
        rig.settled(Managers::system_ready).unwrap();
        rig.world.effects.clear();
        rig
    }

    /// The processes that have something to do.
    pub fn runnable(&self) -> Vec<ProcessId> {
        let busy = self
            .world
            .live
            .iter()
            .filter(|(_, it)| !it.hung && (!it.attached || !it.inbox.is_empty()));
        busy.map(|(&id, _)| id).collect()
    }

    /// Lets a process attach, or run one transaction.
    pub fn step(&mut self, id: ProcessId) {
        let process = self.world.live.get_mut(&id).unwrap();
        let caller = process.caller;
        if !std::mem::replace(&mut process.attached, true) {
            return self
                .world
                .event(|it| it.attach(caller, id.start_sequence()))
                .map(drop)
                .unwrap();
        }
        let transaction = process.inbox.pop_front().unwrap();
        let token = transaction.token;
        self.forget_the_dead();
        if let Some(launch) = transaction.launch.clone() {
            assert!(
                self.actors.iter().all(|(_, it)| it.token != token),
                "two instances of {token:?}"
            );
            let (name, intent, instance) = (launch.activity, launch.intent, Instance(0));
            let actor =
                Actor { process: id, token, name, intent, instance, finishing: false, last: "" };
            self.actors.push((Lifecycle::new(launch.saved_state), actor));
        }
        let (lifecycle, actor) = self.actors.iter_mut().find(|(_, it)| it.token == token).unwrap();
        assert_eq!(actor.process, id);
        actor.finishing |= transaction.finishes();
        let callbacks: &[Callback] = &transaction.callbacks;
        let mut running = Running(actor, &mut self.world, caller);
        if let Some(report) = lifecycle.execute(callbacks, transaction.final_state, &mut running) {
            let _ = self.world.event(|it| it.activities().report(caller, token, report));
        }
        self.forget_the_dead();
    }

    pub fn forget_the_dead(&mut self) {
        let live = &self.world.live;
        self.actors.retain(|(life, actor)| {
            life.stage() != Stage::Destroyed && live.contains_key(&actor.process)
        });
    }

    /// Runs the apps until none has anything to do.
    pub fn settle(&mut self) {
        for _ in 0..100_000 {
            match self.runnable().first() {
                Some(&process) => self.step(process),
                None => return self.forget_the_dead(),
            }
        }
        panic!("the system does not settle");
    }

    pub fn settled<T>(&mut self, event: impl FnOnce(&mut Managers) -> T) -> T {
        let result = self.world.event(event);
        self.settle();
        result
    }

    /// Lets time pass, from each deadline to the next.
    pub fn wait(&mut self, time: Duration) {
        let end = self.world.now + time;
        loop {
            let next = self.world.managers.next_deadline().filter(|&at| at <= end);
            self.world.now = next.unwrap_or(end).max(self.world.now);
            self.settled(|_| ());
            if next.is_none() {
                return;
            }
        }
    }

    /// Has an actor do something, and lets nothing else run.
    pub fn direct(&mut self, actor: usize, deed: &Deed) -> Result<(), StartError> {
        let (lifecycle, actor) = &mut self.actors[actor];
        let caller = self.world.live[&actor.process].caller;
        let mut running = Running(actor, &mut self.world, caller);
        running.obey(&deed.0)?;
        if deed.0.contains("recreate") {
            lifecycle.recreate(&mut running);
        }
        Ok(())
    }

    /// `am start`.
    pub fn start(&mut self, intent: Intent) -> Started {
        let request = intent.with_flags(IntentFlags::NEW_TASK).into();
        self.settled(|it| it.activities().start(SHELL, request)).unwrap()
    }

    /// Has the resumed activity do something.
    pub fn top_does(&mut self, deed: Deed) -> Result<(), StartError> {
        let top = self.actors.iter().position(|(life, _)| life.stage() == Stage::Resumed);
        let result = self.direct(top.unwrap(), &deed);
        self.settle();
        result
    }

    /// The caller and the token of the resumed activity.
    pub fn top(&self) -> (Caller, ActivityToken) {
        let (_, top) = self.actors.iter().find(|(life, _)| life.stage() == Stage::Resumed).unwrap();
        (self.world.live[&top.process].caller, top.token)
    }

    pub fn press_home(&mut self) {
        self.settled(|it| it.activities().press_home()).unwrap();
    }

    pub fn uid(&self, package: &str) -> Uid {
        self.world.managers.packages().application(package).unwrap().uid
    }

    pub fn process(&self, name: &str) -> Option<ProcessId> {
        let mut all = self.world.managers.processes().iter();
        all.find(|(_, process)| *process.name == *name).map(|(id, _)| id)
    }

    /// Ends a process, and tells the managers.
    pub fn end(&mut self, name: &str, death: Death) {
        let process = self.process(name).unwrap();
        self.world.live.remove(&process);
        self.settled(|it| it.process_died(process, death));
    }

    /// `pm enable` and `pm disable`.
    pub fn set_enabled(&mut self, package: &str, enabled: bool) {
        let app = self.world.managers.packages().application(package).unwrap().clone();
        self.settled(|it| {
            let settings = Settings { enabled: Some(enabled), ..Settings::default() };
            it.packages_mut().apply_settings(package, settings);
            if !enabled {
                it.force_stop(app.uid);
            }
            it.package_changed(&app);
        });
        self.wait(Duration::ZERO);
    }

    pub fn hang(&mut self, name: &str, hung: bool) {
        let process = self.process(name).unwrap();
        self.world.live.get_mut(&process).unwrap().hung = hung;
        self.settle();
    }

    /// The tasks front to back between bars, each top to bottom. A star marks what is resumed.
    pub fn picture(&self) -> String {
        let tasks = self.world.managers.activity_state().tasks().map(|(_, activities)| {
            let names = activities.map(|(name, state)| {
                let mark = if state == managers::activities::State::Resumed { "*" } else { "" };
                format!("{}{mark}", name.class().rsplit(['.', '$']).next().unwrap())
            });
            names.collect::<Vec<_>>().join(" ")
        });
        tasks.collect::<Vec<_>>().join(" | ")
    }

    /// Takes the names of the callbacks so far.
    pub fn callbacks(&mut self) -> Vec<String> {
        self.world.events.drain(..).map(|event| event.callback).collect()
    }
}

impl conformance::Stage for Rig {
    fn reset(&mut self) -> Result<(), Failure> {
        let app = self.uid(PACKAGE);
        self.settled(|it| it.force_stop(app));
        self.press_home();
        self.events().map(drop)
    }

    fn act(&mut self, actor: Option<Instance>, deed: &Deed) -> Result<(), Failure> {
        let main = self.process(PACKAGE);
        let actor = self
            .actors
            .iter()
            .position(|(_, it)| Some(it.instance) == actor && Some(it.process) == main);
        let result = match actor {
            Some(actor) => self.direct(actor, deed),
            None => self.world.start(Caller { uid: self.uid(PACKAGE), ..SHELL }, None, &deed.0),
        };
        self.settle();
        result.map_err(|error| Failure::Refused(error.to_string()))
    }

    fn press_back(&mut self) -> Result<(), Failure> {
        self.settled(|it| it.activities().press_back());
        Ok(())
    }

    fn kill(&mut self) -> Result<(), Failure> {
        self.end(PACKAGE, Death::Died);
        Ok(())
    }

    fn set_night_mode(&mut self, night: bool) -> Result<(), Failure> {
        let mut configuration = self.world.managers.activity_state().configuration().clone();
        configuration.night_mode = night;
        self.settled(|it| it.activities().set_configuration(configuration));
        Ok(())
    }

    fn events(&mut self) -> Result<Vec<Event>, Failure> {
        Ok(std::mem::take(&mut self.world.events))
    }

    fn tasks(&mut self) -> Result<Vec<Task>, Failure> {
        Ok(Task::all_in(&self.world.managers.dump_activities().to_string()).unwrap())
    }
}
