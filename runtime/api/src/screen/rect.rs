//! Places on a screen, in pixels from its top left corner.

use alloc::vec::Vec;
use core::ops::Deref;

use crate::wire::{parcelable, record};

/// A pixel's place.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

/// An extent in pixels.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Size {
    pub width: i32,
    pub height: i32,
}

/// The pixels from `left` and `top` up to, but not including, `right` and `bottom`.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

record!(Size { width, height });
record!(Rect { left, top, right, bottom });
parcelable!(Size);
parcelable!(Rect);

impl Size {
    /// The number of pixels.
    #[inline]
    pub fn area(self) -> usize {
        self.width.max(0) as usize * self.height.max(0) as usize
    }
}

impl From<Size> for Rect {
    #[inline]
    fn from(size: Size) -> Self {
        Self::new(0, 0, size.width, size.height)
    }
}

impl Rect {
    /// From its top left corner and its size.
    #[inline]
    pub const fn new(left: i32, top: i32, width: i32, height: i32) -> Self {
        Self { left, top, right: left.saturating_add(width), bottom: top.saturating_add(height) }
    }

    /// Never negative.
    #[inline]
    pub fn width(self) -> i32 {
        self.right.saturating_sub(self.left).max(0)
    }

    /// Never negative.
    #[inline]
    pub fn height(self) -> i32 {
        self.bottom.saturating_sub(self.top).max(0)
    }

    /// Its width and height.
    #[inline]
    pub fn size(self) -> Size {
        Size { width: self.width(), height: self.height() }
    }

    /// Its middle.
    pub fn center(self) -> Point {
        Point { x: self.left.midpoint(self.right), y: self.top.midpoint(self.bottom) }
    }

    /// Whether it has no pixels.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    /// Whether `point` is one of its pixels.
    #[inline]
    pub fn contains(self, point: Point) -> bool {
        (self.left..self.right).contains(&point.x) && (self.top..self.bottom).contains(&point.y)
    }

    /// The pixels that are in both.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    /// Whether any pixel is in both.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        !self.intersect(other).is_empty()
    }

    /// Moved right and down.
    #[inline]
    pub fn offset(self, x: i32, y: i32) -> Self {
        Self::new(
            self.left.saturating_add(x),
            self.top.saturating_add(y),
            self.width(),
            self.height(),
        )
    }

    /// With each side moved inwards, or outwards for a negative number.
    #[inline]
    pub fn inset(self, x: i32, y: i32) -> Self {
        Self {
            left: self.left.saturating_add(x),
            top: self.top.saturating_add(y),
            right: self.right.saturating_sub(x),
            bottom: self.bottom.saturating_sub(y),
        }
    }

    /// The rectangle of `size` that has the same middle.
    pub fn centered(self, Size { width, height }: Size) -> Self {
        let margin = |outer: i32, inner| outer.saturating_sub(inner) / 2;
        Self::new(self.left, self.top, width, height)
            .offset(margin(self.width(), width), margin(self.height(), height))
    }

    fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// What has to be drawn again: a few rectangles that do not overlap, and may cover more.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Damage(Vec<Rect>);

impl Damage {
    /// The most rectangles that are kept apart.
    pub const MAX_RECTS: usize = 8;

    /// Covers `rect` too.
    pub fn add(&mut self, mut rect: Rect) {
        if rect.is_empty() {
            return;
        }
        loop {
            let overlapping = self.0.iter().position(|old| old.overlaps(rect));
            let waste = |&index: &usize| {
                self.0[index].union(rect).size().area() - self.0[index].size().area()
            };
            let nearest = || (0..self.0.len()).min_by_key(waste);
            match overlapping.or_else(|| (self.0.len() == Self::MAX_RECTS).then(nearest)?) {
                Some(index) => rect = rect.union(self.0.swap_remove(index)),
                None => return self.0.push(rect),
            }
        }
    }
}

impl Deref for Damage {
    type Target = [Rect];

    fn deref(&self) -> &[Rect] {
        &self.0
    }
}
