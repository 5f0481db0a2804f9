//! Flow control, from the host to the shell. The other way needs none: the host always reads.

use crate::frame::{MAX_WIRE, Sequence};
use heapless::Deque;

/// Bytes that may be unacknowledged. The kernel's receive ring holds 4 KiB.
pub const WINDOW_BYTES: usize = 3584;
/// Few enough that a sequence number names one frame.
const WINDOW_FRAMES: usize = 64;

/// The frames that may still be in the kernel's ring.
#[derive(Debug, Default)]
pub struct Window {
    unacknowledged: Deque<(Sequence, usize), WINDOW_FRAMES>,
}

impl Window {
    /// Whether the largest frame could be sent now.
    pub fn is_open(&self) -> bool {
        let bytes: usize = self.unacknowledged.iter().map(|(_, len)| len).sum();
        bytes + MAX_WIRE <= WINDOW_BYTES && !self.unacknowledged.is_full()
    }

    /// Counts a frame of `len` bytes on the line.
    ///
    /// # Panics
    /// If the window was not open.
    pub fn sent(&mut self, sequence: Sequence, len: usize) {
        self.unacknowledged.push_back((sequence, len)).expect("the window is open");
    }

    /// Forgets the frames up to `last`.
    pub fn acknowledged(&mut self, last: Sequence) {
        while self.unacknowledged.iter().any(|&(sequence, _)| sequence == last) {
            self.unacknowledged.pop_front();
        }
    }
}
