//! A task case: some launches, and the tasks that Android had after them.

use std::fmt::Write;

use morula_api::{ComponentName, Intent, IntentFlags};
use serde::Deserialize;

use crate::{Deed, Failure, Instance, Stage};

/// The entry for a system that has only full-screen windows.
const FULL_SCREEN: &str = "WINDOWING_MODE_UNDEFINED";

/// Why a file is not a case.
#[allow(missing_docs)]
#[derive(Debug, thiserror::Error)]
pub enum CaseError {
    #[error("it is not a task case: {0}")]
    Format(#[from] serde_json::Error),
    #[error("`initialIntents` is empty")]
    NoLaunch,
    #[error("{0:?} is not one of Android's FLAG_ACTIVITY_* flags")]
    UnknownFlag(String),
    #[error("launch {launch} is from launch {from}, which does not come before it")]
    LaunchFrom { launch: usize, from: usize },
    #[error("`{0}` has no entry for {FULL_SCREEN}")]
    NoState(&'static str),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct File {
    setup: Setup,
    initial_states: Vec<State>,
    end_states: Vec<State>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Setup {
    initial_intents: Vec<Written>,
    act: Vec<Written>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Written {
    package: String,
    class: String,
    #[serde(default)]
    flags: String,
    data: Option<String>,
    #[serde(default)]
    start_for_result: bool,
    launch_from: Option<isize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct State {
    launched_windowing_mode: String,
    tasks: Vec<ExpectedTask>,
}

#[derive(Deserialize)]
struct ExpectedTask {
    activities: Vec<ExpectedActivity>,
}

#[derive(Deserialize)]
struct ExpectedActivity {
    name: String,
    state: String,
}

/// Tasks front to back, their activities top to bottom, each as `package/class STATE`.
type Picture = Vec<Vec<String>>;

struct Launch {
    intent: Intent,
    for_result: bool,
    /// The earlier launch whose activity makes this one. The first has none.
    from: Option<usize>,
}

struct Phase {
    name: &'static str,
    launches: Vec<Launch>,
    expected: Picture,
}

/// A case in the format of the `intent_tests` of Android's compatibility suite.
pub struct Case([Phase; 2]);

impl Case {
    /// Reads a case's file.
    pub fn parse(json: &[u8]) -> Result<Self, CaseError> {
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let File { setup, initial_states, end_states } = serde_json::from_slice(json)?;
        let initial = setup.initial_intents.len();
        if initial == 0 {
            return Err(CaseError::NoLaunch);
        }
        Ok(Self([
            Phase::new("initialStates", setup.initial_intents, 0, initial_states)?,
            Phase::new("endStates", setup.act, initial, end_states)?,
        ]))
    }

    /// Makes the launches, and compares the tasks after each of the two phases.
    pub fn play(&self, stage: &mut impl Stage) -> Result<(), Failure> {
        stage.reset()?;
        let earlier: Vec<_> = stage.tasks()?.iter().map(|task| task.id).collect();
        let mut yielded = Vec::new();
        for phase in &self.0 {
            for launch in &phase.launches {
                yielded.push(launch.make(stage, launch.from.and_then(|from| yielded[from]))?);
            }
            let tasks = stage.tasks()?.into_iter().filter(|task| !earlier.contains(&task.id));
            let line =
                |(name, state): &(ComponentName, String)| format!("{} {state}", name.as_str());
            let found: Picture =
                tasks.map(|task| task.activities.iter().map(line).collect()).collect();
            if found != phase.expected {
                let (expected, found) = (draw(&phase.expected), draw(&found));
                let name = phase.name;
                return Err(Failure::Difference(format!(
                    "{name} differs\n  expected:{expected}\n  found:{found}"
                )));
            }
        }
        Ok(())
    }
}

impl Phase {
    /// `first` is the number of launches that come before these.
    fn new(
        name: &'static str,
        launches: Vec<Written>,
        first: usize,
        states: Vec<State>,
    ) -> Result<Self, CaseError> {
        let launches = launches.into_iter().zip(first..).map(|(launch, place)| launch.check(place));
        let state = states.into_iter().find(|state| state.launched_windowing_mode == FULL_SCREEN);
        let line = |ExpectedActivity { name, state }| {
            format!(
                "{} {state}",
                name.parse::<ComponentName>().as_ref().map_or(&*name, |it| it.as_str())
            )
        };
        let tasks = state.ok_or(CaseError::NoState(name))?.tasks.into_iter();
        let expected = tasks.map(|task| task.activities.into_iter().map(line).collect()).collect();
        Ok(Self { name, launches: launches.collect::<Result<_, _>>()?, expected })
    }
}

impl Written {
    fn check(self, place: usize) -> Result<Launch, CaseError> {
        let mut intent = Intent::explicit(ComponentName::new(&self.package, &self.class));
        let flags: String = self.flags.split_whitespace().collect();
        for name in flags.split('|').filter(|name| !name.is_empty()) {
            let flag = name.strip_prefix("FLAG_ACTIVITY_").and_then(IntentFlags::from_name);
            intent = intent.with_flags(flag.ok_or_else(|| CaseError::UnknownFlag(name.into()))?);
        }
        if let Some(data) = self.data.filter(|data| !data.is_empty()) {
            intent = intent.with_data(&*data);
        }
        let from = match self.launch_from.and_then(|from| usize::try_from(from).ok()) {
            _ if place == 0 => None,
            Some(from) if from >= place => {
                return Err(CaseError::LaunchFrom { launch: place, from });
            }
            from => from.or(Some(place - 1)),
        };
        Ok(Launch { intent, for_result: self.start_for_result, from })
    }
}

impl Launch {
    /// Returns the instance of its class that it created or resumed, or else its caller.
    fn make(
        &self,
        stage: &mut impl Stage,
        caller: Option<Instance>,
    ) -> Result<Option<Instance>, Failure> {
        let deed = Deed::start(self.intent.clone());
        stage.act(caller, &if self.for_result { deed.for_result(1) } else { deed })?;
        let class = self.intent.component().map(ComponentName::class);
        let shown = stage.events()?.into_iter().rfind(|event| {
            Some(&*event.class) == class && matches!(&*event.callback, "Create" | "Resume")
        });
        Ok(shown.map(|event| event.instance).or(caller))
    }
}

fn draw(picture: &Picture) -> String {
    let mut text = String::from(if picture.is_empty() { " no task" } else { "" });
    for (task, place) in picture.iter().zip(1..) {
        let _ = write!(text, "\n    task {place}");
        text.extend(task.iter().flat_map(|activity| ["\n      ", activity]));
    }
    text
}
