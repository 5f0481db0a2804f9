//! Which view takes the keys, and what they do.

use alloc::{string::String, vec::Vec};
use morula_api::{Input, KeyCode, Rect};

use crate::field::Edit;
use crate::layout::{Id, Slot, Target};
use crate::view::Trigger;
use crate::window::{Reaction, Window};

/// How many dialogs or pages deep the focus finds its way back.
const REMEMBERED: usize = 4;
const SCROLL_STEP: i32 = 48;

#[derive(Default)]
pub(crate) struct Focus {
    on: Option<Id>,
    /// Views that had it when they went, the latest last.
    earlier: Vec<Id>,
    /// Whether the user is working with keys, and so needs to see it.
    shown: bool,
    /// In the text field that has it.
    pub cursor: usize,
}

impl Focus {
    pub fn is_on(&self, id: Id) -> bool {
        self.on == Some(id)
    }

    pub fn is_shown(&self) -> bool {
        self.shown
    }

    pub fn set_shown(&mut self, shown: bool) {
        self.shown = shown;
    }

    pub fn move_to(&mut self, id: Id) {
        (self.on, self.cursor) = (Some(id), 0);
    }

    /// Finds a view if it has none, or its own has gone. Says whether that changes the picture.
    pub fn settle<S, C>(&mut self, targets: &[Target<S, C>]) -> bool {
        let find = |id| targets.iter().find(|it| it.slot.id == id);
        if self.on.and_then(find).is_some() {
            return false;
        }
        let next = match self.earlier.iter().rposition(|&id| find(id).is_some()) {
            Some(index) => self.earlier.drain(index..).next().and_then(find),
            None => {
                self.earlier.extend(self.on);
                self.earlier.drain(..self.earlier.len().saturating_sub(REMEMBERED));
                let in_sight =
                    targets.iter().filter(|it| it.focusable && !it.slot.seen().is_empty());
                in_sight.min_by_key(|it| !it.slot.focus_first)
            }
        };
        (self.on, self.cursor) = (next.map(|it| it.slot.id), 0);
        next.is_some_and(|it| self.shown || it.field.is_some())
    }
}

impl<S, C> Window<S, C> {
    pub(crate) fn press(&mut self, input: Input) -> Reaction<S, C> {
        let focus = &mut self.state.focus;
        let mut focused = self.targets.iter().position(|it| focus.is_on(it.slot.id));
        let is_field = |index: usize| self.targets[index].field.is_some();
        if matches!(input, Input::Char(typed) if typed != ' ')
            && !focused.is_some_and(is_field)
            && let Some(first) = (0..self.targets.len()).find(|&index| is_field(index))
        {
            focus.move_to(self.targets[first].slot.id);
            focused = Some(first);
        }
        let Some(index) = focused else { return self.scroll_by_key(input) };

        let field = self.targets[index].field.as_ref();
        match field.and_then(|field| field.edit(input, &mut focus.cursor)) {
            Some(Edit::Changed(value)) => return self.fire(index, Trigger::Change, value),
            Some(Edit::Moved) => return None,
            None => {}
        }
        let key = match input {
            Input::Key(KeyCode::DPAD_CENTER) | Input::Char(' ') => KeyCode::ENTER,
            // It may have come from the navigation bar, so it says nothing of how the user works.
            Input::Key(KeyCode::BACK) => return None,
            Input::Key(key) => key,
            _ => return None,
        };
        // The first key only shows where the next will act. A field shows that by itself.
        if !core::mem::replace(&mut focus.shown, true) && field.is_none() {
            return None;
        }
        let trigger = match key {
            KeyCode::ENTER if field.is_some() => Trigger::Submit,
            KeyCode::ENTER => Trigger::Click,
            KeyCode::MENU => Trigger::Menu,
            KeyCode::DEL | KeyCode::FORWARD_DEL => Trigger::Dismiss,
            _ => {
                let Some(next) = self.next_from(index, key) else {
                    return self.scroll_by_key(input);
                };
                self.state.focus.move_to(next.id);
                self.reveal(next);
                return None;
            }
        };
        self.fire(index, trigger, String::new())
    }

    fn next_from(&self, index: usize, key: KeyCode) -> Option<Slot> {
        let from = self.targets[index].slot;
        let (before, after) = (&self.targets[..index], &self.targets[index + 1..]);
        // A row that is out of sight can be reached only from its own list.
        let reachable = |it: &&Target<S, C>| {
            it.focusable
                && (!it.slot.seen().is_empty()
                    || (from.list.is_some() && it.slot.list == from.list))
        };
        let others = after.iter().chain(before).filter(reachable).map(|it| it.slot);
        match key {
            KeyCode::TAB => { others }.next(),
            KeyCode::NAVIGATE_PREVIOUS => { others }.next_back(),
            _ => others
                .filter_map(|to| {
                    Some((to.list != from.list, distance(from.bounds, to.bounds, key)?, to))
                })
                .min_by_key(|&(leaves_list, distance, _)| (leaves_list, distance))
                .map(|(.., to)| to),
        }
    }

    fn reveal(&mut self, slot: Slot) {
        let Some(list) = self.lists.iter().find(|it| Some(it.slot.id) == slot.list) else { return };
        let below = (slot.bounds.bottom - list.slot.bounds.bottom).max(0);
        self.state.scroll_to(
            list.slot.id,
            list.offset + below.min(slot.bounds.top - list.slot.bounds.top),
        );
    }

    fn scroll_by_key(&mut self, input: Input) -> Reaction<S, C> {
        let list = self.lists.iter().find(|list| list.takes_input() && list.max_offset > 0)?;
        let by = match input {
            Input::Key(KeyCode::DPAD_UP) => -SCROLL_STEP,
            Input::Key(KeyCode::DPAD_DOWN) => SCROLL_STEP,
            Input::Key(KeyCode::PAGE_UP) => -list.slot.bounds.height(),
            Input::Key(KeyCode::PAGE_DOWN) => list.slot.bounds.height(),
            Input::Key(KeyCode::MOVE_HOME) => -list.max_offset,
            Input::Key(KeyCode::MOVE_END) => list.max_offset,
            _ => 0,
        };
        self.state.scroll_to(list.slot.id, list.offset + by);
        None
    }
}

/// How far `to` is from `from`, if it lies the way of an arrow key.
fn distance(from: Rect, to: Rect, key: KeyCode) -> Option<(i64, i32)> {
    let flip = |it: Rect| Rect { left: it.top, top: it.left, right: it.bottom, bottom: it.right };
    let (from, to) = match key {
        KeyCode::DPAD_RIGHT => (from, to),
        KeyCode::DPAD_LEFT => (to, from),
        KeyCode::DPAD_DOWN => (flip(from), flip(to)),
        KeyCode::DPAD_UP => (flip(to), flip(from)),
        _ => return None,
    };
    let (ahead, aside) = (to.left - from.right, (to.top - from.bottom).max(from.top - to.bottom));
    let is_horizontal = matches!(key, KeyCode::DPAD_LEFT | KeyCode::DPAD_RIGHT);
    // A button inside a row is to the right of that row.
    let is_inside = is_horizontal && from.overlaps(to) && to.center().x > from.center().x;
    // Left and right stay in their line; up and down go to the nearest line.
    let allowed = (ahead >= 0 || is_inside) && (aside < 0 || !is_horizontal);
    let misalignment = (to.center().y - from.center().y).abs();
    allowed.then_some((8 * i64::from(ahead) + i64::from(aside.max(0)), misalignment))
}
