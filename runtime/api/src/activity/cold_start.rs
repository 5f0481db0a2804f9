//! What an app's cold start has cost.

use alloc::{sync::Arc, vec::Vec};

use crate::wire::{parcelable, record};

/// An app's last cold start, from the request until its activity had resumed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColdStart {
    /// The app.
    pub package: Arc<str>,
    /// What the phases are counted in, such as `instructions` or `cycles`.
    pub unit: Arc<str>,
    /// In their order, under the names that `morula coldstart` gives them.
    pub phases: Vec<StartPhase>,
}

/// A part of a [`ColdStart`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StartPhase {
    /// Such as `fork`.
    pub name: Arc<str>,
    /// What it took, on all cores together.
    pub count: u64,
}

impl ColdStart {
    /// A start of `package`, from its phases' names and counts.
    pub fn new<'a>(
        package: Arc<str>,
        unit: &str,
        phases: impl IntoIterator<Item = (&'a str, u64)>,
    ) -> Self {
        let phase = |(name, count): (&str, u64)| StartPhase { name: name.into(), count };
        Self { package, unit: unit.into(), phases: phases.into_iter().map(phase).collect() }
    }

    /// The sum of its phases.
    pub fn total(&self) -> u64 {
        self.phases.iter().map(|phase| phase.count).sum()
    }
}

record!(StartPhase { name, count });
record!(ColdStart { package, unit, phases });
parcelable!(ColdStart);
