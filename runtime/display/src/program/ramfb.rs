//! QEMU's ramfb: a screen in our own RAM, whose place QEMU is told through fw_cfg.
//!
//! All of fw_cfg's numbers are big-endian. Its DMA is coherent with the caches.

use super::ScreenError;
use alloc::vec::Vec;
use boards::drivers::framebuffer::{DEFAULT_SIZE, is_supported};
use boards::hardware::{Counter, Mmio};
use boards::io::{Clock, Registers};
use display::Frame;
use morula_api::Size;
use rt::memory::place_shared;
use sys::DeviceId;
use sys::layout::PAGE;

const DATA: usize = 0;
const SELECTOR: usize = 8;
const DMA_ADDRESS: usize = 16;

const DIRECTORY: u16 = 0x19;
const SELECT_AND_WRITE: u32 = 0x18;
const FAILED: u32 = 1;
const XRGB8888: u32 = 0x3432_5258;
const PATIENCE_MICROS: u64 = 1_000_000;

const SETTINGS_FILE: &[u8] = b"etc/ramfb\0";
/// `WIDTHxHEIGHT`, from QEMU's command line.
const SIZE_FILE: &[u8] = b"opt/morula/screen\0";

/// The first of fw_cfg's registers.
struct FwCfg(usize);

impl FwCfg {
    fn select(&self, key: u16) {
        // SAFETY: the registers are mapped for good. This one takes 16 bits only.
        unsafe { ((self.0 + SELECTOR) as *mut u16).write_volatile(key.to_be()) }
    }

    /// The next bytes of what is selected, and zeros after its end.
    fn read<const N: usize>(&self) -> [u8; N] {
        let mut bytes = [0; N];
        for word in bytes.as_chunks_mut::<4>().0 {
            *word = self.registers().read(DATA).to_le_bytes();
        }
        bytes
    }

    fn registers(&self) -> Mmio {
        // SAFETY: the registers are mapped for good.
        unsafe { Mmio::new(self.0) }
    }

    /// Each file's size, key, two unused bytes and name.
    fn directory(&self) -> Vec<[u8; 64]> {
        self.select(DIRECTORY);
        (0..u32::from_be_bytes(self.read())).map(|_| self.read()).collect()
    }

    fn size(&self, file: u16) -> Option<[u32; 2]> {
        self.select(file);
        let text = self.read::<16>();
        let (width, height) = str::from_utf8(&text).ok()?.trim_end_matches('\0').split_once('x')?;
        Some([width.parse().ok()?, height.parse().ok()?]).filter(|&size| is_supported(size))
    }
}

/// `None` if QEMU was started without the device.
pub fn open(device: DeviceId, len: usize) -> Result<Option<Frame<'static>>, ScreenError> {
    let config = FwCfg(place_shared(len, |address| sys::device_claim(device, address))?);
    let files = config.directory();
    let find = |name| {
        let file = files.iter().find(|file| file[8..].starts_with(name))?;
        Some(u16::from_be_bytes([file[4], file[5]]))
    };
    let Some(settings) = find(SETTINGS_FILE) else { return Ok(None) };
    let size = find(SIZE_FILE).map_or(Some(DEFAULT_SIZE), |file| config.size(file));
    let [width, height] = size.ok_or(ScreenError::Size)?;

    // A page for the request, and then the pixels.
    let area = (width * height) as usize;
    let len = PAGE + (4 * area).next_multiple_of(PAGE);
    let (start, on_bus) = place_shared(len, |at| Ok((at, sys::device_dma(device, at, len)?)))?;
    let halves = |address: u64| [(address >> 32) as u32, address as u32];
    let ([content_high, content_low], [high, low]) =
        (halves(on_bus + 16), halves(on_bus + PAGE as u64));
    #[rustfmt::skip]
    let request = [
        u32::from(settings) << 16 | SELECT_AND_WRITE, 28, content_high, content_low,
        high, low, XRGB8888, 0, width, height, 4 * width,
    ];
    // SAFETY: the first page has just been mapped, for good, and nothing else refers to it.
    unsafe { (start as *mut [u32; 11]).write_volatile(request.map(u32::to_be)) };
    for (half, offset) in halves(on_bus).into_iter().zip([0, 4]) {
        config.registers().write(DMA_ADDRESS + offset, half.to_be());
    }
    // SAFETY: as above. QEMU clears the word when it is done.
    let status = || u32::from_be(unsafe { (start as *const u32).read_volatile() });
    Counter.wait_for("fw_cfg", PATIENCE_MICROS, || status() & !FAILED == 0)?;
    if status() == FAILED {
        return Err(ScreenError::Refused);
    }

    // SAFETY: they are mapped for good, nothing else refers to them, and QEMU only reads.
    let pixels = unsafe { core::slice::from_raw_parts_mut((start + PAGE) as *mut u32, area) };
    let size = Size { width: width as i32, height: height as i32 };
    Ok(Some(Frame::new(pixels, size, width as usize, false)))
}
