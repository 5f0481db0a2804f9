//! The order of an activity's callbacks, one check for each thing that Android is known to do.
//!
//! `A`, `B` and `C` are plain activities, `T` and `U` translucent ones, and `Top` is singleTop.

use morula_api::{Intent, IntentFlags as Flags, ResultCode};

use crate::{Deed, Event, Failure, Instance, PACKAGE, Stage, intent};

/// The callbacks that most checks leave out.
const FINER: [&str; 5] = [
    "PostCreate",
    "TopResumedActivityChanged",
    "UserLeaveHint",
    "SaveInstanceState",
    "RestoreInstanceState",
];

type Outcome = Result<(), Failure>;

/// Plays every check. Returns those that failed, each with its name and what went wrong.
pub fn play_all(stage: &mut impl Stage) -> Vec<String> {
    let failures = CHECKS.iter().filter_map(|(name, check)| {
        let outcome =
            stage.reset().and_then(|()| check(&mut Scene { stage, events: Vec::new(), seen: 0 }));
        outcome.err().map(|failure| format!("{name}: {failure}"))
    });
    failures.collect()
}

struct Scene<'a> {
    stage: &'a mut dyn Stage,
    events: Vec<Event>,
    /// How many of them came before the last action.
    seen: usize,
}

fn short(class: &str) -> &str {
    class.rsplit(['.', '$']).next().unwrap_or(class)
}

fn same(found: &str, expected: &str) -> Outcome {
    match found == expected {
        true => Ok(()),
        false => Err(Failure::Difference(format!("expected [{expected}], found [{found}]"))),
    }
}

impl Scene<'_> {
    fn after(
        &mut self,
        action: impl FnOnce(&mut dyn Stage) -> Outcome,
    ) -> Result<&mut Self, Failure> {
        action(self.stage)?;
        self.seen = self.events.len();
        self.events.extend(self.stage.events()?);
        Ok(self)
    }

    fn latest(&self, activity: &str) -> Option<Instance> {
        self.events
            .iter()
            .rfind(|event| short(&event.class) == activity)
            .map(|event| event.instance)
    }

    /// Has the latest instance of `actor` do something.
    fn act(&mut self, actor: &str, deed: Deed) -> Result<&mut Self, Failure> {
        let actor = self.latest(actor);
        self.after(|stage| stage.act(actor, &deed))
    }

    /// Has the activity that resumed last start another.
    fn start(&mut self, intent: Intent) -> Result<&mut Self, Failure> {
        let resumed = self.events.iter().rfind(|event| event.callback == "Resume");
        let actor = resumed.map(|event| event.instance);
        self.after(|stage| stage.act(actor, &Deed::start(intent)))
    }

    /// Starts each activity from the one before it.
    fn stack(&mut self, activities: &str) -> Result<&mut Self, Failure> {
        activities.split(' ').try_fold(self, |scene, activity| scene.start(intent(activity)))
    }

    fn finish(&mut self, actor: &str) -> Result<&mut Self, Failure> {
        self.act(actor, finish())
    }

    /// Checks what the last action caused, with those of the finer callbacks that are `also` named.
    fn gives_with(&mut self, also: &[&str], expected: &str) -> Outcome {
        let events = self.events[self.seen..].iter().filter(|event| {
            let name = event.callback.split('(').next().unwrap_or_default();
            also.contains(&name) || !FINER.contains(&name)
        });
        let found: Vec<_> =
            events.map(|event| format!("{}.{}", short(&event.class), event.callback)).collect();
        same(&found.join(" "), expected)
    }

    fn gives(&mut self, expected: &str) -> Outcome {
        self.gives_with(&[], expected)
    }

    /// Checks the app's tasks: front to back between bars, each top to bottom.
    fn leaves(&mut self, expected: &str) -> Outcome {
        let tasks = self.stage.tasks()?;
        let own = tasks.iter().filter(|task| task.activities[0].0.package() == PACKAGE);
        let stacks = own.map(|task| task.activities.iter().map(|(name, _)| short(name.class())));
        let stacks: Vec<_> = stacks.map(|names| names.collect::<Vec<_>>().join(" ")).collect();
        same(&stacks.join(" | "), expected)
    }
}

fn finish() -> Deed {
    Deed::default().finish(ResultCode::OK)
}

fn recreate() -> Deed {
    Deed::default().recreate()
}

fn ask(intent: Intent) -> Deed {
    Deed::start(intent).for_result(7)
}

fn new_task(activity: &str) -> Intent {
    intent(activity).with_flags(Flags::NEW_TASK)
}

type Check = fn(&mut Scene) -> Outcome;

const CHECKS: &[(&str, Check)] = &[
    ("L1 launch", |s| s.stack("A")?.gives("A.Create A.Start A.Resume")),
    ("L2 cover", |s| s.stack("A B")?.gives("A.Pause B.Create B.Start B.Resume A.Stop")),
    ("L3 translucent", |s| s.stack("A T")?.gives("A.Pause T.Create T.Start T.Resume")),
    ("L4 two translucent", |s| s.stack("A T U")?.gives("T.Pause U.Create U.Start U.Resume")),
    ("L5 finish", |s| s.stack("A")?.finish("A")?.gives("A.Pause A.Stop A.Destroy")),
    ("L6 translucent finishes", |s| {
        s.stack("A T")?.finish("T")?.gives("T.Pause A.Resume T.Stop T.Destroy")
    }),
    ("L7 uncovered under translucent", |s| {
        s.stack("A T B")?
            .finish("B")?
            .gives("B.Pause T.Restart T.Start T.Resume A.Restart A.Start B.Stop B.Destroy")
    }),
    ("L8 stopped finishes", |s| s.stack("A B")?.finish("A")?.gives("A.Destroy")),
    ("L9 finish in Create", |s| {
        s.start(finish().inside("Create", intent("A")))?.gives("A.Create A.Destroy")
    }),
    ("L10 finish in Start", |s| {
        s.start(finish().inside("Start", intent("A")))?.gives("A.Create A.Start A.Stop A.Destroy")
    }),
    ("L11 finish in Resume", |s| {
        s.start(finish().inside("Resume", intent("A")))?
            .gives("A.Create A.Start A.Resume A.Pause A.Stop A.Destroy")
    }),
    ("L12 finish in Pause", |s| finish_when_covered(s, "Pause")),
    ("L12 finish in Stop", |s| finish_when_covered(s, "Stop")),
    ("L13 trampoline", |s| {
        let deed = Deed::start(intent("B")).finish(ResultCode::OK);
        s.start(deed.inside("Create", intent("Windowless")))?
            .gives("Windowless.Create B.Create B.Start B.Resume Windowless.Destroy")
    }),
    ("L14 result", |s| {
        s.stack("A")?
            .act("A", ask(intent("B")))?
            .finish("B")?
            .gives("B.Pause A.Restart A.Start A.ActivityResult(7,-1) A.Resume B.Stop B.Destroy")
    }),
    ("L15 result from Resume", |s| {
        s.stack("A")?.act("A", ask(finish().inside("Resume", intent("B"))))?;
        s.gives("A.Pause B.Create B.Start B.Resume B.Pause A.ActivityResult(7,-1) A.Resume B.Stop B.Destroy")
    }),
    ("L16 forwarded result", |s| {
        s.stack("A")?.act("A", ask(intent("B")))?;
        s.act(
            "B",
            Deed::start(intent("C").with_flags(Flags::FORWARD_RESULT)).finish(ResultCode(5)),
        )?;
        s.finish("C")?
            .gives("C.Pause A.Restart A.Start A.ActivityResult(7,-1) A.Resume C.Stop C.Destroy")
    }),
    ("L17 new intent while resumed", |s| {
        s.stack("Top Top")?.gives("Top.Pause Top.NewIntent Top.Resume")
    }),
    ("L18 new intent while stopped", |s| {
        s.stack("Top B")?
            .start(intent("Top").with_flags(Flags::CLEAR_TOP))?
            .gives("B.Pause Top.Restart Top.Start Top.NewIntent Top.Resume B.Stop B.Destroy")
    }),
    ("L19 new intent while paused", |s| {
        s.stack("Top T")?
            .start(intent("Top").with_flags(Flags::CLEAR_TOP))?
            .gives("T.Pause Top.NewIntent Top.Resume T.Stop T.Destroy")
    }),
    ("L20a recreate while resumed", |s| {
        s.stack("A")?
            .act("A", recreate())?
            .gives("A.Pause A.Stop A.Destroy A.Create A.Start A.Resume")
    }),
    ("L20b recreate while paused", |s| {
        s.stack("A T")?
            .act("A", recreate())?
            .gives("A.Stop A.Destroy A.Create A.Start A.Resume A.Pause")
    }),
    ("L20c recreate while stopped", |s| {
        s.stack("A B")?
            .act("A", recreate())?
            .gives("A.Destroy A.Create A.Start A.Resume A.Pause A.Stop")
    }),
    ("L21 finer callbacks", |s| {
        s.stack("A")?.gives_with(
            &FINER,
            "A.Create A.Start A.PostCreate A.Resume A.TopResumedActivityChanged(true)",
        )?;
        s.finish("A")?
            .gives_with(&FINER, "A.TopResumedActivityChanged(false) A.Pause A.Stop A.Destroy")
    }),
    ("L22a saving", |s| {
        let also = &["SaveInstanceState"];
        s.stack("A B")?
            .gives_with(also, "A.Pause B.Create B.Start B.Resume A.Stop A.SaveInstanceState")?;
        s.finish("B")?.gives_with(also, "B.Pause A.Restart A.Start A.Resume B.Stop B.Destroy")
    }),
    ("L22b restoring", |s| {
        s.stack("A")?.act("A", recreate())?.gives_with(
            &["RestoreInstanceState", "PostCreate"],
            "A.Pause A.Stop A.Destroy A.Create A.Start A.RestoreInstanceState(1) A.PostCreate A.Resume",
        )
    }),
    ("L23 state outlives the process", |s| {
        s.stack("A Elsewhere")?.after(|stage| stage.kill())?.after(|stage| stage.press_back())?.gives_with(
            &["RestoreInstanceState"],
            "Elsewhere.BackPressed Elsewhere.Pause A.Create A.Start A.RestoreInstanceState(1) A.Resume \
             Elsewhere.Stop Elsewhere.Destroy",
        )
    }),
    ("L24 no state, no place", |s| s.stack("A B C")?.after(|stage| stage.kill())?.leaves("B A")),
    ("L24 stateNotNeeded", |s| {
        s.stack("A Stateless")?.after(|stage| stage.kill())?.leaves("Stateless A")
    }),
    ("L25 configuration", |s| {
        s.stack("A T Flexible")?
            .after(|stage| stage.set_night_mode(true))?
            .gives("Flexible.ConfigurationChanged")?;
        let shown = s.finish("Flexible")?.gives(
            "Flexible.Pause T.Destroy T.Create T.Start T.Resume A.Destroy A.Create A.Start A.Resume A.Pause \
             Flexible.Stop Flexible.Destroy",
        );
        s.stage.set_night_mode(false).and(shown)
    }),
    ("L26 user-leave hint", |s| {
        let also = &["UserLeaveHint"];
        s.stack("A T")?.gives_with(also, "A.UserLeaveHint A.Pause T.Create T.Start T.Resume")?;
        s.start(intent("U").with_flags(Flags::NO_USER_ACTION))?
            .gives_with(also, "T.Pause U.Create U.Start U.Resume")
    }),
    ("L27 no result from a new task", |s| {
        s.stack("A")?.act("A", ask(new_task("B")))?.gives(
            "A.Pause A.ActivityResult(7,0) A.Resume A.Pause B.Create B.Start B.Resume A.Stop",
        )
    }),
    ("L28 forward and request", |s| {
        match s.stack("A")?.act("A", ask(intent("B").with_flags(Flags::FORWARD_RESULT))) {
            Err(Failure::Refused(reason)) if reason.contains("FORWARD_RESULT") => s.leaves("A"),
            other => other.and_then(|_| same("a start", "a refusal")),
        }
    }),
    ("L29 affinities", |s| {
        for activity in
            ["A", "B", "NoAffinity", "NoAffinity2", "Colon", "ColonInFull", "Dot", "DotInFull"]
        {
            s.start(new_task(activity))?;
        }
        s.leaves("DotInFull | Dot | ColonInFull Colon | NoAffinity2 | NoAffinity | B A")
    }),
];

fn finish_when_covered(scene: &mut Scene, callback: &str) -> Outcome {
    scene.start(finish().inside(callback, intent("A")))?;
    scene.stack("B")?.gives("A.Pause B.Create B.Start B.Resume A.Stop A.Destroy")
}
