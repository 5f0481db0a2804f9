//! The service "broadcast".

use super::{Result, event, registration};
use managers::components::Ordered;
use morula_api::interfaces::app::IBroadcasts;
use morula_api::{BroadcastOptions, BroadcastResult, Intent, IntentFilter, Senders};

pub struct Service;

impl IBroadcasts for Service {
    fn send(&self, intent: &Intent, options: &BroadcastOptions) -> Result<()> {
        event(|it, caller| it.broadcasts().send(caller, intent.clone(), options, None))
    }

    fn send_ordered(
        &self,
        id: i64,
        intent: &Intent,
        options: &BroadcastOptions,
        initial: &BroadcastResult,
    ) -> Result<()> {
        let ordered = Ordered { initial: initial.clone(), result_to: Some(registration(id)) };
        event(|it, caller| it.broadcasts().send(caller, intent.clone(), options, Some(ordered)))
    }

    fn remove_sticky(&self, intent: &Intent) -> Result<()> {
        event(|it, caller| it.broadcasts().remove_sticky(caller, intent))
    }

    fn register_receiver(
        &self,
        id: i64,
        filter: &IntentFilter,
        senders: &Senders,
    ) -> Result<Option<Intent>> {
        let (filter, senders) = (filter.clone(), senders.clone());
        event(|it, caller| it.broadcasts().register(caller, registration(id), filter, senders))
    }

    fn unregister_receiver(&self, id: i64) -> Result<()> {
        event(|it, caller| it.broadcasts().unregister(caller, registration(id)))
    }

    fn finish_receiver(
        &self,
        serial: i64,
        result: Option<&BroadcastResult>,
        abort: bool,
    ) -> Result<()> {
        sys::mark(sys::trace::Phase::Done);
        event(|it, caller| it.broadcasts().finish(caller, serial as u64, result.cloned(), abort))
    }
}
