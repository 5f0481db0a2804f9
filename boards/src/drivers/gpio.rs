//! The Pi's pins: what each is connected to, and its pull.

use crate::Soc;
use crate::io::{Clock, Registers};

const FUNCTION_SELECT: usize = 0x00;
const PI3_PULL: usize = 0x94;
const PI3_PULL_CLOCK: usize = 0x98;
const PI4_PULL: usize = 0xE4;

const HEADER_TX: usize = 14;
const HEADER_RX: usize = 15;
const BLUETOOTH_UART: [usize; 2] = [32, 33];

/// What a pin is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// Nothing drives it.
    Input = 0,
    /// Its first peripheral.
    Alt0 = 4,
    /// Its fourth peripheral.
    Alt3 = 7,
}

/// The resistor on a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pull {
    /// None.
    Off,
    /// To 3.3 V.
    Up,
}

/// The GPIO block. Pins are numbered as on the chip, from 0 to 53.
#[derive(Debug)]
pub struct Gpio<R> {
    registers: R,
    soc: Soc,
}

impl<R: Registers> Gpio<R> {
    /// Touches no register.
    pub const fn new(registers: R, soc: Soc) -> Self {
        Self { registers, soc }
    }

    /// Connects a pin.
    pub fn set_function(&self, pin: usize, function: Function) {
        let shift = pin % 10 * 3;
        let register = FUNCTION_SELECT + pin / 10 * 4;
        self.registers.modify(register, 0b111 << shift, (function as u32) << shift);
    }

    /// Sets a pin's pull. The two chips differ in the method and in the code for "up".
    pub fn set_pull(&self, pin: usize, pull: Pull, clock: &impl Clock) {
        let up = u32::from(pull == Pull::Up);
        if self.soc == Soc::Bcm2711 {
            let shift = pin % 16 * 2;
            self.registers.modify(PI4_PULL + pin / 16 * 4, 0b11 << shift, up << shift);
        } else {
            let strobe = PI3_PULL_CLOCK + pin / 32 * 4;
            self.registers.write(PI3_PULL, 2 * up);
            clock.delay(1);
            self.registers.write(strobe, 1 << (pin % 32));
            clock.delay(1);
            self.registers.write(strobe, 0);
        }
    }

    /// Takes the PL011 from Bluetooth and gives it header pins 8 and 10.
    pub fn connect_console(&self, clock: &impl Clock) {
        for pin in BLUETOOTH_UART {
            self.set_function(pin, Function::Input);
        }
        self.set_pull(HEADER_TX, Pull::Off, clock);
        // With no cable, the line must idle high rather than pick up noise.
        self.set_pull(HEADER_RX, Pull::Up, clock);
        self.set_function(HEADER_TX, Function::Alt0);
        self.set_function(HEADER_RX, Function::Alt0);
    }
}
