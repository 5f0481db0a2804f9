//! An SDHCI controller and its card, which insist on what real ones do and QEMU's do not.

use std::cell::{RefCell, RefMut};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use boards::io::{Clock, Registers};

const COMMAND_DONE: u32 = 1;
const DATA_DONE: u32 = 1 << 1;
const NO_ANSWER: u32 = 1 << 16;
const DATA_CRC_ERROR: u32 = 1 << 21;
const ADDRESS: u32 = 0xB368_0000;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    None,
    /// 1 GiB, addressed by the byte, and deaf to CMD8.
    Old,
    /// 32 GiB.
    #[default]
    HighCapacity,
}

/// What goes wrong with one transfer.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// After its first block.
    Crc,
    /// The data is taken but not stored, which only the next status tells.
    Programming,
    Stall,
}

struct Transfer {
    block: u64,
    left: u32,
    is_read: bool,
    words: VecDeque<u32>,
    fault: Option<Fault>,
}

#[derive(Default)]
pub struct State {
    pub kind: Kind,
    pub base_hz: u32,
    pub power_up_micros: u64,
    pub programming_micros: u64,
    pub faults: VecDeque<Fault>,
    pub blocks: BTreeMap<u64, Vec<u32>>,
    pub micros: u64,
    registers: [u32; 16],
    last_write: u64,
    clocked_since: u64,
    needs_reset: bool,
    is_application_command: bool,
    is_powered_up: bool,
    is_selected: bool,
    is_wide: bool,
    busy_until: u64,
    status_errors: u32,
    /// The card is sending or receiving until it is stopped.
    transfer: Option<Transfer>,
}

impl State {
    /// The card's clock, or zero.
    pub fn hz(&self) -> u32 {
        let control = self.registers[0x2C / 4];
        let divider = (control >> 8 & 0xFF) | (control >> 6 & 3) << 8;
        if control & 5 == 5 { self.base_hz / (2 * divider).max(1) } else { 0 }
    }

    fn raise(&mut self, interrupts: u32) {
        self.registers[0x30 / 4] |= interrupts & self.registers[0x34 / 4];
        self.needs_reset |= interrupts >> 16 != 0;
    }

    fn status(&mut self) -> u128 {
        let state = match () {
            () if self.transfer.is_some() => 6 << 9,
            () if self.micros < self.busy_until => 7 << 9,
            () => 4 << 9 | 1 << 8,
        };
        (state | std::mem::take(&mut self.status_errors)).into()
    }

    fn command(&mut self, word: u32) {
        assert!(!self.needs_reset, "the lines were not reset after an error");
        assert_eq!(self.registers[0x28 / 4] & 0xF04, 0xF00, "3.3 V, and no high-speed bit");
        assert!(
            self.micros - self.clocked_since >= 1000 || self.is_selected,
            "too soon after power"
        );
        let limit = if self.is_selected { 25_000_000 } else { 400_000 };
        assert!((200_000..=limit).contains(&self.hz()), "{} Hz", self.hz());
        let expected_answer = match word >> 24 {
            0 => 0x00,
            2 | 9 => 0x09,
            41 => 0x02,
            7 | 12 => 0x1B,
            _ => 0x1A,
        };
        assert_eq!(word >> 16 & 0x1F, expected_answer);
        let Some(answer) = self.answer(word, self.registers[0x08 / 4]) else {
            return self.raise(NO_ANSWER);
        };
        (0..4).for_each(|index| self.registers[4 + index] = (answer >> (32 * index)) as u32);
        self.raise(COMMAND_DONE);
    }

    fn answer(&mut self, word: u32, argument: u32) -> Option<u128> {
        let is_application_command = std::mem::take(&mut self.is_application_command);
        let is_old = self.kind == Kind::Old;
        Some(match word >> 24 {
            0 => 0,
            _ if self.kind == Kind::None => return None,
            8 if !is_old => argument.into(),
            55 => {
                self.is_application_command = true;
                0
            }
            41 if is_application_command => {
                assert_eq!(argument >> 24, if is_old { 0 } else { 0x40 }, "never ask for 1.8 V");
                self.is_powered_up = self.micros >= self.power_up_micros;
                u128::from(self.is_powered_up) * if is_old { 1 << 31 } else { 3 << 30 }
            }
            2 | 3 if self.is_powered_up => ADDRESS.into(),
            9 if argument == ADDRESS && is_old => (9 << 80 | 4095 << 62 | 7 << 47) >> 8,
            9 if argument == ADDRESS => (1 << 126 | 65535 << 48) >> 8,
            7 | 13 if argument == ADDRESS => {
                self.is_selected = true;
                self.status()
            }
            6 if is_application_command => {
                self.is_wide = argument == 2;
                0
            }
            12 if self.transfer.take().is_some() => 0,
            16 if argument == 512 => 0,
            17 | 18 | 24 | 25 => self.start(word, if is_old { argument / 512 } else { argument }),
            _ => return None,
        })
    }

    fn start(&mut self, word: u32, block: u32) -> u128 {
        assert!(self.transfer.is_none() && self.micros >= self.busy_until, "the card is busy");
        assert!(self.is_wide && self.registers[0x28 / 4] & 2 != 0, "both ends use four bits");
        let (is_read, is_many) = (word >> 24 < 24, matches!(word >> 24, 18 | 25));
        let mode = 1 << 21 | u32::from(is_read) << 4 | if is_many { 0x26 } else { 0 };
        assert_eq!((word & 0x20_FFFF, self.registers[1] & 0xFFFF), (mode, 512));
        let (status, fault) = (self.status(), self.faults.pop_front());
        let left = if is_many { self.registers[1] >> 16 } else { 1 };
        self.transfer =
            Some(Transfer { block: block.into(), left, is_read, words: [].into(), fault });
        if fault != Some(Fault::Stall) {
            self.offer_block();
        }
        status
    }

    fn offer_block(&mut self) {
        let transfer = self.transfer.as_mut().unwrap();
        if transfer.is_read {
            transfer.words =
                self.blocks.get(&transfer.block).cloned().unwrap_or(vec![0; 128]).into();
        }
        let ready = if transfer.is_read { 1 << 5 } else { 1 << 4 };
        self.raise(ready);
    }

    fn end_block(&mut self) {
        let transfer = self.transfer.as_mut().unwrap();
        let words = std::mem::take(&mut transfer.words);
        match transfer.fault {
            Some(Fault::Crc) => return self.raise(DATA_CRC_ERROR),
            Some(Fault::Programming) => self.status_errors = 1 << 20,
            _ if transfer.is_read => {}
            _ => _ = self.blocks.insert(transfer.block, words.into()),
        }
        (transfer.block, transfer.left) = (transfer.block + 1, transfer.left - 1);
        if transfer.left > 0 {
            return self.offer_block();
        }
        self.busy_until = self.micros + if transfer.is_read { 0 } else { self.programming_micros };
        self.transfer = None;
        self.raise(DATA_DONE);
    }

    fn data(&mut self, written: Option<u32>) -> u32 {
        assert!(!self.needs_reset, "data after an error");
        let words = &mut self.transfer.as_mut().unwrap().words;
        words.extend(written);
        let word = written.unwrap_or_else(|| words.pop_front().unwrap());
        if words.len() == if written.is_some() { 128 } else { 0 } {
            self.end_block();
        }
        word
    }
}

/// The controller's registers; also the clock.
#[derive(Clone)]
pub struct Slot(Rc<RefCell<State>>);

impl Slot {
    pub fn new(kind: Kind, base_hz: u32) -> Self {
        Self(Rc::new(RefCell::new(State { kind, base_hz, ..State::default() })))
    }

    pub fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }
}

impl Registers for Slot {
    fn read(&self, offset: usize) -> u32 {
        let mut state = self.state();
        match offset {
            0x20 => state.data(None),
            0x24 => u32::from(state.micros < state.busy_until) << 1,
            0x2C => state.registers[offset / 4] | (state.registers[offset / 4] & 1) << 1,
            _ => state.registers[offset / 4],
        }
    }

    fn write(&self, offset: usize, value: u32) {
        let state = &mut *self.state();
        if (1..=400_000).contains(&state.hz()) {
            let cycles = (state.micros - state.last_write) * u64::from(state.hz()) / 1_000_000;
            assert!(cycles >= 2, "this write to {offset:#x} would be lost");
        }
        state.last_write = state.micros;
        match offset {
            0x0C => state.command(value),
            0x20 => _ = state.data(Some(value)),
            0x2C if value & 1 << 24 != 0 => state.registers = [0; 16],
            0x2C => {
                let retuned = (value ^ state.registers[offset / 4]) & 0xFFC0 != 0;
                assert!(!retuned || state.hz() == 0, "the divider changed under a running clock");
                if state.hz() == 0 {
                    state.clocked_since = state.micros;
                }
                state.needs_reset &= value & 1 << 26 == 0;
                state.registers[offset / 4] = value & 0xFF_FFFD;
            }
            0x30 => state.registers[offset / 4] &= !value,
            _ => state.registers[offset / 4] = value,
        }
    }
}

impl Clock for Slot {
    /// Time runs faster the longer no register is written, so that a time-out takes few turns.
    fn micros(&self) -> u64 {
        let mut state = self.state();
        state.micros += 1 + (state.micros - state.last_write) / 16;
        state.micros
    }
}
