//! All that an app for Morula uses.
//!
//! An app is a `no_std`, `no_main` binary with an `AndroidManifest.xml`. It implements a trait for
//! each component that the manifest declares, and lists them in [`app!`]:
//!
//! ```
//! use morula_sdk::prelude::*;
//!
//! struct Main {
//!     visits: i32,
//! }
//!
//! impl Activity for Main {
//!     fn on_create(_: &mut ActivityContext, saved: Option<&Bundle>) -> Self {
//!         Self { visits: saved.and_then(|state| state.get_int("visits")).unwrap_or(0) }
//!     }
//!
//!     fn on_resume(&mut self, _: &mut ActivityContext) {
//!         self.visits += 1;
//!         log::info!("visit {}", self.visits);
//!     }
//!
//!     fn on_save_instance_state(&self, _: &ActivityContext, state: &mut Bundle) {
//!         state.put("visits", self.visits);
//!     }
//! }
//!
//! morula_sdk::app! { activity ".Main" => Main }
//! ```
//!
//! Callbacks run on the main thread, one at a time. The SDK supplies the allocator, the panic
//! handler and the logger. A panic ends the process.
#![no_std]

extern crate alloc;

mod activity;
mod application;
mod broadcast;
#[allow(unsafe_code)]
mod classes;
mod content;
mod context;
#[allow(unsafe_code)]
mod host;
mod instrumentation;
mod listeners;
mod logger;
#[allow(unsafe_code)]
mod looper;
mod packages;
mod service;
mod storage;
#[allow(unsafe_code)]
pub mod sync;
mod table;
pub mod thread;
pub mod time;
pub mod trace;

pub use activity::{Activity, ActivityContext, ActivityHandle, ActivityMonitor, View};
pub use application::Application;
pub use broadcast::{Broadcast, BroadcastReceiver, RegisteredReceiver};
pub use content::{ContentObserver, ContentProvider, ContentResolver, ProviderClient};
pub use context::Context;
pub use instrumentation::{Instrumentation, InstrumentationContext, Test};
pub use looper::{Handler, Looper, Posted};
pub use morula_api::{
    ActivityFlags, ActivityInfo, ActivityResult, ApplicationInfo, Bundle, ComponentInfo,
    ComponentName, ConfigChanges, Configuration, DocumentLaunchMode, Intent, IntentFilter,
    IntentFlags, InvalidComponentName, LaunchMode, Match, NoMatch, Orientation, PatternKind,
    PatternMatcher, RecentTask, ResultCode, ServiceInfo, StartError, StartOutcome, StorageError,
    TaskId, TrimLevel, Uid, Uri, UriMatcher, Value, action, category, extra, permission,
};
pub use morula_api::{
    BindFlags, BroadcastOptions, BroadcastResult, ComponentError, ConnectionEvent, ContentValues,
    Cursor, ErrorKind, Field, Query, Row, RowWriter, Rows, Selection, Senders, Start, StartFlags,
    StartId, StartMode, UriAccess,
};
pub use morula_api::{ColdStart, MemoryUsage, ProcessUsage, StartPhase};
pub use morula_api::{Input, KeyCode, Point, Rect, Size, Touch};
pub use morula_ui::{Canvas, Color, Font, Image, Symbol, embedded_graphics};
pub use service::{Service, ServiceConnection, ServiceContext, ServiceHandle};
pub use storage::{Blobs, Preferences, StorageUsage};
pub use table::{Column, Table, Transaction};
pub use {binder, log};

/// What nearly every app uses.
pub mod prelude {
    pub use crate::{Activity, ActivityContext, Application, Context, Handler, log};
    pub use crate::{ActivityResult, Bundle, ComponentName, Intent, IntentFlags, ResultCode, Uri};
    pub use crate::{Broadcast, BroadcastReceiver, ContentProvider, Service, ServiceContext};
    pub use crate::{Color, Font, View};
    pub use alloc::{borrow::ToOwned, boxed::Box, format, string::String, string::ToString};
    pub use alloc::{sync::Arc, vec, vec::Vec};
}

/// For [`app!`].
#[doc(hidden)]
pub mod __private {
    pub use crate::classes::{Class, bytes, start};
    pub use morula_api::abi::{App, Host};

    /// A function for each kind of class, under the manifest's name for it.
    pub mod kinds {
        pub use crate::activity::class as activity;
        pub use crate::application::class as application;
        pub use crate::broadcast::class as receiver;
        pub use crate::content::class as provider;
        pub use crate::instrumentation::class as instrumentation;
        pub use crate::service::class as service;
    }
}

/// The manual's examples. Whole files, which it marks `ignore`, are built by the end-to-end tests.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/apps.md")]
#[doc = include_str!("../../../docs/screen.md")]
#[doc = include_str!("../../../docs/storage.md")]
struct Manual;
