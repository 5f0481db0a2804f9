//! How large a view wants to be.

use alloc::vec::Vec;
use morula_api::abi::Typeface;
use morula_api::{Rect, Size};

use crate::View;
use crate::text::Pen;
use crate::view::{Kind, Style};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    Horizontal,
    Vertical,
}

impl Axis {
    /// The extent along this axis, and across it.
    pub fn split(self, Size { width, height }: Size) -> (i32, i32) {
        if self == Self::Horizontal { (width, height) } else { (height, width) }
    }

    pub fn join(self, along: i32, across: i32) -> Size {
        let (width, height) = self.split(Size { width: along, height: across });
        Size { width, height }
    }
}

impl Style {
    /// What the padding leaves of `bounds`.
    pub fn content(&self, bounds: Rect) -> Rect {
        bounds.inset(self.padding.0.into(), self.padding.1.into())
    }

    /// `size`, but for what the style fixes.
    fn fix(&self, size: Size) -> Size {
        let (width, height) = (self.width.map(i32::from), self.height.map(i32::from));
        Size { width: width.unwrap_or(size.width), height: height.unwrap_or(size.height) }
    }
}

impl<S, C> View<'_, S, C> {
    /// Its size, which is never more than `offered`.
    pub(crate) fn measure(&self, offered: Size, typeface: Typeface) -> Size {
        let style = &self.style;
        let within = |size: Size| Rect::from(size).intersect(offered.into()).size();
        let room = style.content(within(style.fix(offered)).into()).size();
        let line = |axis: Axis, children: &[Self]| {
            let sizes = Self::share(children, axis, room, style.gap, typeface);
            let across = sizes.iter().map(|&size| axis.split(size).1).max().unwrap_or(0);
            axis.join(length(&sizes, axis, style.gap), across)
        };
        let content = match &self.kind {
            _ if style.width.is_some() && style.height.is_some() => room,
            Kind::Text(text) => text_size(text, room, style, typeface),
            Kind::Image(image) => image.size(),
            Kind::Row(children) => line(Axis::Horizontal, children),
            Kind::Column(children) => line(Axis::Vertical, children),
            Kind::Field { .. } | Kind::Canvas(_) | Kind::List { .. } => room,
            Kind::Layers(_) | Kind::Modal(_) => room,
        };
        let (x, y) = (i32::from(style.padding.0), i32::from(style.padding.1));
        within(style.fix(Rect::from(content).inset(-x, -y).size()))
    }

    /// The sizes of a row's or a column's children.
    pub(crate) fn share(
        children: &[Self],
        axis: Axis,
        room: Size,
        gap: u16,
        typeface: Typeface,
    ) -> Vec<Size> {
        let (along, across) = axis.split(room);
        let mut sizes = alloc::vec![Size::default(); children.len()];
        let mut growing = children.iter().filter(|child| child.style.grow).count() as i32;
        // The others take what they want in turn, so if there is too little, it is the last that go.
        let mut left = along.saturating_sub(growing.saturating_mul(gap.into())).max(0);
        for (size, child) in sizes.iter_mut().zip(children).filter(|(_, it)| !it.style.grow) {
            *size = child.measure(axis.join(left, across), typeface);
            left = (left - axis.split(*size).0 - i32::from(gap)).max(0);
        }
        let mut left = (along - length(&sizes, axis, gap)).max(0);
        for (size, child) in sizes.iter_mut().zip(children).filter(|(_, it)| it.style.grow) {
            let share = left / growing;
            let measured = child.measure(axis.join(share, across), typeface);
            *size = axis.join(share, axis.split(measured).1);
            (left, growing) = (left - share, growing - 1);
        }
        sizes
    }
}

/// From the start of the first to the end of the last.
pub(crate) fn length(sizes: &[Size], axis: Axis, gap: u16) -> i32 {
    let gaps = i32::from(gap).saturating_mul(sizes.len().saturating_sub(1) as i32);
    sizes.iter().fold(gaps, |sum, &size| sum.saturating_add(axis.split(size).0))
}

/// As many lines as the style and the room allow, and at least one.
pub(crate) fn line_limit(room: Size, style: &Style) -> u16 {
    (room.height / style.font.line_height()).min(style.lines.into()).max(1) as u16
}

pub(crate) fn text_size(text: &str, room: Size, style: &Style, typeface: Typeface) -> Size {
    let lines = Pen(typeface, style.font).lines(text, room.width, line_limit(room, style));
    lines.fold(Size::default(), |size, line| Size {
        width: size.width.max(line.width),
        height: size.height + style.font.line_height(),
    })
}
