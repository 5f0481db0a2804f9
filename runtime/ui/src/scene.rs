//! What a frame paints, in order, and how it differs from the last.

use alloc::{borrow::Cow, boxed::Box, vec::Vec};
use morula_api::abi::Typeface;
use morula_api::{Damage, Point, Rect};

use crate::fingerprint::fingerprint;
use crate::text::{ELLIPSIS, Pen};
use crate::{Canvas, Color, Font, Image};

/// How far a glyph may reach beyond its line.
const OVERHANG: i32 = 4;

pub(crate) enum Paint<'a> {
    Fill {
        color: Color,
        radius: u16,
    },
    Outline {
        color: Color,
        radius: u16,
        thickness: i32,
    },
    /// Broken into `lines` that are no wider than `room`.
    Text {
        text: Cow<'a, str>,
        font: Font,
        color: Color,
        center: bool,
        room: i32,
        lines: u16,
    },
    Image(&'a Image),
    Custom {
        draw: Box<dyn Fn(&mut Canvas) + 'a>,
        version: u64,
    },
}

struct Item<'a> {
    paint: Paint<'a>,
    bounds: Rect,
    /// It changes no pixel outside this.
    area: Rect,
}

/// What is kept of a scene: a fingerprint and an area for each item.
pub(crate) type Summary = Vec<(u64, Rect)>;

#[derive(Default)]
pub(crate) struct Scene<'a>(Vec<Item<'a>>);

impl<'a> Scene<'a> {
    pub fn add(&mut self, bounds: Rect, clip: Rect, paint: Paint<'a>) {
        let overhang = if matches!(paint, Paint::Text { .. }) { OVERHANG } else { 0 };
        let area = bounds.inset(-overhang, -overhang).intersect(clip);
        if !area.is_empty() && !bounds.is_empty() {
            self.0.push(Item { paint, bounds, area });
        }
    }

    /// Adds what differs from `last` to `damage`, and returns what to compare the next scene with.
    pub fn compare(&self, last: &Summary, damage: &mut Damage) -> Summary {
        let summary: Summary = self.0.iter().map(|item| (item.fingerprint(), item.area)).collect();
        // Things that overlap look different in another order, so only what both scenes have in the
        // same order is left alone.
        let mut rest = &last[..];
        for &(print, area) in &summary {
            match rest.iter().position(|it| it.0 == print) {
                Some(gone) => {
                    rest[..gone].iter().for_each(|it| damage.add(it.1));
                    rest = &rest[gone + 1..];
                }
                None => damage.add(area),
            }
        }
        rest.iter().for_each(|it| damage.add(it.1));
        summary
    }

    pub fn paint(&self, canvas: &mut Canvas, damage: Rect, background: Color, typeface: Typeface) {
        canvas.clipped(damage).erase(background);
        for item in self.0.iter().filter(|item| item.area.overlaps(damage)) {
            item.paint(&mut canvas.clipped(item.area.intersect(damage)), typeface);
        }
    }
}

impl Item<'_> {
    fn fingerprint(&self) -> u64 {
        let paint = match &self.paint {
            Paint::Fill { color, radius } => fingerprint((0, color, radius)),
            Paint::Outline { color, radius, thickness } => {
                fingerprint((1, color, radius, thickness))
            }
            Paint::Text { text, font, color, center, room, lines } => {
                fingerprint((2, text, font, color, center, room, lines))
            }
            Paint::Image(image) => image.fingerprint,
            Paint::Custom { version, .. } => *version,
        };
        fingerprint((paint, self.bounds, self.area))
    }

    fn paint(&self, canvas: &mut Canvas, typeface: Typeface) {
        let bounds = self.bounds;
        match self.paint {
            Paint::Fill { color, radius } => canvas.fill_round(bounds, radius.into(), color),
            Paint::Outline { color, radius, thickness } => {
                canvas.outline(bounds, radius.into(), thickness, color);
            }
            Paint::Text { ref text, font, color, center, room, lines } => {
                for (line, index) in Pen(typeface, font).lines(text, room, lines).zip(0..) {
                    let x =
                        bounds.left + if center { (bounds.width() - line.width) / 2 } else { 0 };
                    let y = bounds.top + index * font.line_height();
                    let end = canvas.text(Point { x, y }, line.text, font, color);
                    canvas.text(end, if line.cut { ELLIPSIS } else { "" }, font, color);
                }
            }
            Paint::Image(image) => canvas.image(Point { x: bounds.left, y: bounds.top }, image),
            Paint::Custom { ref draw, .. } => draw(&mut canvas.part(bounds)),
        }
    }
}
