//! Taking samples and printing them.

use alloc::{string::String, vec::Vec};
use core::{fmt::Write, ops::Range, time::Duration};
use sys::trace::Mode;

/// Samples that are dropped from the start of each metric.
const WARM_UP: usize = 10;

/// What samples are counted in.
#[derive(Clone, Copy)]
pub enum Clock {
    /// Under `-icount`.
    Instructions,
    /// Cycles on a board, and otherwise nanoseconds. They are worked out from the timer, because a
    /// sample may end on another core.
    Timer { hertz: u64 },
}

impl Clock {
    fn of_this_machine() -> Self {
        let machine = sys::system_info().expect("the benchmarks run as root");
        match (machine.emulated, machine.counts_instructions) {
            (0, _) => Self::Timer { hertz: machine.core_hertz },
            (_, 0) => Self::Timer { hertz: 1_000_000_000 },
            _ => Self::Instructions,
        }
    }

    #[inline(always)]
    pub fn read(self) -> u32 {
        match self {
            Self::Instructions => sys::core_instructions(),
            Self::Timer { .. } => sys::now().0 as u32,
        }
    }

    /// What has passed from one reading to another.
    pub fn between(self, start: u32, end: u32) -> u64 {
        let passed = end.wrapping_sub(start).into();
        match self {
            Self::Instructions => passed,
            Self::Timer { hertz } => passed * hertz / sys::ticks_per_second(),
        }
    }
}

/// One metric's samples.
pub struct Sampler {
    pub clock: Clock,
    /// How many to take, with the warm-up.
    pub count: usize,
    traced: bool,
    name: &'static str,
    samples: Vec<u64>,
}

impl Sampler {
    pub fn new(name: &'static str, count: usize, traced: bool) -> Self {
        let count = WARM_UP + if traced { 1 } else { count };
        let samples = Vec::with_capacity(count);
        Self { clock: Clock::of_this_machine(), count, traced, name, samples }
    }

    /// Ends the set-up, and numbers the samples.
    pub fn rounds(&self) -> Range<usize> {
        if self.traced {
            sys::trace_start(Mode::Switches).expect("a trace");
            // The trace knows whose a core is from the first switch on.
            rt::thread::sleep(Duration::from_millis(1));
        }
        0..self.count
    }

    /// Takes every sample: each is one run of `work`, which does the thing `times` times.
    #[inline(always)]
    pub fn repeat(&mut self, times: u64, mut work: impl FnMut(usize)) {
        let clock = self.clock;
        for round in self.rounds() {
            let start = clock.read();
            work(round);
            let end = clock.read();
            self.record(round, clock.between(start, end) / times);
        }
    }

    pub fn record(&mut self, round: usize, sample: u64) {
        if round >= WARM_UP {
            self.samples.push(sample);
        }
    }

    /// Prints the samples that this process has taken.
    pub fn print(&self) {
        let mut values = String::new();
        for sample in &self.samples {
            let _ = write!(values, " {sample}");
        }
        if !values.is_empty() {
            stdio::println!("sample {}{values}", self.name);
        }
    }
}
