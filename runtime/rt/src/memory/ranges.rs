//! Which pages of a part of the address space are taken.

use alloc::vec::Vec;
use core::ops::Range;
use sys::layout::PAGE;

/// Ranges of whole pages, in order.
pub(super) struct Ranges(Vec<Range<usize>>);

impl Ranges {
    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    /// Takes the lowest gap of `len` bytes in `within`, which keeps the page tables few.
    pub(super) fn take(&mut self, within: Range<usize>, len: usize) -> Option<usize> {
        let len = len.max(1).checked_next_multiple_of(PAGE)?;
        let (mut start, mut index) = (within.start, 0);
        while let Some(taken) = self.0.get(index).filter(|taken| taken.start - start < len) {
            (start, index) = (taken.end, index + 1);
        }
        if within.end - start < len {
            return None;
        }
        self.0.insert(index, start..start + len);
        Some(start)
    }

    pub(super) fn give_back(&mut self, start: usize) -> Option<Range<usize>> {
        let index = self.0.binary_search_by_key(&start, |taken| taken.start).ok()?;
        Some(self.0.remove(index))
    }

    /// # Safety
    /// Nothing may refer to the range that begins at `start`.
    pub(super) unsafe fn unmap(&mut self, start: usize) {
        let Some(range) = self.give_back(start) else { return };
        // SAFETY: passed on to the caller.
        if unsafe { sys::unmap(start, range.len()) }.is_err() {
            // It is still mapped, so it must not be handed out again.
            self.0.insert(self.0.partition_point(|taken| taken.start < start), range);
        }
    }

    /// Starts afresh without writing to the list, whose page a forked child still shares.
    pub(super) fn forget(&mut self) {
        core::mem::forget(core::mem::take(&mut self.0));
    }
}
