//! The Pi's screen: pixels in VideoCore's memory, which the firmware scales to the monitor.

use core::ops::RangeInclusive;

use super::mailbox::{Firmware, MailboxError, Tag};
use crate::io::{Clock, DmaBuffer, Registers};
use crate::region::Region;

const ALLOCATE: u32 = 0x4_0001;
const GET_SIZE: u32 = 0x4_0003;
const GET_PITCH: u32 = 0x4_0008;
const SET_SIZE: u32 = 0x4_8003;
const SET_VIRTUAL_SIZE: u32 = 0x4_8004;
const SET_DEPTH: u32 = 0x4_8005;
const SET_ORDER: u32 = 0x4_8006;

const DEPTH: u32 = 32;
const BLUE_FIRST: u32 = 0;
const ALIGNMENT: u32 = 4096;
/// The rest of a bus address chooses how VideoCore caches it.
const PHYSICAL_BITS: u32 = 0x3FFF_FFFF;

const WIDTHS: RangeInclusive<u32> = 480..=1920;
const HEIGHTS: RangeInclusive<u32> = 320..=1080;
/// A screen's width and height, unless the user has chosen others.
pub const DEFAULT_SIZE: [u32; 2] = [800, 480];

/// Whether the system works on a screen of this width and height.
pub fn is_supported([width, height]: [u32; 2]) -> bool {
    WIDTHS.contains(&width) && HEIGHTS.contains(&height)
}

/// Rows of 32-bit pixels outside the ARM's RAM. Map them as normal memory without caching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framebuffer {
    /// Where the rows are.
    pub memory: Region,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Bytes from one row to the next, a multiple of four.
    pub pitch: u32,
    /// Whether a pixel is `0xAABBGGRR`, not `0xAARRGGBB`.
    pub red_first: bool,
}

impl<R: Registers, B: DmaBuffer, C: Clock> Firmware<'_, R, B, C> {
    /// Allocates a screen of the size that `config.txt` sets. A Pi 4 with no monitor has none.
    pub fn framebuffer(&mut self) -> Result<Option<Framebuffer>, MailboxError> {
        let mut size = [0, 0];
        if self.call(&mut [Tag { id: GET_SIZE, values: &mut size }]).is_err() || !is_supported(size)
        {
            size = DEFAULT_SIZE;
        }

        let (mut virtual_size, mut depth, mut order) = (size, [DEPTH], [BLUE_FIRST]);
        let (mut memory, mut pitch) = ([ALIGNMENT, 0], [0]);
        // The firmware acts on these only if they come in one message.
        self.call(&mut [
            Tag { id: SET_SIZE, values: &mut size },
            Tag { id: SET_VIRTUAL_SIZE, values: &mut virtual_size },
            Tag { id: SET_DEPTH, values: &mut depth },
            Tag { id: SET_ORDER, values: &mut order },
            Tag { id: ALLOCATE, values: &mut memory },
            Tag { id: GET_PITCH, values: &mut pitch },
        ])?;

        let ([width, height], [pitch], start) = (size, pitch, memory[0] & PHYSICAL_BITS);
        let len = u64::from(pitch) * u64::from(height);
        let usable = is_supported(size)
            && depth == [DEPTH]
            && start != 0
            && (start | pitch).is_multiple_of(4)
            && pitch / 4 >= width
            && len <= memory[1].into();
        Ok(usable.then_some(Framebuffer {
            memory: Region::new(start.into(), len),
            width,
            height,
            pitch,
            red_first: order != [BLUE_FIRST],
        }))
    }
}
