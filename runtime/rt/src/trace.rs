//! Spans in the kernel's trace. While nobody is tracing, each costs a few instructions.

use core::marker::PhantomData;
use sys::trace::Kind;

/// Opens a span on this thread, and says whether it is recorded. If so, [`end`] must close it.
#[inline(always)]
pub fn begin(name: &str) -> bool {
    sys::is_tracing() && {
        write(Kind::Begin, name);
        true
    }
}

/// Closes this thread's innermost span.
pub fn end() {
    write(Kind::End, "");
}

#[cold]
fn write(kind: Kind, text: &str) {
    sys::trace_write(kind, 0, 0, text.as_bytes());
}

/// Opens a span that lasts until the result is dropped.
#[inline(always)]
pub fn span(name: &str) -> Option<Span> {
    begin(name).then(|| Span(PhantomData))
}

/// A span of this thread that is being recorded.
pub struct Span(PhantomData<*const ()>);

impl Drop for Span {
    fn drop(&mut self) {
        end();
    }
}
