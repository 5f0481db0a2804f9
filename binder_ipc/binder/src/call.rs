//! Making a call, and holding its reply.

use crate::abi::{self, Message, Node, Outcome, Responder};
use crate::reference::Target;
use crate::{Binder, Error, Parcel, Reader, Result, local, object};
use alloc::boxed::Box;
use core::ptr::NonNull;

/// The answer to a call. It takes up room in the process's receive buffer until it is dropped.
#[derive(Debug)]
pub struct Reply(Source);

#[derive(Debug)]
enum Source {
    Lent(Message),
    Local(Box<Parcel>),
}

impl Reply {
    /// Reads it from the start.
    #[inline]
    pub fn reader(&self) -> Reader<'_> {
        match &self.0 {
            // SAFETY: the message stays valid until `self` is dropped.
            Source::Lent(message) => unsafe { Reader::lent(message) },
            Source::Local(parcel) => parcel.reader(),
        }
    }
}

impl Drop for Reply {
    #[inline(always)]
    fn drop(&mut self) {
        if let (Source::Lent(message), Ok(transport)) = (&self.0, abi::transport()) {
            // SAFETY: the transport lent the message, and no reader outlives `self`.
            unsafe { (transport.finish)(message) }
        }
    }
}

impl Binder {
    /// Calls the object and waits for its reply. Meanwhile this thread serves any call that the
    /// object makes back to this process.
    #[inline(always)]
    pub fn transact(&self, code: u32, data: &Parcel) -> Result<Reply> {
        let handle = match self.0 {
            Target::Remote(handle) => handle,
            Target::Local(node) => return self.transact_here(node, code, 0, data),
        };
        let mut message = Message::new(0, 0, &[], &[]);
        // SAFETY: `data` keeps the request valid, and `self` the handle.
        unsafe { (abi::transport()?.transact)(handle, &data.lend(code, 0), &mut message) }
            .into_result()?;
        if message.flags & abi::FAILURE != 0 {
            return Err(failure(Reply(Source::Lent(message)).reader()));
        }
        Ok(Reply(Source::Lent(message)))
    }

    /// Calls the object without waiting. Such calls to one object run in order, one at a time. As on
    /// Android, an object of this process is called at once, on this thread.
    #[inline]
    pub fn transact_oneway(&self, code: u32, data: &Parcel) -> Result<()> {
        let handle = match self.0 {
            Target::Remote(handle) => handle,
            Target::Local(node) => {
                return self.transact_here(node, code, abi::ONEWAY, data).map(drop);
            }
        };
        let (request, mut unused) = (data.lend(code, abi::ONEWAY), Message::new(0, 0, &[], &[]));
        // SAFETY: `data` keeps the request valid, and `self` the handle.
        unsafe { (abi::transport()?.transact)(handle, &request, &mut unused) }.into_result()
    }

    #[inline(never)]
    fn transact_here(
        &self,
        node: NonNull<Node>,
        code: u32,
        flags: u32,
        data: &Parcel,
    ) -> Result<Reply> {
        let mut reply = Box::new(Parcel::new());
        // SAFETY: `self` has a strong count.
        if let Some(object) = unsafe { local::object(node) } {
            object::dispatch(object, code, &mut data.reader(), &mut reply)?;
        } else {
            let responder = Responder { answer: Collector::answer };
            let mut collector = Collector { responder, reply: &mut reply, result: Ok(()) };
            let to = NonNull::from(&mut collector).cast();
            // SAFETY: `self` keeps the node, `data` the request, and `to` is a `Collector`.
            unsafe { (node.as_ref().class.transact)(node, &data.lend(code, flags), to) };
            collector.result?;
        }
        Ok(Reply(Source::Local(reply)))
    }
}

/// The error in a reply that is marked as a failure.
#[cold]
fn failure(mut reply: Reader) -> Error {
    let outcome = reply.read_array::<3>().map(bytemuck::cast::<_, Outcome>);
    outcome.ok().and_then(|outcome| outcome.into_result().err()).unwrap_or(Error::Failed)
}

/// Copies the reply of an object that belongs to the process's other copy of this library.
#[repr(C)]
struct Collector<'a> {
    responder: Responder,
    reply: &'a mut Parcel,
    result: Result<()>,
}

impl Collector<'_> {
    unsafe extern "C" fn answer(this: NonNull<Responder>, message: &Message) {
        // SAFETY: only a `Collector` has this function, and its caller passes a valid message.
        let (this, mut reply) = unsafe { (this.cast::<Self>().as_mut(), Reader::lent(message)) };
        this.result = match message.flags & abi::FAILURE {
            0 => this.reply.append(&mut reply, message.words * 4),
            _ => Err(failure(reply)),
        };
    }
}
