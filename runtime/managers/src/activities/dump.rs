//! The text of `dumpsys activity activities`, in the shape of Android's.

use core::fmt::{self, Display};

use super::record::{ActivityId, Memory};
use super::task::TaskKey;
use super::{Activities, State};
use crate::processes::Processes;

impl Activities {
    pub(crate) fn dump(&self, processes: &Processes) -> impl Display {
        fmt::from_fn(move |f| {
            writeln!(f, "ACTIVITY MANAGER ACTIVITIES (dumpsys activity activities)")?;
            writeln!(f, "Display #0 (activities from top to bottom):")?;
            for task in self.hierarchy.front_to_back() {
                self.dump_task(f, task, processes)?;
            }
            match self.front.filter(|&id| self.hierarchy[id].state == State::Resumed) {
                Some(id) => writeln!(f, "  ResumedActivity: {}", self.label(id))?,
                None => writeln!(f, "  ResumedActivity: null")?,
            }
            writeln!(f, "  isSleeping={}", self.asleep)
        })
    }

    fn dump_task(
        &self,
        f: &mut fmt::Formatter<'_>,
        key: TaskKey,
        processes: &Processes,
    ) -> fmt::Result {
        let task = &self.hierarchy[key];
        let kind = if self.hierarchy.home == Some(key) { "home" } else { "standard" };
        write!(f, "  * Task{{#{} type={kind} ", task.id)?;
        match &task.founder.task_affinity {
            Some(affinity) => write!(f, "A={}:{}", task.uid(), affinity.escape_debug())?,
            None => write!(f, "I={}", task.identity.info.real_activity())?,
        }
        writeln!(f, " sz={}}}", task.stack.len())?;

        for (height, &id) in task.stack.iter().enumerate().rev() {
            let record = &self.hierarchy[id];
            writeln!(f, "    * Hist  #{height}: {}", self.label(id))?;
            // An intent's text is the caller's, and must not pass for further lines.
            writeln!(
                f,
                "      {}",
                alloc::format!("{}", record.intent).replace(char::is_control, "?")
            )?;
            writeln!(
                f,
                "      state={} finishing={} visible={} haveState={} launchedFromUid={}",
                record.state,
                record.finishing,
                self.visible.contains(&id),
                !matches!(record.memory, Memory::Lost),
                record.launched_by,
            )?;
            match record.process.and_then(|process| processes.get(process)) {
                Some(process) => writeln!(f, "      app=ProcessRecord{{{process}}}")?,
                None => writeln!(f, "      app=null")?,
            }
        }
        Ok(())
    }

    fn label(&self, id: ActivityId) -> impl Display {
        let record = &self.hierarchy[id];
        let (token, task) = (id.token().0, self.hierarchy[record.task].id);
        fmt::from_fn(move |f| write!(f, "ActivityRecord{{{token:x} {} t{task}}}", record.name()))
    }
}
