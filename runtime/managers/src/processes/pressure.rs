//! What is done when memory runs short: ask apps to trim, then kill from the least important.

use core::cmp::Reverse;
use core::time::Duration;

use morula_api::TrimLevel;

use super::{Adj, Death, ProcessId};
use crate::Effect;
use crate::system::System;

/// A larger machine needs no larger reserve than one of this size.
const LARGEST_MACHINE: u64 = 512 << 20;
/// How long a killed process gets to give its memory back, and trimmed ones theirs.
const AFTER_ACTING: Duration = Duration::from_millis(20);
/// How often memory is measured while it is short.
const WHILE_SHORT: Duration = Duration::from_secs(1);

/// A degree of shortage.
struct Level {
    /// It holds while less than one part in this many is free.
    divisor: u64,
    /// What cached processes are told, and what the others are.
    trim: (TrimLevel, TrimLevel),
    /// Processes this expendable, or more, are killed. A visible one never is.
    kill_from: Option<Adj>,
}

/// From mild to severe.
const LEVELS: [Level; 4] = [
    Level {
        divisor: 4,
        trim: (TrimLevel::BACKGROUND, TrimLevel::RUNNING_MODERATE),
        kill_from: None,
    },
    Level {
        divisor: 6,
        trim: (TrimLevel::MODERATE, TrimLevel::RUNNING_LOW),
        kill_from: Some(Adj::CACHED),
    },
    Level {
        divisor: 12,
        trim: (TrimLevel::COMPLETE, TrimLevel::RUNNING_CRITICAL),
        kill_from: Some(Adj::PREVIOUS),
    },
    Level {
        divisor: 32,
        trim: (TrimLevel::COMPLETE, TrimLevel::RUNNING_CRITICAL),
        kill_from: Some(Adj::PERCEPTIBLE),
    },
];

/// The machine's memory, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// What nothing uses.
    pub free: u64,
    /// All of it.
    pub total: u64,
}

/// When memory is to be measured next: at whichever of these comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryWatch {
    /// When fewer bytes than this are free.
    pub below: u64,
    /// When this much time has passed.
    pub after: Option<Duration>,
}

impl System {
    /// Takes one step against a shortage. Apps always get a chance to trim before one is killed.
    pub(crate) fn relieve(&mut self, memory: Memory) -> MemoryWatch {
        let threshold = |level: &Level| memory.total.min(LARGEST_MACHINE) / level.divisor;
        let severity = LEVELS.iter().take_while(|level| memory.free < threshold(level)).count();
        let below = LEVELS.get(severity).map_or(0, threshold);
        let previous = core::mem::replace(&mut self.shortage, severity);
        let Some(level) = LEVELS[..severity].last() else {
            self.processes.records.values_mut().for_each(|process| process.trimmed = None);
            return MemoryWatch { below, after: None };
        };

        let trimmed = self.trim_all(level) && severity > previous;
        let victim =
            level.kill_from.filter(|_| !trimmed).and_then(|from| self.least_important(from));
        self.doomed.extend(victim.map(|process| (process, Death::LowMemory)));
        let acted = trimmed || victim.is_some();
        MemoryWatch { below, after: Some(if acted { AFTER_ACTING } else { WHILE_SHORT }) }
    }

    /// Returns whether any process had not been told already.
    fn trim_all(&mut self, level: &Level) -> bool {
        let mut told = false;
        for (id, process) in self.processes.records.iter_mut().filter(|(_, it)| it.attached) {
            let idle = process.importance.adj >= Adj::HOME;
            let level = if idle { level.trim.0 } else { level.trim.1 };
            if process.trimmed.replace(level) < Some(level) {
                self.effects.push_back(Effect::TrimMemory { process: id, level });
                told = true;
            }
        }
        told
    }

    /// Of equals, the one that has been idle longest.
    fn least_important(&self, from: Adj) -> Option<ProcessId> {
        let candidates = self.processes.iter().filter(|(_, it)| it.importance.adj >= from);
        candidates
            .max_by_key(|(_, it)| (it.importance.adj, Reverse(it.last_changed)))
            .map(|(id, _)| id)
    }
}
