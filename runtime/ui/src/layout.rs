//! From a tree of views to a scene, and to the places that take input.

use alloc::{string::String, vec::Vec};
use morula_api::abi::Typeface;
use morula_api::{Rect, Size};

use crate::field::Field;
use crate::fingerprint::fingerprint;
use crate::measure::{Axis, length, line_limit, text_size};
use crate::scene::{Paint, Scene};
use crate::view::{Handlers, Kind, Style, Trigger};
use crate::window::Interaction;
use crate::{Color, View};

const PRESSED: Color = Color::TEXT.with_alpha(0x24);
const DIALOG_MARGIN: i32 = 12;
const SCROLLBAR_WIDTH: i32 = 4;
const SHORTEST_THUMB: i32 = 24;

/// The same for a view in every frame: a hash of its path from the root.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Id(u64);

/// Where a view goes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Slot {
    pub id: Id,
    pub bounds: Rect,
    pub clip: Rect,
    /// The list that it scrolls with.
    pub list: Option<Id>,
    /// Whether it lies behind a dialog.
    inert: bool,
    /// Whether it lies in a view where the focus is to start.
    pub focus_first: bool,
}

impl Slot {
    pub fn seen(&self) -> Rect {
        self.bounds.intersect(self.clip)
    }

    fn child(self, index: usize, style: &Style, bounds: Rect) -> Self {
        let name = style.key.map_or(index as u64, |key| !u64::from(key));
        Self { id: Id(fingerprint((self.id.0, name))), bounds, ..self }
    }
}

/// A view that takes input.
pub(crate) struct Target<S, C> {
    pub slot: Slot,
    pub handlers: Handlers<S, C>,
    pub focusable: bool,
    /// Present if it is a text field.
    pub field: Option<Field>,
}

impl<S, C> Target<S, C> {
    pub fn handles(&self, trigger: Trigger) -> bool {
        self.handlers.iter().any(|handler| handler.0 == trigger)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct List {
    pub slot: Slot,
    pub offset: i32,
    pub max_offset: i32,
}

impl List {
    pub fn takes_input(&self) -> bool {
        !self.slot.inert
    }
}

pub(crate) struct Layout<'a, 'w, S, C> {
    pub scene: Scene<'a>,
    pub targets: Vec<Target<S, C>>,
    pub lists: Vec<List>,
    pub state: &'w mut Interaction,
    pub typeface: Typeface,
}

impl<'a, 'w, S, C> Layout<'a, 'w, S, C> {
    pub fn of(
        root: View<'a, S, C>,
        size: Size,
        state: &'w mut Interaction,
        typeface: Typeface,
    ) -> Self {
        let (scene, targets, lists) = Default::default();
        let mut layout = Self { scene, targets, lists, state, typeface };
        let window = Slot { clip: size.into(), ..Slot::default() };
        layout.place_root(root, window, size.into());
        layout
    }

    /// What lies behind a dialog keeps the name that it has without one.
    fn place_root(&mut self, view: View<'a, S, C>, parent: Slot, bounds: Rect) {
        let is_modal = matches!(view.kind, Kind::Modal(_));
        let slot =
            if is_modal { Slot { bounds, ..parent } } else { parent.child(0, &view.style, bounds) };
        self.place(view, slot);
    }

    fn place(&mut self, View { kind, style, handlers }: View<'a, S, C>, mut slot: Slot) {
        slot.bounds = slot.bounds.offset(self.state.gesture.swiped(slot.id), 0);
        slot.focus_first |= style.focus_first;
        let is_target = !handlers.is_empty() && !slot.inert;
        if is_target {
            self.targets.push(Target { slot, handlers, focusable: true, field: None });
        }
        let focused = is_target && self.state.focus.is_on(slot.id);
        let is_field = matches!(kind, Kind::Field { .. });
        self.fill(slot, &style, style.background);
        if is_target && !is_field && self.state.gesture.presses(slot.id) {
            self.fill(slot, &style, PRESSED);
        }

        let inside = Slot { bounds: style.content(slot.bounds), ..slot };
        match kind {
            Kind::Text(text) => {
                let (room, Style { font, color, center, .. }) = (inside.bounds.size(), style);
                let mut bounds =
                    inside.bounds.centered(text_size(&text, room, &style, self.typeface));
                if !center {
                    bounds = bounds.offset(inside.bounds.left - bounds.left, 0);
                }
                let (lines, room) = (line_limit(room, &style), room.width);
                // A view that is squeezed keeps its text off its neighbours.
                let is_squeezed = bounds.height() > slot.bounds.height() || slot.bounds.is_empty();
                self.scene.add(
                    bounds,
                    if is_squeezed { slot.seen() } else { slot.clip },
                    Paint::Text { text, font, color, center, room, lines },
                );
            }
            Kind::Field { value, hint } => {
                let left = self.place_field(value, hint, &style, inside, focused);
                if let Some(target) = self.targets.last_mut().filter(|_| is_target) {
                    let value = String::from(value);
                    target.field = Some(Field { value, left, font: style.font });
                }
            }
            Kind::Image(image) => {
                self.scene.add(
                    inside.bounds.centered(image.size()),
                    inside.seen(),
                    Paint::Image(image),
                );
            }
            Kind::Canvas(draw) => {
                let version = style.key.map_or(self.state.frame, |key| !u64::from(key));
                self.scene.add(inside.bounds, slot.clip, Paint::Custom { draw, version });
            }
            Kind::Row(children) => self.place_line(children, Axis::Horizontal, &style, inside),
            Kind::Column(children) => self.place_line(children, Axis::Vertical, &style, inside),
            Kind::List { len, row_height, row } => {
                let list = Slot { clip: slot.seen(), ..inside };
                self.place_list(len, row_height.into(), style.gap.into(), &*row, list);
            }
            Kind::Layers(layers) => {
                for (index, layer) in layers.into_iter().enumerate() {
                    let slot = inside.child(index, &layer.style, inside.bounds);
                    self.place(layer, slot);
                }
            }
            Kind::Modal(parts) => self.place_modal(*parts, inside),
        }

        if focused && (is_field || self.state.focus.is_shown()) {
            let color = if style.background == Color::ACCENT { Color::TEXT } else { Color::ACCENT };
            let ring = Paint::Outline { color, radius: style.radius, thickness: 2 };
            self.scene.add(slot.bounds, slot.clip, ring);
        }
    }

    fn fill(&mut self, slot: Slot, style: &Style, color: Color) {
        if color != Color::TRANSPARENT {
            self.scene.add(slot.bounds, slot.clip, Paint::Fill { color, radius: style.radius });
        }
    }

    fn place_line(&mut self, children: Vec<View<'a, S, C>>, axis: Axis, style: &Style, slot: Slot) {
        let room = slot.bounds.size();
        let (along, across) = axis.split(room);
        let sizes = View::share(&children, axis, room, style.gap, self.typeface);
        let mut at =
            if style.center { (along - length(&sizes, axis, style.gap)).max(0) / 2 } else { 0 };
        for (index, (child, size)) in children.into_iter().zip(sizes).enumerate() {
            let (length, mut breadth) = axis.split(size);
            let centered = axis == Axis::Horizontal || style.center;
            if !centered && child.style.width.is_none() {
                breadth = across;
            }
            let corner = axis.join(at, if centered { (across - breadth) / 2 } else { 0 });
            let bounds = Rect::from(axis.join(length, breadth))
                .offset(slot.bounds.left, slot.bounds.top)
                .offset(corner.width, corner.height);
            at = (at + length + i32::from(style.gap)).min(along);
            let slot = slot.child(index, &child.style, bounds);
            self.place(child, slot);
        }
    }

    fn place_list(
        &mut self,
        len: usize,
        row_height: i32,
        gap: i32,
        row: &dyn Fn(usize) -> View<'a, S, C>,
        slot: Slot,
    ) {
        let (Rect { left, top, right, .. }, Size { width, height }) =
            (slot.bounds, slot.bounds.size());
        let pitch = (row_height + gap).max(1);
        let len = len.min((i32::MAX / 2 / pitch) as usize) as i32;
        let max_offset = (len * pitch - gap - height).max(0);
        let offset = self.state.offset(slot.id).clamp(0, max_offset);
        self.lists.push(List { slot, offset, max_offset });

        // One more row at each end gives the focus somewhere to go.
        for index in (offset / pitch - 1).max(0)..((offset + height) / pitch + 2).min(len) {
            let child = row(index as usize);
            let bounds = Rect::new(left, top + index * pitch - offset, width, row_height);
            let place = slot.child(index as usize, &child.style, bounds);
            self.place(child, Slot { list: Some(slot.id), ..place });
        }
        if max_offset > 0 {
            let share = |of: i32, part: i32, whole: i32| {
                (i64::from(of) * i64::from(part) / i64::from(whole)) as i32
            };
            let thumb = share(height, height, height + max_offset).max(SHORTEST_THUMB);
            let x = (right + SCROLLBAR_WIDTH).min(slot.clip.right - SCROLLBAR_WIDTH);
            let bar = Rect::new(
                x,
                top + share(height - thumb, offset, max_offset),
                SCROLLBAR_WIDTH,
                thumb,
            );
            self.scene.add(bar, slot.clip, Paint::Fill { color: Color::OUTLINE, radius: 2 });
        }
    }

    fn place_modal(&mut self, [behind, around, dialog]: [View<'a, S, C>; 3], slot: Slot) {
        self.place_root(behind, Slot { inert: true, ..slot }, slot.bounds);
        self.fill(slot, &around.style, around.style.background);
        let room = slot.bounds.inset(DIALOG_MARGIN, DIALOG_MARGIN).size();
        let bounds = slot.bounds.centered(dialog.measure(room, self.typeface));
        let parts =
            [slot.child(1, &around.style, slot.bounds), slot.child(2, &around.style, bounds)];
        // The second keeps a tap on the dialog's margin from being one beside it.
        for (slot, handlers) in parts.into_iter().zip([around.handlers, Vec::new()]) {
            if !slot.inert {
                self.targets.push(Target { slot, handlers, focusable: false, field: None });
            }
        }
        let slot = parts[1].child(0, &dialog.style, bounds);
        self.place(dialog, slot);
    }
}
