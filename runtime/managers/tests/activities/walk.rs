//! A seeded random walk, with the apps' steps interleaved at random and deaths noticed late.

use std::time::Duration;

use conformance::{Deed, PACKAGE};
use fastrand::Rng;
use managers::activities::State;
use managers::processes::{Adj, Death, Memory, ProcessId};
use morula_api::{ActivityInfo, Intent, IntentFlags, ResultCode, Stage, Uid};

use crate::rig::{HOME, Rig, SHELL, plain_app};

const FLAGS: [IntentFlags; 12] = [
    IntentFlags::NEW_TASK,
    IntentFlags::MULTIPLE_TASK,
    IntentFlags::NEW_DOCUMENT,
    IntentFlags::CLEAR_TOP,
    IntentFlags::CLEAR_TASK,
    IntentFlags::SINGLE_TOP,
    IntentFlags::REORDER_TO_FRONT,
    IntentFlags::RESET_TASK_IF_NEEDED,
    IntentFlags::NO_HISTORY,
    IntentFlags::FORWARD_RESULT,
    IntentFlags::TASK_ON_HOME,
    IntentFlags::PREVIOUS_IS_TOP,
];
const APPS: [&str; 3] = [PACKAGE, "test.one", "test.two"];

struct Walk {
    rig: Rig,
    random: Rng,
    targets: Vec<Intent>,
    /// Dead, and the managers do not know it yet.
    unnoticed: Vec<ProcessId>,
    /// Whether apps may miss deadlines. If one does, it can be resumed for longer than it should.
    slow_apps: bool,
}

impl Walk {
    fn new(seed: u64) -> Self {
        let rig = Rig::new([plain_app(APPS[1]), plain_app(APPS[2])]);
        let packages = rig.world.managers.packages();
        let all = APPS.iter().flat_map(|app| packages.components::<ActivityInfo>(app));
        let targets = all.map(|info| Intent::explicit(info.component.name.clone())).collect();
        Self {
            rig,
            random: Rng::with_seed(seed),
            targets,
            unnoticed: Vec::new(),
            slow_apps: seed.is_multiple_of(2),
        }
    }

    fn intent(&mut self) -> Intent {
        let random = &mut self.random;
        let flags = FLAGS.into_iter().filter(|_| random.u8(..8) == 0).collect();
        let intent = random.choice(&self.targets).unwrap().clone().with_flags(flags);
        let callback =
            random.choice(["Create", "Start", "Resume", "Pause", "Stop", "NewIntent"]).unwrap();
        match random.u8(..10) {
            0 => Deed::default().finish(ResultCode::OK).inside(callback, intent),
            1 => intent.with_data(["a:1", "a:2"][random.usize(..2)]),
            _ => intent,
        }
    }

    fn deed(&mut self) -> Deed {
        match self.random.u8(..8) {
            0 => Deed::default().finish(ResultCode::OK),
            1 => Deed::default().recreate(),
            2 => Deed::start(self.intent()).finish(ResultCode::OK),
            3 => Deed::start(self.intent()).for_result(1),
            _ => Deed::start(self.intent()),
        }
    }

    fn step(&mut self) {
        let (intent, deed) = (self.intent(), self.deed());
        let Self { rig, random, unnoticed, .. } = self;
        rig.forget_the_dead();
        let (actors, runnable) = (rig.actors.len(), rig.runnable());
        let recent = random.choice(rig.world.managers.activity_state().recent_tasks(Uid::SYSTEM));
        let world = &mut rig.world;
        match (random.u8(..100), recent) {
            (0..4, _) => drop(world.event(|it| it.activities().start(SHELL, intent.into()))),
            (4..18, _) if actors > 0 => drop(rig.direct(random.usize(..actors), &deed)),
            (18..23, _) => world.event(|it| it.activities().press_back()),
            (23..25, _) => drop(world.event(|it| it.activities().press_home())),
            (25, _) => unnoticed.extend(
                random.choice(world.live.keys().copied()).inspect(|it| drop(world.live.remove(it))),
            ),
            (26..34, _) if !unnoticed.is_empty() => {
                let death = if random.bool() { Death::Died } else { Death::Crashed };
                world.event(|it| it.process_died(unnoticed.remove(0), death));
            }
            (34, Some(task)) => {
                drop(world.event(|it| it.activities().move_task_to_front(Uid::SYSTEM, task.id)))
            }
            (35, Some(task)) => {
                world.event(|it| it.activities().remove_task(Uid::SYSTEM, task.id)).unwrap()
            }
            (36, _) => world.event(|it| it.activities().set_asleep(random.u8(..4) == 0)),
            (37, _) => {
                let mut configuration = world.managers.activity_state().configuration().clone();
                configuration.night_mode ^= true;
                world.event(|it| it.activities().set_configuration(configuration));
            }
            (38, _) => drop(
                world.event(|it| it.memory_measured(Memory { free: random.u64(..30), total: 100 })),
            ),
            (39, _) if self.slow_apps => {
                world.now += Duration::from_millis(random.u64(..6000));
                world.event(|_| ());
            }
            _ => random.choice(runnable).into_iter().for_each(|process| rig.step(process)),
        }
    }

    fn check(&mut self) {
        self.rig.forget_the_dead();
        let managers = &self.rig.world.managers;
        let states = managers.activity_state().tasks().flat_map(|(_, activities)| activities);
        assert!(
            states.filter(|(_, state)| matches!(state, State::Resumed | State::Pausing)).count()
                <= 1
        );
        let resumed = self.rig.actors.iter().filter(|(life, _)| life.stage() == Stage::Resumed);
        assert!(self.slow_apps || resumed.count() <= 1, "two activities are resumed");

        for (id, process) in managers.processes().iter() {
            let shows = managers.activity_state().visible().any(|it| it.process == Some(id));
            assert!(
                !process.attached || shows == (process.importance.adj <= Adj::VISIBLE),
                "{process:?}"
            );
        }
    }

    /// At rest, the top activity is resumed, and the managers and the apps agree on every state.
    fn come_to_rest(&mut self) {
        for process in self.unnoticed.drain(..) {
            self.rig.world.event(|it| it.process_died(process, Death::Died));
        }
        self.rig.settled(|it| it.activities().set_asleep(false));
        self.rig.wait(Duration::from_secs(2));
        let managers = &self.rig.world.managers;
        let all = managers.activity_state().tasks().flat_map(|(_, activities)| activities);
        let mut believed: Vec<_> = all.map(|(name, state)| format!("{name} {state:?}")).collect();
        assert!(believed[0].ends_with(" Resumed"), "{believed:?}");
        assert_eq!(managers.next_deadline(), None);
        believed.retain(|it| !it.ends_with(" Initializing") && !it.ends_with(" Destroyed"));
        let mut real: Vec<_> = self
            .rig
            .actors
            .iter()
            .map(|(life, it)| format!("{} {:?}", it.name, life.stage()))
            .collect();
        believed.sort();
        real.sort();
        assert_eq!(believed, real);
    }

    fn leave_nothing_behind(mut self) {
        self.rig.press_home();
        for task in self.rig.world.managers.activity_state().recent_tasks(Uid::SYSTEM) {
            let _ = self.rig.settled(|it| it.activities().remove_task(Uid::SYSTEM, task.id));
        }
        // What home started in its own task is not among the recent ones.
        assert!(!self.rig.picture().contains('|'), "{}", self.rig.picture());
        for app in APPS.map(|app| self.rig.uid(app)) {
            self.rig.settled(|it| it.force_stop(app));
        }
        assert_eq!(self.rig.picture(), "Home*");
        let managers = &self.rig.world.managers;
        assert!(managers.processes().iter().map(|(_, process)| &*process.name).eq([HOME]));
        assert_eq!(managers.activity_state().recent_tasks(Uid::SYSTEM), []);
        assert_eq!(managers.dump_activities().to_string().matches("* Task").count(), 1);
        assert_eq!((managers.next_deadline(), self.rig.actors.len()), (None, 1));
    }
}

#[test]
fn a_random_walk_keeps_the_invariants() {
    for seed in 0..std::env::var("MORULA_SEEDS").map_or(30, |seeds| seeds.parse().unwrap()) {
        println!("seed {seed}");
        let mut walk = Walk::new(seed);
        for _ in 0..5 {
            for _ in 0..200 {
                walk.step();
                walk.check();
            }
            walk.come_to_rest();
        }
        walk.leave_nothing_behind();
    }
}
