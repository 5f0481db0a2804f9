//! Layers, back to front, into the screen's memory.

use alloc::{vec, vec::Vec};
use morula_api::{Rect, Size};
use morula_ui::Color;
use windows::Layer;

/// Shows where no layer is.
const BLACK: Color = Color::rgb(0);

/// A surface. Its owner may be writing to it, so its pixels are only ever copied.
pub trait Pixels {
    /// Fills `into` from the pixel at `index` on. What lies past the end is left as it is.
    fn copy(&self, index: usize, into: &mut [u32]);
}

/// The screen's memory. Composing only writes to it, and each pixel once: reads may be slow, and a
/// pixel that was written twice would flicker.
pub struct Frame<'a> {
    pixels: &'a mut [u32],
    size: Size,
    stride: usize,
    red_first: bool,
    /// Where a row is blended, and where the layer that goes over it is fetched to.
    scratch: [Vec<u32>; 2],
}

impl<'a> Frame<'a> {
    /// Rows that start `stride` pixels apart, of `0xAARRGGBB` or, if `red_first`, `0xAABBGGRR`.
    pub fn new(pixels: &'a mut [u32], size: Size, stride: usize, red_first: bool) -> Self {
        let scratch = [(); 2].map(|()| vec![0; size.width as usize]);
        Self { pixels, size, stride, red_first, scratch }
    }

    /// Its size.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Draws what `layers` make of the rectangle `damage`.
    pub fn compose<S: Pixels>(&mut self, layers: &[Layer<S>], damage: Rect) {
        let mut left = damage.intersect(self.size.into());
        while !left.is_empty() {
            // In a band between two edges, every row has the same layers.
            let edges = layers.iter().flat_map(|it| [it.bounds.top, it.bounds.bottom]);
            let bottom = edges.filter(|&edge| edge > left.top).fold(left.bottom, i32::min);
            self.compose_band(layers, Rect { bottom, ..left });
            left.top = bottom;
        }
    }

    fn compose_band<S: Pixels>(&mut self, layers: &[Layer<S>], band: Rect) {
        let hides_all = |it: &Layer<S>| it.color.is_opaque() && it.bounds.intersect(band) == band;
        let base = layers.iter().rposition(hides_all);
        let above = layers[base.map_or(0, |index| index + 1)..].iter();
        let above: Vec<_> = above.filter(|layer| layer.bounds.overlaps(band)).collect();
        let fetch_base = |y, into: &mut [u32]| match base {
            Some(index) => fetch(&layers[index], band.left, y, into),
            None => BLACK.fill(into),
        };

        let (width, [row, upper]) = (band.width() as usize, &mut self.scratch);
        for y in band.top..band.bottom {
            let target = &mut self.pixels[y as usize * self.stride + band.left as usize..][..width];
            if above.is_empty() && !self.red_first {
                fetch_base(y, target);
                continue;
            }
            let row = &mut row[..width];
            fetch_base(y, row);
            for layer in &above {
                let part = layer.bounds.intersect(band);
                let upper = &mut upper[..part.width() as usize];
                fetch(layer, part.left, y, upper);
                let lower = &mut row[(part.left - band.left) as usize..][..upper.len()];
                if layer.color.is_opaque() {
                    lower.copy_from_slice(upper)
                } else {
                    blend(lower, upper)
                }
            }
            if self.red_first {
                row.iter_mut().for_each(|pixel| *pixel = swap_red_and_blue(*pixel));
            }
            target.copy_from_slice(row);
        }
    }

    /// The red, green and blue of each pixel in a row.
    pub(crate) fn row(&self, y: i32) -> impl Iterator<Item = [u8; 3]> {
        self.pixels[y as usize * self.stride..][..self.size.width as usize].iter().map(|&pixel| {
            let [_, color @ ..] =
                if self.red_first { swap_red_and_blue(pixel) } else { pixel }.to_be_bytes();
            color
        })
    }
}

/// A layer's pixels from a place on the screen on.
fn fetch<S: Pixels>(layer: &Layer<S>, x: i32, y: i32, into: &mut [u32]) {
    let (x, y) = ((x - layer.bounds.left) as usize, (y - layer.bounds.top) as usize);
    match &layer.surface {
        Some(surface) => surface.copy(y * layer.bounds.width() as usize + x, into),
        None => layer.color.fill(into),
    }
}

fn blend(lower: &mut [u32], upper: &[u32]) {
    // Screens are mostly flat, so the last result is often the next.
    let (mut last, mut result) = ((0, 0), 0);
    for (lower, &upper) in lower.iter_mut().zip(upper) {
        if (*lower, upper) != last {
            last = (*lower, upper);
            result = Color::from_pixel(upper).over(Color::from_pixel(*lower)).to_pixel();
        }
        *lower = result;
    }
}

fn swap_red_and_blue(pixel: u32) -> u32 {
    pixel.swap_bytes().rotate_right(8)
}
