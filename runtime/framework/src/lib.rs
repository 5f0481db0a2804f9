//! What runs an app inside its process. zygote holds it, and each child enters it at [`main`].
//!
//! The main thread attaches to the activity manager and then runs the main [`looper`]. What
//! system_server asks of the process arrives in [`application_thread`]; [`process`] loads the app
//! and calls it; and the app calls back through the table in [`host`].
#![no_std]

extern crate alloc;

mod activities;
mod application_thread;
mod components;
#[allow(unsafe_code)]
mod host;
mod looper;
#[allow(unsafe_code)]
mod process;

use application_thread::ApplicationThread;
use binder::{Status, Strong};
use core::convert::Infallible;
use morula_api::interfaces::app::{IActivityManager, i_activity_manager};
use sys::trace::Phase;

/// Threads that serve calls to an app's objects, as on Android. Each starts when it is needed.
const BINDER_THREADS: u32 = 15;

/// The life of an app's process. `start_sequence` tells the activity manager which one this is.
/// Returns only why it could not begin.
pub fn main(start_sequence: u64) -> Result<Infallible, Status> {
    sys::mark(Phase::Attach);
    looper::MAIN.claim();
    let manager = servicemanager::wait(i_activity_manager::SERVICE)?;
    let manager = process::connect(Strong::<dyn IActivityManager>::from_binder(manager));
    let first_calls =
        manager.attach_application(&ApplicationThread::binder(), start_sequence as i64)?;
    sys::mark(Phase::BindApplication);
    rt::ipc::defer_pool(BINDER_THREADS);
    first_calls.replay(ApplicationThread::run)?;
    drop(first_calls);
    looper::MAIN.run();
    unreachable!("the main looper does not quit")
}
