//! Drawing into pixels.

use core::convert::Infallible;
use embedded_graphics_core::pixelcolor::{IntoStorage, Rgb888};
use embedded_graphics_core::prelude::{DrawTarget, OriginDimensions};
use embedded_graphics_core::{Pixel, geometry, primitives::Rectangle};
use morula_api::abi::Typeface;
use morula_api::{Point, Rect, Size};

use crate::text::Pen;
use crate::{Color, Font, Image};

/// No more of a corner is rounded than this, which keeps its squares small.
const MAX_RADIUS: i32 = 2048;

/// Something to draw on. What falls outside it is dropped.
///
/// It is also a draw target of `embedded-graphics`, for lines, arcs and the like.
#[derive(Debug)]
pub struct Canvas<'a> {
    pixels: &'a mut [u32],
    stride: usize,
    /// These two are in the coordinates of `pixels`, and `clip` lies inside them.
    bounds: Rect,
    clip: Rect,
    typeface: Typeface,
}

impl<'a> Canvas<'a> {
    /// A canvas on rows of `width` pixels.
    #[doc(hidden)]
    pub fn new(pixels: &'a mut [u32], width: i32, typeface: Typeface) -> Self {
        let stride = width.max(1) as usize;
        let bounds = Rect::new(0, 0, width, (pixels.len() / stride) as i32);
        Self { pixels, stride, bounds, clip: bounds, typeface }
    }

    /// All of it. The top left corner is at zero.
    pub fn bounds(&self) -> Rect {
        self.bounds.size().into()
    }

    /// The part of it that is `bounds`, with coordinates of its own.
    pub fn part(&mut self, bounds: Rect) -> Canvas<'_> {
        let bounds = self.place(bounds);
        Canvas { pixels: self.pixels, bounds, clip: self.clip.intersect(bounds), ..*self }
    }

    /// The same canvas, on which only `clip` can change.
    pub fn clipped(&mut self, clip: Rect) -> Canvas<'_> {
        // Cut down first, as moving a rectangle that is wider than `i32::MAX` would narrow it.
        let clip = self.place(clip.intersect(self.bounds()));
        Canvas { clip: self.clip.intersect(clip), pixels: self.pixels, ..*self }
    }

    /// Replaces every pixel, even if `color` is not opaque.
    pub fn erase(&mut self, color: Color) {
        self.rows(self.bounds(), |row, _, _| color.fill(row));
    }

    /// Paints a rectangle.
    pub fn fill(&mut self, rect: Rect, color: Color) {
        self.rows(rect, |row, _, _| paint(row, color));
    }

    /// Paints a rectangle with round corners. A square with a large radius is a disc.
    pub fn fill_round(&mut self, rect: Rect, radius: i32, color: Color) {
        self.outline(rect, radius, rect.width().max(rect.height()), color);
    }

    /// Paints a border of `thickness` just inside a rectangle with round corners.
    pub fn outline(&mut self, rect: Rect, radius: i32, thickness: i32, color: Color) {
        let Size { width, height } = rect.size();
        let radius = radius.min(width / 2).min(height / 2).clamp(0, MAX_RADIUS);
        let thickness = thickness.clamp(0, (width.min(height) - 1).max(0) / 2 + 1);
        let solid = thickness > (width.min(height) - 1) / 2;
        self.rows(rect, |row, left, y| {
            let y = y.min(height - 1 - y);
            // Pixels are worked out one by one only from `outside` to `side`.
            let (outside, side) = match (y < radius, solid) {
                (true, true) => (arc(y, radius, 2), (arc(y, radius, -2) + 2).min(radius)),
                (true, false) => (0, radius.max(thickness)),
                (false, true) => (0, 0),
                (false, false) => (0, thickness),
            };
            let len = row.len() as i32;
            let column = |x: i32| (x - left).clamp(0, len) as usize;
            let (start, end) = (column(side), column(width - side));
            if solid || y < thickness {
                paint(&mut row[start..end], color);
            }
            for index in (column(outside)..start).chain(end..column(width - outside)) {
                let x = left + index as i32;
                let x = x.min(width - 1 - x);
                let hole = if solid {
                    0
                } else {
                    corner(x - thickness, y - thickness, radius - thickness)
                };
                cover(&mut row[index], color, corner(x, y, radius).saturating_sub(hole));
            }
        });
    }

    /// Paints an image with its top left corner at `at`.
    pub fn image(&mut self, at: Point, image: &Image) {
        let Size { width, height } = image.size();
        self.rows(Rect::new(at.x, at.y, width, height), |row, x, y| {
            let source = &image.pixels[y as usize * width as usize + x as usize..];
            for (pixel, color) in row.iter_mut().zip(source) {
                let color =
                    if color.is_opaque() { *color } else { color.over(Color::from_pixel(*pixel)) };
                *pixel = color.to_pixel();
            }
        });
    }

    /// Paints one line of text with its top left corner at `at`, and returns where it ends.
    pub fn text(&mut self, at: Point, text: &str, font: Font, color: Color) -> Point {
        let (pen, baseline) = (Pen(self.typeface, font), at.y.saturating_add(font.ascent()));
        let mut x = at.x;
        for glyph in text.chars().map(|character| pen.glyph(character)) {
            let (coverage, width) = (glyph.coverage(), usize::from(glyph.width).max(1));
            let picture = Rect::new(x, baseline, width as i32, (coverage.len() / width) as i32);
            self.rows(picture.offset(glyph.left.into(), -i32::from(glyph.top)), |row, x, y| {
                for (pixel, &amount) in
                    row.iter_mut().zip(&coverage[y as usize * width + x as usize..])
                {
                    cover(pixel, color, amount);
                }
            });
            x = x.saturating_add(glyph.advance.into());
        }
        Point { x, ..at }
    }

    /// How wide [`text`](Self::text) would paint it.
    pub fn text_width(&self, text: &str, font: Font) -> i32 {
        Pen(self.typeface, font).width(text)
    }

    fn place(&self, rect: Rect) -> Rect {
        rect.offset(self.bounds.left, self.bounds.top)
    }

    /// Lends each row of what can be seen of `rect`, with the place in `rect` of its first pixel.
    #[inline]
    fn rows(&mut self, rect: Rect, mut draw: impl FnMut(&mut [u32], i32, i32)) {
        let rect = self.place(rect);
        let seen = rect.intersect(self.clip);
        if seen.is_empty() {
            return;
        }
        let (left, len) = (seen.left as usize, seen.width() as usize);
        for y in seen.top..seen.bottom {
            let row = &mut self.pixels[y as usize * self.stride + left..][..len];
            draw(row, seen.left - rect.left, y - rect.top);
        }
    }
}

/// Near which pixel a row that is `y` inside a corner crosses its arc, grown by `grow` half pixels.
fn arc(y: i32, radius: i32, grow: i32) -> i32 {
    let (r, dy) = (2 * radius + grow, 2 * (radius - y) - 1);
    (radius - (r * r - dy * dy).max(0).isqrt() / 2 - 1).max(0)
}

/// How much of the pixel that is `x` and `y` inside a corner its rounding leaves.
#[inline]
fn corner(x: i32, y: i32, radius: i32) -> u8 {
    if x < 0 || y < 0 {
        return 0;
    }
    if x >= radius || y >= radius {
        return 0xFF;
    }
    // In half pixels. Near the arc, (r² - d²) / 2r is the distance from it.
    let (r, dx, dy) = (2 * radius, 2 * (radius - x) - 1, 2 * (radius - y) - 1);
    (128 + 64 * (r * r - dx * dx - dy * dy).clamp(-4 * r, 4 * r) / r).clamp(0, 0xFF) as u8
}

#[inline]
fn cover(pixel: &mut u32, color: Color, amount: u8) {
    if amount == 0xFF && color.is_opaque() {
        *pixel = color.to_pixel();
    } else if amount != 0 {
        *pixel = color.with_alpha(amount).over(Color::from_pixel(*pixel)).to_pixel();
    }
}

fn paint(row: &mut [u32], color: Color) {
    if color.is_opaque() {
        return color.fill(row);
    }
    // Most of what lies below is flat.
    let mut last = (0, color.to_pixel());
    for pixel in row {
        if *pixel != last.0 {
            last = (*pixel, color.over(Color::from_pixel(*pixel)).to_pixel());
        }
        *pixel = last.1;
    }
}

impl OriginDimensions for Canvas<'_> {
    fn size(&self) -> geometry::Size {
        geometry::Size::new(self.bounds.width() as u32, self.bounds.height() as u32)
    }
}

impl DrawTarget for Canvas<'_> {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<Rgb888>>,
    {
        for Pixel(at, color) in pixels {
            let pixel = Color::rgb(color.into_storage()).to_pixel();
            self.rows(Rect::new(at.x, at.y, 1, 1), |row, _, _| row[0] = pixel);
        }
        Ok(())
    }

    fn fill_solid(&mut self, area: &Rectangle, color: Rgb888) -> Result<(), Infallible> {
        let side = |length: u32| length.try_into().unwrap_or(i32::MAX);
        let Rectangle { top_left, size } = area;
        let rect = Rect::new(top_left.x, top_left.y, side(size.width), side(size.height));
        self.fill(rect, Color::rgb(color.into_storage()));
        Ok(())
    }
}

impl From<Color> for Rgb888 {
    fn from(color: Color) -> Self {
        let [_, red, green, blue] = color.to_pixel().to_be_bytes();
        Self::new(red, green, blue)
    }
}
