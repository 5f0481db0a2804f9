//! Rust's borrows and closures in a C layout. Their fields are private, so whoever is given one may
//! trust it.

use alloc::boxed::Box;
use binder::{Parcel, Reader, abi::Message};
use core::{ffi::c_void, marker::PhantomData, mem::ManuallyDrop, ptr::NonNull};

/// A `&str`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Text<'a> {
    start: *const u8,
    len: usize,
    borrow: PhantomData<&'a str>,
}

impl<'a> From<&'a str> for Text<'a> {
    #[inline]
    fn from(text: &'a str) -> Self {
        Self { start: text.as_ptr(), len: text.len(), borrow: PhantomData }
    }
}

impl<'a> Text<'a> {
    /// The text.
    #[inline]
    pub fn as_str(self) -> &'a str {
        // SAFETY: the fields came from a `&'a str`.
        unsafe { str::from_utf8_unchecked(core::slice::from_raw_parts(self.start, self.len)) }
    }
}

/// A `&Parcel`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Lent<'a>(Message, PhantomData<&'a Parcel>);

impl<'a> From<&'a Parcel> for Lent<'a> {
    #[inline]
    fn from(parcel: &'a Parcel) -> Self {
        Self(parcel.lend(0, 0), PhantomData)
    }
}

impl<'a> Lent<'a> {
    /// A parcel with nothing in it.
    pub const EMPTY: Self = Self(Message::new(0, 0, &[], &[]), PhantomData);

    /// Reads it from the start.
    #[inline]
    pub fn reader(self) -> Reader<'a> {
        // SAFETY: the parcel is borrowed for `'a`, so it neither moves nor changes.
        unsafe { Reader::lent(&self.0) }
    }
}

/// A `&mut impl FnMut(Reader)`, which takes a result.
#[derive(Debug)]
#[repr(C)]
pub struct Sink<'a> {
    closure: NonNull<c_void>,
    call: unsafe extern "C" fn(NonNull<c_void>, Lent),
    borrow: PhantomData<&'a mut ()>,
}

impl<'a> Sink<'a> {
    /// Lends `closure`.
    #[inline]
    pub fn new<F: FnMut(Reader)>(closure: &'a mut F) -> Self {
        unsafe extern "C" fn call<F: FnMut(Reader)>(closure: NonNull<c_void>, result: Lent) {
            // SAFETY: a sink pairs this function with an `F` that it has borrowed.
            unsafe { closure.cast::<F>().as_mut()(result.reader()) }
        }
        Self { closure: NonNull::from(closure).cast(), call: call::<F>, borrow: PhantomData }
    }

    /// Hands the result over.
    #[inline]
    pub fn put(self, result: &Parcel) {
        // SAFETY: `new` paired the two.
        unsafe { (self.call)(self.closure, result.into()) }
    }
}

/// A `Box<dyn FnOnce() + Send>`.
#[derive(Debug)]
#[repr(C)]
pub struct Task {
    closure: *mut c_void,
    /// Frees the closure, after calling it if `run`.
    finish: unsafe extern "C" fn(*mut c_void, run: bool),
}

// SAFETY: the task owns its closure, which is `Send`.
unsafe impl Send for Task {}

impl Task {
    /// Boxes `closure`.
    pub fn new<F: FnOnce() + Send + 'static>(closure: F) -> Self {
        unsafe extern "C" fn finish<F: FnOnce()>(closure: *mut c_void, run: bool) {
            // SAFETY: a task pairs this function with a boxed `F`, and finishes once.
            let closure = unsafe { Box::from_raw(closure.cast::<F>()) };
            if run {
                closure();
            }
        }
        Self { closure: Box::into_raw(Box::new(closure)).cast(), finish: finish::<F> }
    }

    /// Calls the closure.
    #[inline]
    pub fn run(self) {
        let this = ManuallyDrop::new(self);
        // SAFETY: `new` paired the two, and `this` is not dropped.
        unsafe { (this.finish)(this.closure, true) }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        // SAFETY: `new` paired the two, and the task has not run.
        unsafe { (self.finish)(self.closure, false) }
    }
}
