//! A bus that records every write, with a clock and a Pi's firmware behind it.

use std::cell::{RefCell, RefMut};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use boards::io::{Clock, DmaBuffer, Registers};
use boards::{Board, BringUpError, Controller, Line, PiDevices, Platform, Region, Soc};

pub const BUFFER: Region = Region::new(0x10_0000, 128);

#[derive(Default)]
pub struct State {
    /// What each register reads as, unless `queued` has a value for it.
    pub values: BTreeMap<u64, u32>,
    pub queued: BTreeMap<u64, VecDeque<u32>>,
    /// Time, address and value.
    pub writes: Vec<(u64, u64, u32)>,
    pub micros: u64,
    /// The mailbox's address, unless the firmware is dead.
    pub mailbox: Option<u64>,
    /// The firmware's answers that are not an echo, by tag. An empty one is as QEMU's to a tag that
    /// it does not know, and `None` is as the firmware's.
    pub answers: BTreeMap<u32, Option<Vec<u32>>>,
    /// The tags of each message, with their values.
    pub messages: Vec<Vec<(u32, Vec<u32>)>>,
    ram: Vec<u32>,
}

impl State {
    fn answer(&mut self) {
        assert_eq!(self.ram[..2], [4 * self.ram.len() as u32, 0]);
        let (mut at, mut message) = (2, Vec::new());
        while self.ram[at] != 0 {
            let (tag, len) = (self.ram[at], self.ram[at + 1] as usize / 4);
            let request = self.ram[at + 3..][..len].to_vec();
            if let Some(answer) = self.answers.get(&tag).cloned().unwrap_or(Some(request.clone())) {
                self.ram[at + 2] = (1 << 31) | (4 * answer.len() as u32);
                self.ram[at + 3..][..answer.len()].copy_from_slice(&answer);
            }
            message.push((tag, request));
            at += 3 + len;
        }
        self.ram[1] = 1 << 31;
        self.messages.push(message);
    }
}

/// The registers from one address up; also the clock, and the buffer for the firmware.
#[derive(Clone, Default)]
pub struct Bus(Rc<RefCell<State>>, u64);

impl Bus {
    /// With the firmware of a Pi that has 1 GiB and a monitor.
    pub fn of(board: &Board) -> Self {
        let bus = Self::default();
        if let Some(pi) = board.pi {
            bus.state().mailbox = Some(pi.mailbox);
            bus.set(pi.mailbox + 0x18, 1 << 30);
        }
        bus.answer(0x1_0005, &[0, 0x3B40_0000]);
        bus.answer(0x3_0002, &[2, 48_000_000]);
        bus.answer(0x3_0004, &[3, 1_400_000_000]);
        bus.answer(0x4_0003, &[800, 480]);
        bus.answer(0x4_0001, &[0xFE40_0000, 8 << 20]);
        bus.answer(0x4_0008, &[3200]);
        bus
    }

    pub fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }

    pub fn at(&self, base: u64) -> Self {
        Self(self.0.clone(), base)
    }

    pub fn set(&self, address: u64, value: u32) {
        self.state().values.insert(address, value);
    }

    pub fn get(&self, address: u64) -> u32 {
        self.state().values[&address]
    }

    pub fn queue(&self, address: u64, values: &[u32]) {
        self.state().queued.entry(address).or_default().extend(values);
    }

    pub fn answer(&self, tag: u32, values: &[u32]) {
        self.state().answers.insert(tag, Some(values.into()));
    }

    /// Takes the writes so far, and returns the offset and value of those in the page at `base`.
    pub fn take_writes(&self, base: u64) -> Vec<(u64, u32)> {
        let writes = std::mem::take(&mut self.state().writes).into_iter();
        let inside = writes.filter(|(_, address, _)| (base..base + 0x1000).contains(address));
        inside.map(|(_, address, value)| (address - base, value)).collect()
    }

    pub fn platform(&self, board: &Board) -> Platform<Self, Self> {
        Platform::with(board, |base| self.at(base), self.clone())
    }

    pub fn bring_up(&self, board: &mut Board) -> Result<(), BringUpError> {
        self.platform(board).bring_up(board, &mut self.at(BUFFER.start))
    }
}

impl Registers for Bus {
    fn read(&self, offset: usize) -> u32 {
        let (mut state, address) = (self.state(), self.1 + offset as u64);
        let queued = state.queued.get_mut(&address).and_then(VecDeque::pop_front);
        queued.or(state.values.get(&address).copied()).unwrap_or(0)
    }

    fn write(&self, offset: usize, value: u32) {
        let (address, now) = (self.1 + offset as u64, self.state().micros);
        self.set(address, value);
        self.state().writes.push((now, address, value));
        let mailbox = self.state().mailbox;
        if let Some(mailbox) = mailbox.filter(|mailbox| address == mailbox + 0x20) {
            assert_eq!(value, 0xC000_0000 | BUFFER.start as u32 | 8, "a bus address, channel 8");
            self.state().answer();
            // The firmware takes a while, and another channel gets a word in first.
            self.queue(mailbox + 0x18, &[1 << 30, 1 << 30, 0, 0]);
            self.queue(mailbox, &[0x1231, value]);
        }
    }
}

impl Clock for Bus {
    /// Time runs faster once short delays are over, so that a time-out takes few turns.
    fn micros(&self) -> u64 {
        let mut state = self.state();
        state.micros += 1 + state.micros / 1000;
        state.micros
    }
}

impl DmaBuffer for Bus {
    fn region(&self) -> Region {
        Region::new(self.1, BUFFER.size())
    }

    fn store(&mut self, words: &[u32]) {
        self.state().ram = words.into();
    }

    fn load(&mut self, words: &mut [u32]) {
        assert!(self.state().queued.values().all(VecDeque::is_empty), "read before the reply");
        words.copy_from_slice(&self.state().ram);
    }
}

/// A Pi 4 with 4 GiB, whose loader has left VideoCore's share in the tree.
pub fn pi4() -> Board {
    let mut board = Board {
        soc: Soc::Bcm2711,
        uart: 0xFE20_1000,
        uart_line: Line(153),
        controller: Controller::Gic { distributor: 0xFF84_1000, cpu: 0xFF84_2000, timer: Line(27) },
        pi: Some(PiDevices { gpio: 0xFE20_0000, mailbox: 0xFE00_B880, watchdog: 0xFE10_0000 }),
        memory_is_a_guess: false,
        ..Board::pi3_fallback()
    };
    board.memory.add(Region { start: 0x1000, end: 0xFC00_0000 }).unwrap();
    board
}

pub fn spans(regions: &[Region]) -> Vec<(u64, u64)> {
    regions.iter().map(|region| (region.start, region.end)).collect()
}
