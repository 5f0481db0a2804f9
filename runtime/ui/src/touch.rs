//! Taps, long presses, scrolls and swipes.

use alloc::string::String;
use morula_api::{Point, Touch};

use crate::layout::{Id, List};
use crate::view::Trigger;
use crate::window::{Reaction, Window};

/// A finger that moves no further than this is still tapping.
const SLOP: u32 = 10;
/// A view that is swiped this far, or a third of its width, is dismissed.
const DISMISS_DISTANCE: i32 = 120;
const PIXELS_PER_NOTCH: i32 = 48;

/// What the touch under way has turned out to be.
#[derive(Clone, Copy, Default)]
pub(crate) enum Gesture {
    #[default]
    None,
    Tap {
        from: Point,
        target: Option<Id>,
    },
    Scroll {
        from: Point,
        list: Id,
        offset: i32,
    },
    Swipe {
        from: Point,
        target: Id,
        by: i32,
    },
}

impl Gesture {
    pub fn presses(&self, id: Id) -> bool {
        matches!(*self, Self::Tap { target, .. } if target == Some(id))
    }

    /// How far aside a view has been dragged.
    pub fn swiped(&self, id: Id) -> i32 {
        match *self {
            Self::Swipe { target, by, .. } if target == id => by,
            _ => 0,
        }
    }
}

impl<S, C> Window<S, C> {
    pub(crate) fn touch(&mut self, step: Touch, at: Point) -> Reaction<S, C> {
        if step == Touch::Down {
            self.state.focus.set_shown(false);
            let target = self.target_at(at, None).map(|index| self.targets[index].slot.id);
            self.state.gesture = Gesture::Tap { from: at, target };
        }
        self.drag(at);
        let gesture = self.state.gesture;
        let (index, trigger) = match (step, gesture) {
            (Touch::Hold, Gesture::Tap { from, .. }) => {
                (self.target_at(from, Some(Trigger::Menu))?, Trigger::Menu)
            }
            (Touch::Up, _) => {
                self.state.gesture = Gesture::None;
                self.release(gesture)?
            }
            _ => return None,
        };
        self.state.gesture = Gesture::None;
        self.fire(index, trigger, String::new())
    }

    pub(crate) fn turn_wheel(&mut self, notches: i32, at: Point) {
        if let Some(list) = self.list_at(at) {
            let by = notches.saturating_mul(PIXELS_PER_NOTCH);
            self.state.scroll_to(list.slot.id, list.offset.saturating_add(by));
        }
    }

    fn drag(&mut self, to: Point) {
        if let Gesture::Tap { from, .. } = self.state.gesture {
            let (across, down) = (to.x.abs_diff(from.x), to.y.abs_diff(from.y));
            let drag = if across.max(down) <= SLOP {
                return;
            } else if across > down {
                let target = self.target_at(from, Some(Trigger::Dismiss));
                target.map(|index| Gesture::Swipe {
                    from,
                    target: self.targets[index].slot.id,
                    by: 0,
                })
            } else {
                self.list_at(from).map(|it| Gesture::Scroll {
                    from,
                    list: it.slot.id,
                    offset: it.offset,
                })
            };
            self.state.gesture = drag.unwrap_or_default();
        }
        match &mut self.state.gesture {
            Gesture::Swipe { from, by, .. } => *by = to.x.saturating_sub(from.x),
            &mut Gesture::Scroll { from, list, offset } => {
                self.state.scroll_to(list, offset.saturating_add(from.y.saturating_sub(to.y)));
            }
            Gesture::None | Gesture::Tap { .. } => {}
        }
    }

    fn release(&mut self, gesture: Gesture) -> Option<(usize, Trigger)> {
        let find = |id| self.targets.iter().position(|it| it.slot.id == id);
        match gesture {
            Gesture::Tap { from, target } => {
                let index = find(target?)?;
                if let Some(field) = &self.targets[index].field {
                    self.state.focus.move_to(target?);
                    self.state.focus.cursor = field.cursor_at(from.x, self.typeface);
                }
                Some((index, Trigger::Click))
            }
            Gesture::Swipe { target, by, .. } => {
                let index = find(target)?;
                let far = DISMISS_DISTANCE.min(self.targets[index].slot.bounds.width() / 3);
                (by.saturating_abs() >= far).then_some((index, Trigger::Dismiss))
            }
            Gesture::None | Gesture::Scroll { .. } => None,
        }
    }

    /// The topmost at a point, of those that handle `trigger`.
    fn target_at(&self, at: Point, trigger: Option<Trigger>) -> Option<usize> {
        self.targets.iter().rposition(|target| {
            target.slot.seen().contains(at) && trigger.is_none_or(|it| target.handles(it))
        })
    }

    fn list_at(&self, at: Point) -> Option<List> {
        self.lists.iter().rfind(|list| list.takes_input() && list.slot.clip.contains(at)).copied()
    }
}
