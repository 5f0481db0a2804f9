//! The kernel's drivers, put together for one board.

use crate::board::{Board, Device, DeviceKind, Dma, PI3_LEAST_RAM};
use crate::drivers::gpio::Gpio;
use crate::drivers::interrupts::Interrupts;
use crate::drivers::mailbox::{ClockId, Mailbox, MailboxError};
use crate::drivers::pl011::Pl011;
use crate::drivers::power::Power;
use crate::io::{Clock, DmaBuffer, Registers};
use crate::region::{Region, TooManyRegions};

/// VideoCore keeps for itself all that follows the ARM's RAM, up to here.
const FIRST_GIB: u64 = 1 << 30;

/// Something that [`Platform::bring_up`] had to do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BringUpError {
    /// The usual rate was assumed.
    #[error("cannot set the UART's clock: {0}")]
    UartClock(MailboxError),
    /// [`Board::memory`] is as it was.
    #[error("cannot learn the size of RAM: {0}")]
    Memory(MailboxError),
    /// The firmware's answer did not fit in [`Board::memory`].
    #[error(transparent)]
    Regions(#[from] TooManyRegions),
    /// The cores run at the firmware's choice of rate.
    #[error("cannot set the ARM's clock: {0}")]
    ArmClock(MailboxError),
    /// There is no [`Board::framebuffer`].
    #[error("cannot set up the screen: {0}")]
    Screen(MailboxError),
}

/// The drivers that the kernel uses. They take `&self` and no lock: the kernel does the locking.
#[derive(Debug)]
pub struct Platform<R, C> {
    /// The console.
    pub uart: Pl011<R>,
    /// The interrupt controller.
    pub interrupts: Interrupts<R>,
    /// Switches off and reboots.
    pub power: Power<R>,
    /// Times the drivers' waits.
    pub clock: C,
    pi: Option<(Gpio<R>, Mailbox<R>)>,
}

impl<R: Registers, C: Clock> Platform<R, C> {
    /// Drivers for `board`, on the registers that `open` gives for a physical address.
    pub fn with(board: &Board, open: impl Fn(u64) -> R, clock: C) -> Self {
        Self {
            uart: Pl011::new(open(board.uart)),
            interrupts: Interrupts::new(board.controller, &open),
            power: Power::new(board, &open),
            clock,
            pi: board
                .pi
                .map(|pi| (Gpio::new(open(pi.gpio), board.soc), Mailbox::new(open(pi.mailbox)))),
        }
    }

    /// Sets up the console and the shared half of the interrupt controller, once, on the first core.
    /// On a Pi it also corrects `board.memory`, runs the cores at their full rate and sets up the
    /// screen, through `buffer`: at least 128 bytes below 1 GiB.
    ///
    /// An error is only worth a warning: everything else was done, and the console works.
    pub fn bring_up(
        &self,
        board: &mut Board,
        buffer: &mut impl DmaBuffer,
    ) -> Result<(), BringUpError> {
        self.interrupts.init();
        let usual_rate = board.soc.uart_clock();
        let Some((gpio, mailbox)) = &self.pi else {
            self.uart.init(usual_rate, &self.clock);
            return Ok(());
        };
        let mut firmware = mailbox.firmware(buffer, &self.clock);

        // One firmware release had a wrong default, so ask for the rate and believe the answer.
        let uart_rate = firmware
            .set_clock_rate(ClockId::Uart, usual_rate)
            .and_then(|()| firmware.clock_rate(ClockId::Uart));
        self.uart.init(uart_rate.unwrap_or(usual_rate), &self.clock);
        gpio.connect_console(&self.clock);

        let memory = firmware.arm_memory().map_err(BringUpError::Memory);
        let memory = memory.and_then(|ram| Ok(correct_memory(board, ram)?));
        let speed = firmware
            .max_clock_rate(ClockId::Arm)
            .and_then(|rate| firmware.set_clock_rate(ClockId::Arm, rate));
        let screen = firmware.framebuffer().map(|screen| {
            // RAM is mapped cached, and no page may have two memory types.
            let is_ram = |pages| board.memory.iter().any(|ram| ram.overlaps(pages));
            board.framebuffer = screen.filter(|screen| !is_ram(screen.memory.pages()));
            if let Some(screen) = board.framebuffer {
                let (kind, registers) = (DeviceKind::Framebuffer, screen.memory);
                // A Pi has far fewer devices than there is room for.
                let _ =
                    board.devices.push(Device { kind, registers, line: None, dma: Dma::VIDEOCORE });
            }
        });
        memory
            .and(uart_rate.map_err(BringUpError::UartClock))
            .and(speed.map_err(BringUpError::ArmClock))
            .and(screen.map_err(BringUpError::Screen))
    }
}

/// Applies the firmware's word on the first GiB. A tree that no loader has filled in includes
/// VideoCore's share.
fn correct_memory(board: &mut Board, ram: Region) -> Result<(), TooManyRegions> {
    if board.memory_is_a_guess {
        board.memory.add(Region { start: PI3_LEAST_RAM, end: ram.end })?;
        board.memory_is_a_guess = false;
    }
    board.memory.subtract(Region { start: ram.end, end: FIRST_GIB })
}
