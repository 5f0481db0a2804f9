//! The description of a screen.

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};
use core::hash::Hash;

use crate::fingerprint::fingerprint;
use crate::{Canvas, Color, Font, Image, Symbol};

/// Of buttons and fields: enough for a finger.
const CONTROL_HEIGHT: u16 = 44;

/// A part of a screen. It may borrow from the state `S` that it shows; its handlers are given that
/// state to change, and a context `C`. Sizes are in pixels.
///
/// A view is as large as what it holds, but for three things. A column stretches its children to
/// its width. Those that [`grow`](Self::grow) share the room that is left. Lists and canvases take
/// all the room that they are offered.
#[must_use]
pub struct View<'a, S, C> {
    pub(crate) kind: Kind<'a, S, C>,
    pub(crate) style: Style,
    pub(crate) handlers: Handlers<S, C>,
}

pub(crate) enum Kind<'a, S, C> {
    Text(Cow<'a, str>),
    Field {
        value: &'a str,
        hint: &'a str,
    },
    Image(&'a Image),
    Canvas(Box<dyn Fn(&mut Canvas) + 'a>),
    Row(Vec<View<'a, S, C>>),
    Column(Vec<View<'a, S, C>>),
    List {
        len: usize,
        row_height: u16,
        row: Box<dyn Fn(usize) -> View<'a, S, C> + 'a>,
    },
    /// What lies behind, and what lies over it.
    Layers(Box<[View<'a, S, C>; 2]>),
    /// What lies behind, the space around the dialog, and the dialog.
    Modal(Box<[View<'a, S, C>; 3]>),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Style {
    pub width: Option<u16>,
    pub height: Option<u16>,
    pub padding: (u16, u16),
    pub gap: u16,
    pub radius: u16,
    pub lines: u16,
    pub grow: bool,
    pub center: bool,
    pub focus_first: bool,
    pub font: Font,
    pub color: Color,
    pub background: Color,
    pub key: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trigger {
    Click,
    Menu,
    Dismiss,
    Change,
    Submit,
}

/// Only [`Trigger::Change`] has a use for the text.
pub(crate) type Handler<S, C> = Box<dyn FnOnce(&mut S, &mut C, String)>;
pub(crate) type Handlers<S, C> = Vec<(Trigger, Handler<S, C>)>;

impl<'a, S, C> View<'a, S, C> {
    fn new(kind: Kind<'a, S, C>) -> Self {
        let style = Style { color: Color::TEXT, lines: u16::MAX, ..Style::default() };
        Self { kind, style, handlers: Vec::new() }
    }

    /// Nothing. With [`grow`](Self::grow) it pushes its neighbours apart.
    pub fn empty() -> Self {
        Self::new(Kind::Row(Vec::new()))
    }

    /// Whether it is sure to paint nothing.
    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        matches!(&self.kind, Kind::Row(children) if children.is_empty())
            && self.style.background == Color::TRANSPARENT
    }

    /// Text, broken into lines where it has to be.
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::new(Kind::Text(text.into()))
    }

    /// A heading.
    pub fn title(text: impl Into<Cow<'a, str>>) -> Self {
        Self::text(text).font(Font::Title).lines(1)
    }

    /// Small text that matters less.
    pub fn caption(text: impl Into<Cow<'a, str>>) -> Self {
        Self::text(text).font(Font::Caption).color(Color::MUTED)
    }

    /// A button. Give it an [`on_click`](Self::on_click).
    pub fn button(label: impl Into<Cow<'a, str>>) -> Self {
        let label = Self::text(label).font(Font::Strong).lines(1).center().padding(20, 0);
        label.height(CONTROL_HEIGHT).radius(CONTROL_HEIGHT / 2).background(Color::RAISED)
    }

    /// A round button that shows a symbol.
    pub fn symbol(symbol: Symbol) -> Self {
        let glyph = Self::text(symbol.as_str()).center().color(Color::MUTED);
        glyph.width(CONTROL_HEIGHT).height(CONTROL_HEIGHT).radius(CONTROL_HEIGHT / 2)
    }

    /// One line that the user can edit. It shows `value`, or `hint` while that is empty, and gives
    /// each new value to `on_change`.
    pub fn text_field(
        value: &'a str,
        hint: &'a str,
        on_change: impl FnOnce(&mut S, String) + 'static,
    ) -> Self {
        let mut field = Self::new(Kind::Field { value, hint });
        field.handlers.push((Trigger::Change, Box::new(|state, _, text| on_change(state, text))));
        field.height(CONTROL_HEIGHT).padding(14, 0).card()
    }

    /// A picture, at its own size.
    pub fn image(image: &'a Image) -> Self {
        Self::new(Kind::Image(image))
    }

    /// Whatever `draw` paints. It is painted anew in every frame, unless it has a [`key`](Self::key)
    /// and that is as it was.
    pub fn canvas(draw: impl Fn(&mut Canvas) + 'a) -> Self {
        Self::new(Kind::Canvas(Box::new(draw)))
    }

    /// Views from left to right, with their middles in line.
    pub fn row(children: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Kind::Row(children.into_iter().collect()))
    }

    /// Views from top to bottom.
    pub fn column(children: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Kind::Column(children.into_iter().collect()))
    }

    /// `len` rows that scroll. Only those in sight are made, so its length costs nothing.
    pub fn list(len: usize, row_height: u16, row: impl Fn(usize) -> Self + 'a) -> Self {
        Self::new(Kind::List { len, row_height, row: Box::new(row) }).grow()
    }

    /// This view in front of `backdrop`. Both take all the room that they are offered.
    pub fn over(self, backdrop: Self) -> Self {
        Self::new(Kind::Layers(Box::new([backdrop, self]))).grow()
    }

    /// This view dimmed, with `dialog` in its middle. Only the dialog takes input; a tap beside it
    /// runs `on_outside`.
    pub fn with_dialog(
        self,
        dialog: Self,
        on_outside: impl FnOnce(&mut S, &mut C) + 'static,
    ) -> Self {
        let around = Self::empty().background(Color::SCRIM).on_click(on_outside);
        Self::new(Kind::Modal(Box::new([self, around, dialog]))).grow()
    }

    /// Runs `handler` on a tap, or on Enter or Space.
    pub fn on_click(self, handler: impl FnOnce(&mut S, &mut C) + 'static) -> Self {
        self.on(Trigger::Click, handler)
    }

    /// Runs `handler` on a long press, or on the Menu key.
    pub fn on_menu(self, handler: impl FnOnce(&mut S, &mut C) + 'static) -> Self {
        self.on(Trigger::Menu, handler)
    }

    /// Runs `handler` when the view is swiped aside, or on Delete or Backspace.
    pub fn on_dismiss(self, handler: impl FnOnce(&mut S, &mut C) + 'static) -> Self {
        self.on(Trigger::Dismiss, handler)
    }

    /// Runs `handler` on Enter in a text field.
    pub fn on_submit(self, handler: impl FnOnce(&mut S, &mut C) + 'static) -> Self {
        self.on(Trigger::Submit, handler)
    }

    fn on(mut self, trigger: Trigger, handler: impl FnOnce(&mut S, &mut C) + 'static) -> Self {
        self.handlers.push((trigger, Box::new(|state, cx, _| handler(state, cx))));
        self
    }

    /// Makes a button the one that stands out.
    pub fn primary(self) -> Self {
        self.background(Color::ACCENT).color(Color::ON_ACCENT)
    }

    /// Puts it on a card.
    pub fn card(self) -> Self {
        self.background(Color::SURFACE).radius(12)
    }

    /// Fixes its width.
    pub fn width(mut self, width: u16) -> Self {
        self.style.width = Some(width);
        self
    }

    /// Fixes its height.
    pub fn height(mut self, height: u16) -> Self {
        self.style.height = Some(height);
        self
    }

    /// Gives it an equal share of the room that is left in its row or column.
    pub fn grow(mut self) -> Self {
        self.style.grow = true;
        self
    }

    /// Puts what it holds in its middle.
    pub fn center(mut self) -> Self {
        self.style.center = true;
        self
    }

    /// Has the focus start inside it, not on the first view that can take it.
    pub fn focus_first(mut self) -> Self {
        self.style.focus_first = true;
        self
    }

    /// Keeps `x` free inside its left and right edges, and `y` inside the other two.
    pub fn padding(mut self, x: u16, y: u16) -> Self {
        self.style.padding = (x, y);
        self
    }

    /// Keeps its children or rows this far apart.
    pub fn gap(mut self, gap: u16) -> Self {
        self.style.gap = gap;
        self
    }

    /// Fills it.
    pub fn background(mut self, color: Color) -> Self {
        self.style.background = color;
        self
    }

    /// Rounds its corners.
    pub fn radius(mut self, radius: u16) -> Self {
        self.style.radius = radius;
        self
    }

    /// Sets its text's font.
    pub fn font(mut self, font: Font) -> Self {
        self.style.font = font;
        self
    }

    /// Sets its text's colour.
    pub fn color(mut self, color: Color) -> Self {
        self.style.color = color;
        self
    }

    /// Cuts its text short after this many lines.
    pub fn lines(mut self, lines: u16) -> Self {
        self.style.lines = lines;
        self
    }

    /// Names it among its siblings. The focus and a list's position stay with a view from frame to
    /// frame by its key, or else by its place.
    pub fn key(mut self, key: impl Hash) -> Self {
        self.style.key = Some(fingerprint(key) as u32);
        self
    }
}
