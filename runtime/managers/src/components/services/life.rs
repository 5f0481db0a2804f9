//! Bringing a service up, and down.

use morula_api::{ServiceCommand, ServiceInfo, Uid};

use super::calls::Purpose;
use super::{ServiceId, ServiceManager, ServiceTimer, Stage};
use crate::processes::ProcessId;

impl ServiceManager<'_> {
    /// `uid` wants a service now, even if its restart is due later. For another app it gets a fresh
    /// start; its own cannot escape the back-off so.
    pub(super) fn bring_up_for(&mut self, id: ServiceId, uid: Uid) {
        let record = &mut self.state.records[id];
        let component = &record.info.component;
        if record.process().is_none() {
            self.system.crashes.pardon(component.uid(), &component.process);
            if uid != component.uid() {
                record.history.forget_delay();
            }
            self.bring_up(id);
        }
    }

    /// Gets a service that has no process running, or on its way there.
    pub(super) fn bring_up(&mut self, id: ServiceId) {
        self.cancel_restart(id);
        let info = self.state.records[id].info.clone();
        let component = &info.component;
        let process = if !info.isolated_process {
            self.system.process_again(component)
        } else if let Some(uid) = self.free_isolated_uid() {
            self.system.start_process(uid, &component.process, &component.application)
        } else {
            self.system.warn(format_args!("No isolated uid is left for {}", component.name));
            return self.bring_down(id);
        };
        let record = &mut self.state.records[id];
        record.stage = Stage::Launching(process);
        let is_attached = self.system.processes[process].attached;
        record.history.brought_up(self.system.now, is_attached);
        self.state.hosts.entry(process).or_default().services.push(id);
        if is_attached {
            self.create(id, process);
        }
    }

    /// Uids go round, so that a new process is not taken for one that has just gone.
    fn free_isolated_uid(&mut self) -> Option<Uid> {
        let count = Uid::LAST_ISOLATED.0 - Uid::FIRST_ISOLATED.0 + 1;
        (0..count).find_map(|_| {
            let uid = Uid(Uid::FIRST_ISOLATED.0 + self.state.isolations);
            self.state.isolations = (self.state.isolations + 1) % count;
            self.system.processes.of_uid(uid).next().is_none().then_some(uid)
        })
    }

    #[inline]
    pub(crate) fn process_attached(&mut self, process: ProcessId) {
        if let Some(host) = self.state.hosts.get(&process) {
            for id in host.services.clone() {
                self.create(id, process);
                // It may have been stopped meanwhile, but it still gets the starts that came first.
                self.bring_down_if_unneeded(id);
            }
        }
    }

    fn create(&mut self, id: ServiceId, process: ProcessId) {
        let record = &mut self.state.records[id];
        record.stage = Stage::Running(process);
        let name = record.name().clone();
        self.call(id, ServiceCommand::Create(name), Purpose::None, None);
        self.request_bindings(id);
        self.state.records[id].starts.add_sticky_start();
        self.deliver_starts(id);
    }

    pub(super) fn bring_down_if_unneeded(&mut self, id: ServiceId) {
        let record = &self.state.records[id];
        if record.is_needed() || matches!(record.stage, Stage::Launching(_)) {
            self.reweigh(id);
        } else {
            self.bring_down(id);
        }
    }

    /// Ends a service, whoever wants it, and forgets it.
    pub(super) fn bring_down(&mut self, id: ServiceId) {
        self.end_bindings(id);
        self.call(id, ServiceCommand::Destroy, Purpose::None, None);
        self.cancel_restart(id);
        self.system.timers.cancel(ServiceTimer::Foreground(id).into());
        let record = self.state.records.remove(id).expect("the service has a record");
        self.state.by_name.remove(record.name());
        if let Some(host) = record.process().and_then(|it| self.state.hosts.get_mut(&it)) {
            host.services.retain(|&other| other != id);
        }
    }

    pub(crate) fn stop_disabled(&mut self, app: Uid) {
        for id in self.services_of(app) {
            if self.system.packages.get::<ServiceInfo>(self.state.records[id].name()).is_none() {
                self.bring_down(id);
            }
        }
    }

    pub(crate) fn force_stop(&mut self, app: Uid) {
        self.services_of(app).into_iter().for_each(|id| self.bring_down(id));
    }
}
