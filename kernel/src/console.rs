//! The serial line: two rings, filled and emptied by the UART's interrupt.

use crate::arch::start::{board, platform};
use crate::sched::{Scheduler, Wait};
use heapless::Deque;

const RING: usize = 4096;

pub struct Console {
    pub input: Deque<u8, RING>,
    pub output: Deque<u8, RING>,
}

impl Console {
    pub const fn new() -> Self {
        Self { input: Deque::new(), output: Deque::new() }
    }

    pub fn listen(&mut self) {
        platform().uart.set_interrupts(true, false);
        platform().interrupts.enable(board().uart_line);
    }

    /// Moves what can be moved. While the input is full, the rest waits in the UART or before it.
    pub fn pump(&mut self, scheduler: &mut Scheduler) {
        let uart = &platform().uart;
        uart.acknowledge();
        while self.output.front().is_some_and(|&byte| uart.put(byte)) {
            self.output.pop_front();
        }
        while !self.input.is_full()
            && let Some(byte) = uart.get()
        {
            let _ = self.input.push_back(byte);
        }
        uart.set_interrupts(!self.input.is_full(), !self.output.is_empty());
        if !self.input.is_empty() {
            scheduler.wake_all(Wait::ConsoleInput);
        }
        if self.output.len() <= RING / 2 {
            scheduler.wake_all(Wait::ConsoleRoom);
        }
    }

    /// Sends all that is queued, or as much as the UART takes before it seems stuck.
    pub fn drain(&mut self) {
        let (uart, clock) = (&platform().uart, &platform().clock);
        let (front, back) = self.output.as_slices();
        let _ = [front, back].iter().try_for_each(|bytes| uart.write(bytes, clock));
        let _ = uart.drain(clock);
        self.output.clear();
    }
}
