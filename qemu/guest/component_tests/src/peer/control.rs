//! What a peer does when a test calls it.

use super::{describe, note, provider, service};
use crate::aidl::test::components::IPeer;
use alloc::sync::Arc;
use core::sync::atomic::{AtomicI32, Ordering::Relaxed};
use morula_sdk::binder::{self, Binder, Status, Strong};
use morula_sdk::sync::Mutex;
use morula_sdk::{BindFlags, ContentValues, IntentFilter, Senders, StartId, UriAccess, prelude::*};

type Result<T = ()> = core::result::Result<T, Status>;

const TESTS: &str = "test.components";

static KEPT: Mutex<Vec<Box<dyn Send>>> = Mutex::new(Vec::new());
static HEARD: AtomicI32 = AtomicI32::new(0);

struct Control(Context);

pub fn new(cx: &Context) -> Binder {
    Strong::<dyn IPeer>::new(Arc::new(Control(*cx))).into()
}

fn keep(thing: impl Send + 'static) -> Result {
    KEPT.lock().push(Box::new(thing));
    Ok(())
}

impl IPeer for Control {
    fn pid(&self) -> Result<i32> {
        Ok(sys::identity().pid.0 as i32)
    }

    fn uid(&self) -> Result<i32> {
        Ok(sys::identity().uid.0 as i32)
    }

    fn calling_uid(&self) -> Result<i32> {
        Ok(binder::calling_uid() as i32)
    }

    fn exit(&self) -> Result {
        sys::exit(0)
    }

    fn crash(&self) -> Result {
        panic!("as asked")
    }

    fn stop_self(&self, start: i32) -> Result<bool> {
        Ok(service::last_started().stop_self_result(StartId(start as u32)))
    }

    fn bind(&self, service: &str) -> Result {
        let (cx, intent) = (self.0, Intent::explicit(service.parse().unwrap()));
        let on_event = move |event| _ = note(&cx, "client", &describe(&event));
        keep(cx.bind_service(&intent, BindFlags::AUTO_CREATE, on_event)?)
    }

    fn acquire(&self, uri: &str, stable: bool) -> Result {
        let (resolver, uri) = (self.0.content_resolver(), Uri::parse(uri));
        keep(match stable {
            true => resolver.acquire_client(&uri)?,
            false => resolver.acquire_unstable_client(&uri)?,
        })
    }

    fn listen(&self, action: &str, priority: i32, receivers: i32) -> Result {
        let filter = IntentFilter::new().with_action(action).with_priority(priority);
        let register = |_| {
            self.0.register_receiver(&filter, &Senders::Anyone, |mut broadcast| {
                HEARD.fetch_add(1, Relaxed);
                broadcast.result_mut().code += 1;
            })
        };
        keep((0..receivers).map(register).collect::<core::result::Result<Vec<_>, _>>()?)
    }

    fn release(&self) -> Result {
        KEPT.lock().pop();
        Ok(())
    }

    fn heard(&self) -> Result<i32> {
        Ok(HEARD.swap(0, Relaxed))
    }

    fn remove_task(&self) -> Result {
        self.0.remove_task(self.0.recent_tasks()?[0].id)
    }

    fn broadcast(&self, action: &str) -> Result {
        Ok(self.0.send_broadcast(&Intent::new().with_action(action))?)
    }

    fn insert(&self, uri: &str) -> Result {
        let _as_ourselves = morula_sdk::binder::clear_calling_identity();
        self.0.content_resolver().insert(&Uri::parse(uri), &ContentValues::new())?;
        Ok(())
    }

    fn grant(&self, uri: &str) -> Result {
        Ok(self.0.grant_uri_permission(TESTS, &Uri::parse(uri), UriAccess::READ)?)
    }

    fn revoke(&self, uri: &str) -> Result {
        Ok(self.0.revoke_uri_permission(&Uri::parse(uri), UriAccess::READ)?)
    }

    fn fill(&self, rows: i32) -> Result {
        Ok(provider::fill(rows)?)
    }
}
