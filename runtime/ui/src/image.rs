//! Pictures.

use alloc::sync::Arc;
use morula_api::Size;

use crate::Color;
use crate::fingerprint::fingerprint;

/// A picture. Clones share its pixels.
#[derive(Clone, Debug)]
pub struct Image {
    size: Size,
    pub(crate) pixels: Arc<[Color]>,
    pub(crate) fingerprint: u64,
}

impl Image {
    /// From rows of `width` pixels. What is left of a last row is ignored.
    pub fn new(width: u16, pixels: impl IntoIterator<Item = Color>) -> Self {
        let pixels: Arc<[Color]> = pixels.into_iter().collect();
        let height = pixels.len().checked_div(width.into()).unwrap_or(0);
        let size = Size { width: width.into(), height: height.try_into().unwrap_or(i32::MAX) };
        Self { size, fingerprint: fingerprint(&pixels), pixels }
    }

    /// Its size.
    pub fn size(&self) -> Size {
        self.size
    }

    /// At half the size.
    pub fn halved(&self) -> Self {
        let width = self.size.width.max(1) as usize;
        let blocks = self.pixels.chunks_exact(2 * width).flat_map(|rows| {
            let (upper, lower) = rows.split_at(width);
            upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0)
        });
        let mean = |(upper, lower): (&[Color; 2], &[Color; 2])| {
            let sum = |shift: u32| -> u32 {
                upper.iter().chain(lower).map(|it| it.to_pixel() >> shift & 0x00FF_00FF).sum()
            };
            Color::from_pixel(sum(0) >> 2 & 0x00FF_00FF | sum(8) << 6 & 0xFF00_FF00)
        };
        Self::new((width / 2) as u16, blocks.map(mean))
    }
}
