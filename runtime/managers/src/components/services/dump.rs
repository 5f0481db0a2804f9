//! `dumpsys activity services`.

use alloc::string::ToString;
use core::fmt;

use super::bindings::Interface;
use super::starts::Foreground;
use super::{Record, ServiceId, Services, Stage};
use crate::components::Components;
use crate::system::System;

impl Components {
    pub(crate) fn dump_services(&self, system: &System, part: &str) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            writeln!(f, "ACTIVITY MANAGER SERVICES (dumpsys activity services)")?;
            let all = self.services.by_name.iter();
            let mut chosen = all.filter(|(name, _)| name.to_string().contains(part)).peekable();
            if chosen.peek().is_none() {
                writeln!(f, "  (nothing)")?;
            }
            chosen.try_for_each(|(_, &id)| self.services.dump(id, system, f))
        })
    }
}

impl Services {
    fn dump(&self, id: ServiceId, system: &System, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let record @ Record { starts, history, .. } = &self.records[id];
        writeln!(f, "  * ServiceRecord{{{}}}", record.name())?;
        match record.stage {
            Stage::Dormant => writeln!(f, "    app=null")?,
            Stage::Restarting(due) => {
                let wait = due.saturating_sub(system.now).as_millis();
                writeln!(f, "    app=null nextRestartTime=+{wait}ms")?;
            }
            Stage::Launching(process) | Stage::Running(process) => {
                write!(f, "    app={}", system.processes[process])?;
                match self.hosts[&process].executing() {
                    Some((service, callback)) if service == id => {
                        writeln!(f, " executing={callback}")?
                    }
                    _ => writeln!(f)?,
                }
            }
        }
        let (pending, delivered) = starts.counts();
        writeln!(
            f,
            "    startRequested={} stopIfKilled={} lastStartId={} pendingStarts={pending} \
             deliveredStarts={delivered}",
            starts.requested, starts.stop_if_killed, starts.last_id
        )?;
        let is_foreground = record.foreground == Foreground::Yes;
        let (restarts, crashes) = (history.restarts, history.crashes);
        writeln!(
            f,
            "    isForeground={is_foreground} restartCount={restarts} crashCount={crashes}"
        )?;
        for binding in record.bindings.all.values() {
            let received = matches!(binding.interface, Interface::Given(_));
            writeln!(f, "    * IntentBindRecord{{{}}} received={received}", binding.intent)?;
            for key in &binding.connections {
                let (client, flags) = (system.describe(key.0), self.connections[key].flags.bits());
                writeln!(f, "      ConnectionRecord{{{client} flags={flags:#x}}}")?;
            }
        }
        Ok(())
    }
}
