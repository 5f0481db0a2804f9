//! Serving calls, releases and death notices.

use super::{Context, NO_TIMEOUT, counting, error, from_cookie, large, loan, outgoing, tracing};
use crate::thread;
use binder::abi::{FAILURE, Identity, Message, Node, Notice, ONEWAY, Outcome, Responder};
use binder::{Error, Result};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use sys::Instant;
use sys::binder::{Buffer, Encoded, Event, Incoming, Outgoing, Release};

pub(super) static HAS_POOL: AtomicBool = AtomicBool::new(false);

/// Lets up to `max` threads serve this process's objects. Each starts when it is first needed.
pub fn start_pool(max: u32) -> Result<()> {
    unsafe extern "C" fn entry(_: usize) -> ! {
        thread::run(|| join_pool())
    }
    // SAFETY: `entry` needs nothing but a stack.
    unsafe { sys::pool_configure(entry, max) }.map_err(error)?;
    HAS_POOL.store(max != 0, Relaxed);
    Ok(())
}

/// The size of a pool that has been put off, or zero.
static DEFERRED_POOL: AtomicU32 = AtomicU32::new(0);

/// Starts a pool when this process, which has one thread, next offers a new object, links to a
/// death or starts a thread. Until [`has_pool`], it is for that one thread to [`serve_one`].
pub fn defer_pool(max: u32) {
    DEFERRED_POOL.store(max, Relaxed);
}

#[inline]
pub(crate) fn start_deferred_pool() -> Result<()> {
    match DEFERRED_POOL.load(Relaxed) {
        0 => Ok(()),
        max => start_pool(max).map(|()| DEFERRED_POOL.store(0, Relaxed)),
    }
}

/// Whether calls to this process are served while its own threads do something else.
pub fn has_pool() -> bool {
    HAS_POOL.load(Relaxed)
}

/// Serves on this thread for ever.
pub fn join_pool() -> ! {
    let mut next = wait(None);
    loop {
        // SAFETY: the kernel has just returned it.
        next = unsafe { work(next, Instant::NEVER) }.then_wait();
    }
}

/// Serves one call, release or death notice on this thread, or returns false at `deadline`.
pub fn serve_one(deadline: Instant) -> bool {
    // SAFETY: no buffer that is freed has a reader, and the event is straight from the kernel.
    unsafe {
        let next = sys::receive(None, thread::state().spent.take(), deadline);
        if let Event::Failed(_) = next.event() {
            return false;
        }
        if let Served::Done(Some(buffer)) = work(next, Instant::PAST) {
            let _ = sys::free_buffer(buffer);
        }
    }
    true
}

/// Does what `event` asks, and waits for the next.
///
/// # Safety
/// The kernel must have just returned the event to this thread.
#[inline(never)]
pub(super) unsafe fn work_and_wait(event: Encoded) -> Encoded {
    // SAFETY: passed on to the caller.
    unsafe { work(event, Instant::NEVER) }.then_wait()
}

/// Does what `event` asks. A reply waits for the next event in the same trap, until `until`.
///
/// # Safety
/// As for [`work_and_wait`].
#[inline(always)]
unsafe fn work(event: Encoded, until: Instant) -> Served {
    // SAFETY: the kernel keeps a node that is called, owes the counts, and gives a notice once.
    unsafe {
        match event.event() {
            Event::Call { cookie, parcel, pid, uid } => {
                let caller = Identity { pid: pid.0, uid: uid.0 };
                return serve(from_cookie(cookie), parcel, caller, until);
            }
            Event::Released(it) => release(it),
            Event::Died { cookie } => {
                let notice = from_cookie::<Notice>(cookie);
                (notice.as_ref().finish)(notice, true);
            }
            _ => {}
        }
    }
    Served::Done(None)
}

#[inline(always)]
fn wait(served: Option<Buffer>) -> Encoded {
    // SAFETY: the call that the buffer held is over.
    unsafe { sys::receive(None, served, Instant::NEVER) }
}

/// Drops the objects that nobody holds any more, in a process with no pool to do it.
pub(super) fn take_releases() {
    while let Some(it) = sys::node_take_released() {
        // SAFETY: the kernel has just given it.
        unsafe { release(it) };
    }
}

/// # Safety
/// The kernel must have given it, and it must be used once.
#[inline]
pub(super) unsafe fn release(Release { cookie, count }: Release) {
    // SAFETY: the kernel has held these counts until now.
    unsafe { Node::release(from_cookie(cookie), count as usize) }
}

enum Served {
    /// The reply went out in the same trap that waited for this.
    Waited(Encoded),
    /// The thread has yet to wait, and to free this.
    Done(Option<Buffer>),
}

impl Served {
    #[inline(always)]
    fn then_wait(self) -> Encoded {
        match self {
            Self::Waited(next) => next,
            Self::Done(free) => wait(free),
        }
    }
}

/// A call that is being served.
#[repr(C)]
struct Exchange<'a> {
    responder: Responder,
    request: &'a Message,
    until: Instant,
    served: Served,
}

#[inline(always)]
unsafe fn serve(node: NonNull<Node>, parcel: Incoming, caller: Identity, until: Instant) -> Served {
    let oneway = parcel.flags & ONEWAY != 0;
    // SAFETY: the caller has just been given the parcel.
    let request = match unsafe { loan::open(parcel, Some(caller)) } {
        Ok(request) => request,
        Err(_) if oneway => return Served::Done(None),
        Err(cause) => return refuse(cause, None),
    };
    let mut responder = Responder { answer: if oneway { ignore } else { answer } };
    if parcel.flags & tracing::SERIAL != 0 {
        // SAFETY: the request has just been opened.
        unsafe { tracing::begin_serving(&request, caller) };
        responder.answer = answer_traced;
    }
    let mut exchange = Exchange { responder, request: &request, until, served: Served::Done(None) };
    let context = &thread::state().context;
    let outer = context.replace(Context { caller, timeout: NO_TIMEOUT });
    // SAFETY: the request's buffer keeps the node, and the responder heads an `Exchange`.
    unsafe { (node.as_ref().class.transact)(node, &request, NonNull::from(&mut exchange).cast()) };
    context.set(outer);
    // SAFETY: the object has returned, and `ignore` has left the loan as it was.
    if oneway { Served::Done(unsafe { loan::close(&request) }) } else { exchange.served }
}

unsafe extern "C" fn ignore(_: NonNull<Responder>, _: &Message) {}

unsafe extern "C" fn answer(this: NonNull<Responder>, reply: &Message) {
    // SAFETY: only an `Exchange` has this function. The reply is valid, and the request is over.
    unsafe {
        let this = this.cast::<Exchange>().as_mut();
        let parcel = outgoing(reply);
        if !large::is_plain(parcel) {
            this.served = answer_any(reply, this.request);
            return;
        }
        let next = sys::receive(Some(parcel), loan::close(this.request), this.until);
        if !matches!(next.event(), Event::Refused(_)) {
            this.served = Served::Waited(next);
        }
    }
}

unsafe extern "C" fn answer_traced(this: NonNull<Responder>, reply: &Message) {
    crate::trace::end();
    // SAFETY: as in `answer`.
    unsafe {
        if this.cast::<Exchange>().as_ref().request.flags & ONEWAY == 0 {
            answer(this, reply);
        }
    }
}

/// Replies without waiting for more work, so that what the reply holds can be dropped first.
#[inline(never)]
unsafe fn answer_any(reply: &Message, request: &Message) -> Served {
    // SAFETY: as in `answer`.
    unsafe {
        let (parcel, free) = (outgoing(reply), loan::close(request));
        let send = |parcel: Outgoing| sys::receive(Some(parcel), free, Instant::PAST);
        if large::fits(parcel) {
            counting(parcel, send);
            return Served::Done(None);
        }
        match large::Envelope::seal(parcel) {
            Ok(envelope) => counting(envelope.outgoing(), send),
            Err(cause) => return refuse(cause, free),
        };
    }
    Served::Done(None)
}

/// Fails the call that this thread serves.
#[cold]
fn refuse(cause: Error, free: Option<Buffer>) -> Served {
    let words: [u32; 3] = bytemuck::cast(Outcome::from(Err(cause)));
    let reply = Outgoing { code: 0, flags: FAILURE, data: &words, objects: &[] };
    // SAFETY: the call that the buffer held is over.
    unsafe { sys::receive(Some(reply), free, Instant::PAST) };
    Served::Done(None)
}
