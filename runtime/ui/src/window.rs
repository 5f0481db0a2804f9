//! What lasts from one frame to the next.

use alloc::{string::String, vec::Vec};
use morula_api::abi::Typeface;
use morula_api::{Damage, Input, Size};

use crate::focus::Focus;
use crate::layout::{Id, Layout, List, Target};
use crate::scene::Summary;
use crate::touch::Gesture;
use crate::view::{Handler, Trigger};
use crate::{Canvas, Color, View};

/// The handler that an input calls for, with its text.
pub(crate) type Reaction<S, C> = Option<(Handler<S, C>, String)>;

/// What the user has done to the views, which the app need not keep.
#[derive(Default)]
pub(crate) struct Interaction {
    pub focus: Focus,
    pub gesture: Gesture,
    pub frame: u64,
    /// How far each list has been scrolled.
    offsets: Vec<(Id, i32)>,
}

impl Interaction {
    pub fn offset(&self, list: Id) -> i32 {
        self.offsets.iter().rfind(|it| it.0 == list).map_or(0, |it| it.1)
    }

    /// The next layout brings it into range.
    pub fn scroll_to(&mut self, list: Id, offset: i32) {
        self.offsets.push((list, offset));
    }
}

/// Draws views, and passes input to their handlers. Each input must be followed by a frame.
pub struct Window<S, C> {
    size: Size,
    background: Color,
    /// `None` while the pixels are not ours.
    painted: Option<Summary>,
    pub(crate) typeface: Typeface,
    pub(crate) state: Interaction,
    pub(crate) targets: Vec<Target<S, C>>,
    pub(crate) lists: Vec<List>,
}

impl<S, C> Window<S, C> {
    /// A window that has to be [`reset`](Self::reset) before it shows anything.
    pub fn new(typeface: Typeface) -> Self {
        let (size, background, painted, state, targets, lists) = Default::default();
        Self { size, background, painted, typeface, state, targets, lists }
    }

    /// The next frame is the first on new pixels.
    pub fn reset(&mut self, size: Size, background: Color) {
        (self.size, self.background, self.painted) = (size, background, None);
    }

    /// Forgets the touch under way, whose end will not be heard of.
    pub fn cancel_touch(&mut self) {
        self.state.gesture = Gesture::None;
    }

    /// Marks the view that has the focus, as if a key had been pressed.
    pub fn show_focus(&mut self) {
        self.state.focus.set_shown(true);
    }

    /// Lays out what `view` returns, and paints what has changed if there are `pixels`.
    pub fn frame<'a>(
        &mut self,
        mut view: impl FnMut() -> View<'a, S, C>,
        pixels: Option<&mut [u32]>,
    ) -> Damage {
        self.state.frame += 1;
        // Only once more: a view whose key is new each time would lose the focus for ever.
        let mut is_second = false;
        let scene = loop {
            let Layout { scene, targets, lists, .. } =
                Layout::of(view(), self.size, &mut self.state, self.typeface);
            (self.targets, self.lists) = (targets, lists);
            if !self.state.focus.settle(&self.targets) || core::mem::replace(&mut is_second, true) {
                break scene;
            }
        };
        self.state.offsets = self.lists.iter().map(|list| (list.slot.id, list.offset)).collect();

        let mut damage = Damage::default();
        let Some(pixels) = pixels else { return damage };
        if self.painted.is_none() {
            damage.add(self.size.into());
        }
        self.painted = Some(scene.compare(&self.painted.take().unwrap_or_default(), &mut damage));
        let mut canvas = Canvas::new(pixels, self.size.width, self.typeface);
        for &rect in damage.iter() {
            scene.paint(&mut canvas, rect, self.background, self.typeface);
        }
        damage
    }

    /// Acts on what the user has done to the last frame.
    pub fn input(&mut self, input: Input, state: &mut S, cx: &mut C) {
        let reaction = match input {
            Input::Touch(step, at) => self.touch(step, at),
            Input::Scroll(notches, at) => return self.turn_wheel(notches, at),
            _ => self.press(input),
        };
        if let Some((handler, text)) = reaction {
            handler(state, cx, text);
        }
    }

    pub(crate) fn fire(&mut self, target: usize, trigger: Trigger, text: String) -> Reaction<S, C> {
        let handlers = &mut self.targets[target].handlers;
        let index = handlers.iter().rposition(|handler| handler.0 == trigger)?;
        Some((handlers.remove(index).1, text))
    }
}

/// A window without its handlers, which are tied to one thread. It is laid out anew for each use.
pub struct Parked {
    size: Size,
    background: Color,
    painted: Option<Summary>,
    typeface: Typeface,
    state: Interaction,
}

impl Parked {
    /// A window that has not been drawn.
    pub fn new(size: Size, background: Color, typeface: Typeface) -> Self {
        Self { size, background, painted: None, typeface, state: Interaction::default() }
    }

    /// Lends it as a window, which takes input once it has had a frame.
    pub fn with<S, C, T>(&mut self, work: impl FnOnce(&mut Window<S, C>) -> T) -> T {
        let (painted, state) = (self.painted.take(), core::mem::take(&mut self.state));
        let mut window = Window {
            painted,
            state,
            size: self.size,
            background: self.background,
            ..Window::new(self.typeface)
        };
        let result = work(&mut window);
        (self.painted, self.state) = (window.painted, window.state);
        result
    }
}
