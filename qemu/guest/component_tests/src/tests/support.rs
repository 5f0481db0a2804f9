//! What the tests share.

pub use crate::aidl::test::components::{IPeer, Order};
pub use crate::journal::{expect, expect_after, note, order, order_times};
pub use morula_sdk::{prelude::*, *};

use crate::journal::{self, PATIENCE};
use crate::peer::describe;
use alloc::sync::Arc;
use morula_sdk::binder::Strong;
use morula_sdk::sync::{Condvar, Mutex};

pub type Peer = Strong<dyn IPeer>;

pub const AUTO: BindFlags = BindFlags::AUTO_CREATE;
pub const WATCH: BindFlags = BindFlags::empty();
/// Whose notes those of the service that most tests use are.
pub const SERVICE: &str = "one.service";

/// The intent for `one/.Class`.
pub fn to(component: &str) -> Intent {
    Intent::explicit(format!("test.{component}").parse().unwrap())
}

pub fn service() -> Intent {
    to("one/.Service")
}

pub fn intent(action: &str) -> Intent {
    Intent::new().with_action(action)
}

/// The URI for `one/path`.
pub fn uri(rest: &str) -> Uri {
    Uri::parse(&format!("content://test.{rest}"))
}

/// A value that another thread is to give.
pub struct Promise<T>(Arc<(Mutex<Option<T>>, Condvar)>);

impl<T: Send> Promise<T> {
    pub fn new() -> (Self, impl Fn(T) + Send) {
        let shared = Arc::new((Mutex::new(None), Condvar::new()));
        (Self(shared.clone()), move |value| {
            *shared.0.lock() = Some(value);
            shared.1.notify_all();
        })
    }

    pub fn is_kept(&self) -> bool {
        self.0.0.lock().is_some()
    }

    #[track_caller]
    pub fn wait(&self) -> T {
        let (value, given) = &*self.0;
        let value = given.wait_timeout_while(value.lock(), PATIENCE, |it| it.is_none()).take();
        value.expect("it never came")
    }
}

/// A connection, whose events are noted under its name.
pub struct Client {
    interface: Promise<Peer>,
    _connection: ServiceConnection,
}

impl Client {
    #[track_caller]
    pub fn bind(cx: &Context, name: &'static str, intent: &Intent, flags: BindFlags) -> Self {
        let (interface, give) = Promise::new();
        let connection = cx.bind_service(intent, flags, move |event| {
            assert!(Looper::main().is_current_thread());
            note(name, &describe(&event));
            if let ConnectionEvent::Connected(binder) = event {
                give(Strong::from_binder(binder));
            }
        });
        Self { interface, _connection: connection.unwrap() }
    }

    /// Waits for the next `Connected`.
    #[track_caller]
    pub fn interface(&self) -> Peer {
        self.interface.wait()
    }
}

/// The main process of `test.NAME`, which is started if need be.
#[track_caller]
pub fn peer(cx: &Context, name: &str) -> Peer {
    let client = cx.content_resolver().acquire_unstable_client(&uri(name)).unwrap();
    let answer = client.call(&uri(name), "control", None, &Bundle::new()).unwrap();
    Strong::from_binder(answer.get_binder("it").unwrap().clone())
}

/// Waits until the system knows that `cause` has ended the main process of `test.NAME`.
#[track_caller]
pub fn await_death(cx: &Context, name: &str, cause: impl FnOnce(&Peer)) {
    let witness = Client::bind(cx, "witness", &to(&format!("{name}/.Witness")), AUTO);
    let peer = witness.interface();
    journal::unread(&format!("{name}.start"));
    cause(&peer);
    expect("witness", &["Connected", "Disconnected"]);
    drop(witness);
    journal::unread("witness");
}

#[track_caller]
pub fn kill(cx: &Context, name: &str) {
    await_death(cx, name, |peer| peer.exit().unwrap());
}

#[track_caller]
pub fn send_ordered(
    cx: &Context,
    intent: &Intent,
    initial: &BroadcastResult,
) -> Promise<BroadcastResult> {
    let (result, give) = Promise::new();
    cx.send_ordered_broadcast(intent, &BroadcastOptions::default(), initial, give).unwrap();
    result
}

/// Waits until every main thread has run what the system has sent it, and what that led to.
pub fn flush(cx: &Context) {
    for _ in 0..2 {
        let all = intent("test.FLUSH").with_flags(IntentFlags::INCLUDE_STOPPED_PACKAGES);
        send_ordered(cx, &all, &BroadcastResult::default()).wait();
    }
}

/// Fails if any of `who` has noted more than has been expected.
#[track_caller]
pub fn expect_no_more(cx: &Context, who: &[&str]) {
    flush(cx);
    who.iter().for_each(|who| assert_eq!(journal::unread(who), [""; 0], "of {who}"));
}

/// Leaves each peer running, with no service, and nothing in the journal.
pub fn tidy(cx: &Context) {
    journal::cancel_orders();
    cx.stop_service(&service()).unwrap();
    flush(cx);
    journal::clear();
}

#[track_caller]
pub fn assert_fails<T>(
    outcome: Result<T, impl Into<ComponentError>>,
    kind: ErrorKind,
    cause: &str,
) {
    let error: ComponentError = outcome.err().expect("it should have failed").into();
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?}");
}
