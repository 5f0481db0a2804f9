//! An app's own spans, which `morula coldstart --trace` shows on the thread that made them.

use crate::host::host;
use core::marker::PhantomData;

/// Opens a span that lasts until the result is dropped, as Android's `Trace.beginSection` does. While
/// nobody is tracing it costs a dozen instructions. A long name is cut short.
///
/// ```no_run
/// let _span = morula_sdk::trace::span("read settings");
/// ```
#[inline]
pub fn span(name: &str) -> Span {
    Span { recorded: (host().trace_begin)(name.into()), on_this_thread: PhantomData }
}

/// Ends its span when it is dropped.
#[derive(Debug)]
#[must_use = "dropping this ends the span"]
pub struct Span {
    recorded: bool,
    on_this_thread: PhantomData<*const ()>,
}

impl Drop for Span {
    #[inline]
    fn drop(&mut self) {
        if self.recorded {
            (host().trace_end)();
        }
    }
}
