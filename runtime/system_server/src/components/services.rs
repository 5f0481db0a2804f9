//! The service "active_services".

use super::{Result, event, registration};
use morula_api::interfaces::app::IActiveServices;
use morula_api::{BindFlags, ComponentName, Intent, ServiceReport, ServiceToken, StartId};

pub struct Service;

impl IActiveServices for Service {
    fn start_service(&self, intent: &Intent, for_foreground: bool) -> Result<ComponentName> {
        event(|it, caller| it.services().start(caller, intent.clone(), for_foreground))
    }

    fn stop_service(&self, intent: &Intent) -> Result<bool> {
        event(|it, caller| it.services().stop(caller, intent))
    }

    fn bind_service(&self, id: i64, intent: &Intent, flags: i32) -> Result<()> {
        let flags = BindFlags::from_bits_truncate(flags as u32);
        event(|it, caller| it.services().bind(caller, registration(id), intent.clone(), flags))
    }

    fn unbind_service(&self, id: i64) -> Result<()> {
        event(|it, caller| it.services().unbind(caller, registration(id)))
    }

    fn report_service(&self, report: &ServiceReport) -> Result<()> {
        if let ServiceReport::Started(_) = report {
            sys::mark(sys::trace::Phase::Done);
        }
        event(|it, caller| it.services().report(caller, report.clone()))
    }

    fn stop_self(&self, token: i64, start: i32) -> Result<bool> {
        let start = (start != 0).then_some(StartId(start as u32));
        event(|it, caller| Ok(it.services().stop_self(caller, ServiceToken(token as u64), start)))
    }

    fn set_foreground(&self, token: i64, on: bool) -> Result<()> {
        event(|it, caller| it.services().set_foreground(caller, ServiceToken(token as u64), on))
    }
}
