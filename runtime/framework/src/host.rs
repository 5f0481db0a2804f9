//! The table that apps call.

use crate::looper::{self, Looper, MAIN};
use crate::{activities, process};
use alloc::{alloc as heap, boxed::Box};
use binder::{Parcel, Serialize};
use bytemuck::Contiguous;
use core::sync::atomic::AtomicU32;
use core::{alloc::Layout, ptr, ptr::NonNull};
use morula_api::Stamp;
use morula_api::abi::{Host, InstanceId, LooperHandle, Sink, Task, Text, Ticket, Uptime};
use morula_api::interfaces::app::i_activity_manager;
use sys::log::Level;
use sys::trace::{Marked, Phase};

pub static HOST: Host = Host {
    size: size_of::<Host>(),
    transport: &rt::ipc::TRANSPORT,
    allocate,
    reallocate,
    free,
    log,
    crash,
    uptime,
    stamp,
    package_name,
    configuration,
    service,
    activity_recreate,
    typeface: font::glyph,
    trace_begin,
    trace_end,
    thread_spawn,
    futex_wait,
    futex_wake,
    looper_main,
    looper_create,
    looper_release,
    looper_run,
    looper_is_current,
    looper_quit,
    looper_post,
    looper_remove,
    looper_remove_all,
    looper_when_idle,
};

unsafe extern "C" fn allocate(size: usize, align: usize) -> *mut u8 {
    // SAFETY: passed on to the caller.
    unsafe { heap::alloc(Layout::from_size_align_unchecked(size, align)) }
}

unsafe extern "C" fn reallocate(block: *mut u8, size: usize, align: usize, new: usize) -> *mut u8 {
    // SAFETY: passed on to the caller.
    unsafe { heap::realloc(block, Layout::from_size_align_unchecked(size, align), new) }
}

unsafe extern "C" fn free(block: *mut u8, size: usize, align: usize) {
    // SAFETY: passed on to the caller.
    unsafe { heap::dealloc(block, Layout::from_size_align_unchecked(size, align)) }
}

extern "C" fn log(priority: u32, tag: Text, message: Text) {
    let level = u8::try_from(priority).ok().and_then(Level::from_integer).unwrap_or(Level::Info);
    sys::log_write(level, tag.as_str().as_bytes(), message.as_str().as_bytes());
}

extern "C" fn crash(message: Text) -> ! {
    process::crash(format_args!("{}", message.as_str()))
}

extern "C" fn uptime() -> Uptime {
    looper::uptime()
}

extern "C" fn stamp() -> Stamp {
    let Marked { instructions, cycles, .. } = sys::mark(Phase::Resolve);
    Stamp { instructions, cycles }
}

extern "C" fn package_name() -> Text<'static> {
    (*process::bound().package).into()
}

fn give(result: Sink, value: &impl Serialize) {
    let mut parcel = Parcel::new();
    if parcel.write(value).is_ok() {
        result.put(&parcel);
    }
}

extern "C" fn configuration(result: Sink) {
    let configuration = process::bound().configuration.lock().clone();
    give(result, &configuration);
}

extern "C" fn service(name: Text, result: Sink) {
    if name.as_str() == i_activity_manager::SERVICE {
        give(result, process::manager());
    } else if let Ok(Some(service)) = servicemanager::get(name.as_str()) {
        give(result, &service);
    }
}

extern "C" fn activity_recreate(id: InstanceId) {
    MAIN.post(move || activities::recreate(id));
}

extern "C" fn trace_begin(name: Text) -> bool {
    rt::trace::begin(name.as_str())
}

extern "C" fn trace_end() {
    rt::trace::end();
}

extern "C" fn thread_spawn(task: Task) -> bool {
    rt::thread::start(|| task.run()).is_ok()
}

extern "C" fn futex_wait(word: &AtomicU32, expected: u32, deadline: Uptime) {
    let _ = sys::futex_wait(word, expected, looper::instant(deadline));
}

extern "C" fn futex_wake(word: &AtomicU32, count: u32) {
    sys::futex_wake(word, count);
}

extern "C" fn looper_main() -> LooperHandle {
    LooperHandle(NonNull::from(&MAIN).cast())
}

extern "C" fn looper_create() -> LooperHandle {
    LooperHandle(NonNull::from(Box::leak(Box::new(Looper::new()))).cast())
}

/// # Safety
/// The handle must be from one of the two above, and not be released during `'a`.
unsafe fn looper<'a>(handle: LooperHandle) -> &'a Looper {
    // SAFETY: passed on to the caller.
    unsafe { handle.0.cast().as_ref() }
}

unsafe extern "C" fn looper_release(handle: LooperHandle) {
    // SAFETY: the caller gives up a handle from `looper_create`.
    drop(unsafe { Box::from_raw(handle.0.cast::<Looper>().as_ptr()) });
}

unsafe extern "C" fn looper_run(handle: LooperHandle) {
    // SAFETY: passed on to the caller.
    unsafe { looper(handle) }.run();
}

unsafe extern "C" fn looper_is_current(handle: LooperHandle) -> bool {
    // SAFETY: passed on to the caller.
    unsafe { looper(handle) }.is_current()
}

unsafe extern "C" fn looper_quit(handle: LooperHandle, safely: bool) {
    // SAFETY: passed on to the caller.
    let looper = unsafe { looper(handle) };
    if !ptr::eq(looper, &MAIN) {
        looper.change(|queue| queue.quit(safely.then(looper::uptime)));
    }
}

unsafe extern "C" fn looper_post(
    handle: LooperHandle,
    owner: u64,
    due: Uptime,
    task: Task,
) -> Ticket {
    // SAFETY: passed on to the caller.
    unsafe { looper(handle) }.post_at(owner, due, task)
}

unsafe extern "C" fn looper_remove(handle: LooperHandle, ticket: Ticket) -> bool {
    // SAFETY: passed on to the caller.
    unsafe { looper(handle) }.change(|queue| queue.remove(ticket)).is_some()
}

unsafe extern "C" fn looper_remove_all(handle: LooperHandle, owner: u64) {
    // SAFETY: passed on to the caller.
    unsafe { looper(handle) }.change(|queue| queue.remove_all(owner));
}

unsafe extern "C" fn looper_when_idle(handle: LooperHandle, task: Task) {
    // SAFETY: passed on to the caller.
    unsafe { looper(handle) }.change(|queue| queue.when_idle(task));
}
