//! Sending broadcasts, and receiving them.

use crate::classes::{Class, Instance};
use crate::content::typed;
use crate::context::SystemService;
use crate::listeners::Listener;
use crate::sync::Mutex;
use crate::{
    BroadcastOptions, BroadcastResult, ComponentError, Context, Intent, IntentFilter, Senders,
};
use alloc::{boxed::Box, sync::Arc};
use binder::Reader;
use morula_api::Delivery;
use morula_api::abi::{Answer, Callback, Sink};
use morula_api::interfaces::app::{IBroadcasts, i_broadcasts};

static MANAGER: SystemService<dyn IBroadcasts> = SystemService::new(i_broadcasts::SERVICE);

/// What a `<receiver>` names.
///
/// ```
/// # use morula_sdk::prelude::*;
/// struct Boot;
///
/// impl BroadcastReceiver for Boot {
///     fn on_receive(_: &Context, broadcast: Broadcast) {
///         log::info!("heard {}", broadcast.intent());
///     }
/// }
/// ```
pub trait BroadcastReceiver: 'static {
    /// Runs on the main thread. The process is kept for as long as `broadcast` is.
    fn on_receive(cx: &Context, broadcast: Broadcast);
}

/// A broadcast in a receiver's hands. Dropping it finishes it, so to finish later, as with
/// Android's `goAsync`, move it to another thread.
#[derive(Debug)]
pub struct Broadcast {
    delivery: Delivery,
    is_changed: bool,
    is_aborted: bool,
}

impl Broadcast {
    fn new(delivery: Delivery) -> Self {
        Self { delivery, is_changed: false, is_aborted: false }
    }

    /// What was sent.
    pub fn intent(&self) -> &Intent {
        &self.delivery.intent
    }

    /// Whether it goes from one receiver to the next. Only then has it a result, or can be aborted.
    pub fn is_ordered(&self) -> bool {
        self.delivery.ordered
    }

    /// Whether it is a sticky one that was sent before the receiver registered.
    pub fn is_initial_sticky(&self) -> bool {
        self.delivery.initial_sticky
    }

    /// What the receivers so far have made of the result.
    pub fn result(&self) -> &BroadcastResult {
        &self.delivery.result
    }

    /// The result, to change it for the next receiver and the sender.
    pub fn result_mut(&mut self) -> &mut BroadcastResult {
        self.is_changed = self.delivery.ordered;
        &mut self.delivery.result
    }

    /// Keeps it from the receivers that follow. The sender still gets the result.
    pub fn abort(&mut self) {
        self.is_aborted = true;
    }
}

impl Drop for Broadcast {
    fn drop(&mut self) {
        let Delivery { serial, intent, result, .. } = &self.delivery;
        let finish =
            |result| MANAGER.get().finish_receiver(*serial as i64, result, self.is_aborted);
        if let Err(status) = finish(self.is_changed.then_some(result)) {
            log::error!("{intent} goes on without this receiver's result: {status}");
            let _ = finish(None);
        }
    }
}

/// A receiver has no state: all is over when it has been created.
struct Received;

/// The entry of [`app!`](crate::app) for a receiver.
pub const fn class<R: BroadcastReceiver>(name: &'static str) -> Class {
    Class {
        name,
        creator: Callback::RECEIVER_CREATE,
        create: |_, _, args| {
            R::on_receive(&Context::new(), Broadcast::new(args.read()?));
            Ok(Box::new(Received))
        },
    }
}

impl Instance for Received {
    fn call(&mut self, _: Callback, _: &mut Reader, _: Sink) -> binder::Result<Answer> {
        Ok(Answer::DONE)
    }
}

/// Keeps a receiver registered, until this is dropped.
#[derive(Debug)]
#[must_use = "dropping this unregisters the receiver"]
pub struct RegisteredReceiver {
    listener: Listener,
    sticky: Option<Intent>,
}

impl RegisteredReceiver {
    /// The first of the sticky broadcasts that it matched when it registered. It is sent them too.
    pub fn sticky_intent(&self) -> Option<&Intent> {
        self.sticky.as_ref()
    }
}

impl Drop for RegisteredReceiver {
    fn drop(&mut self) {
        let _ = MANAGER.get().unregister_receiver(self.listener.0);
    }
}

/// Broadcasts. A sender never waits for the receivers.
impl Context {
    /// Sends a broadcast to all its receivers at once.
    pub fn send_broadcast(&self, intent: &Intent) -> Result<(), ComponentError> {
        self.send_broadcast_with(intent, &BroadcastOptions::default())
    }

    /// The same, for one that is sticky or that requires a permission.
    pub fn send_broadcast_with(
        &self,
        intent: &Intent,
        options: &BroadcastOptions,
    ) -> Result<(), ComponentError> {
        Ok(MANAGER.get().send(&typed(intent), options)?)
    }

    /// Sends a broadcast to one receiver after another, the highest priority first. They start from
    /// the `initial` result, and `on_result` gets the last one, on the main thread.
    pub fn send_ordered_broadcast(
        &self,
        intent: &Intent,
        options: &BroadcastOptions,
        initial: &BroadcastResult,
        on_result: impl FnOnce(BroadcastResult) + Send + 'static,
    ) -> Result<(), ComponentError> {
        // The listener keeps itself until it has run.
        let kept = Arc::new(Mutex::new(None::<Listener>));
        let (own, mut on_result) = (kept.clone(), Some(on_result));
        let listener = Listener::new(move |delivery| {
            let (mut broadcast, _done) = (Broadcast::new(delivery), own.lock().take());
            if let Some(on_result) = on_result.take() {
                on_result(core::mem::take(&mut broadcast.delivery.result));
            }
        });
        let id = kept.lock().insert(listener).0;
        let sent = MANAGER.get().send_ordered(id, &typed(intent), options, initial);
        Ok(sent.inspect_err(|_| *kept.lock() = None)?)
    }

    /// Has the system forget the sticky broadcast that equals `intent`.
    pub fn remove_sticky_broadcast(&self, intent: &Intent) -> Result<(), ComponentError> {
        Ok(MANAGER.get().remove_sticky(&typed(intent))?)
    }

    /// Has `on_receive` run on the main thread for each broadcast of `senders` that fits `filter`.
    pub fn register_receiver(
        &self,
        filter: &IntentFilter,
        senders: &Senders,
        mut on_receive: impl FnMut(Broadcast) + Send + 'static,
    ) -> Result<RegisteredReceiver, ComponentError> {
        let listener = Listener::new(move |delivery| on_receive(Broadcast::new(delivery)));
        let sticky = MANAGER.get().register_receiver(listener.0, filter, senders)?;
        Ok(RegisteredReceiver { listener, sticky })
    }
}
