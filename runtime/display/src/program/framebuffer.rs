//! The Pi's screen, which the kernel has had the firmware set up.

use display::Frame;
use morula_api::Size;
use sys::{DeviceId, FramebufferInfo};

pub fn open(device: DeviceId, len: usize) -> sys::Result<Frame<'static>> {
    let FramebufferInfo { width, height, pitch, red_first } = sys::framebuffer_info(device)?;
    let start = rt::memory::place_shared(len, |address| sys::device_claim(device, address))?;
    let stride = pitch as usize / 4;
    // SAFETY: the kernel has mapped all the rows, aligned, for good, and a device is claimed once.
    let pixels =
        unsafe { core::slice::from_raw_parts_mut(start as *mut u32, stride * height as usize) };
    Ok(Frame::new(
        pixels,
        Size { width: width as i32, height: height as i32 },
        stride,
        red_first != 0,
    ))
}
