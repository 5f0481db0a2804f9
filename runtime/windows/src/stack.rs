//! The windows of the visible activities.

use alloc::{string::String, vec::Vec};
use core::time::Duration;
use morula_api::{ActivityToken, Damage, Pid, Rect, WindowSpec};
use morula_ui::Color;

use crate::{Buffer, Composition, Effect, Layer, Windows};

/// How long the last picture stays while the next activity has not drawn.
const FIRST_FRAME_PATIENCE: Duration = Duration::from_millis(500);
/// Those further back are not shown, so that no stack of translucent activities makes a frame slow.
const MAX_WINDOWS: usize = 8;

/// A visible activity.
#[derive(Clone, Debug)]
pub struct Visible {
    /// What its process knows it by.
    pub token: ActivityToken,
    /// Its process, once it has been started there.
    pub pid: Option<Pid>,
    /// For the status bar.
    pub label: String,
    /// Whether those behind it show through.
    pub translucent: bool,
    /// Whether it gets the input.
    pub focused: bool,
}

pub(crate) struct Window<S> {
    pub activity: Visible,
    /// How it was launched, for the status bar.
    pub note: String,
    pub layer: Layer<S>,
    progress: Progress,
    /// Whether it owes an answer to [`Effect::Show`].
    asked: bool,
    /// The one that will have its latest frame.
    composition: Composition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Blank,
    Drawn,
    Displayed,
}

pub(crate) struct Stack<S> {
    /// Front to back.
    pub windows: Vec<Window<S>>,
    /// Whether the activity manager's list has changed since `windows` was made from it.
    pub stale: bool,
    /// When to stop waiting for first frames.
    pub deadline: Option<Duration>,
}

impl<S> Default for Stack<S> {
    fn default() -> Self {
        Self { windows: Vec::new(), stale: true, deadline: None }
    }
}

impl<S> Stack<S> {
    pub fn focused(&self) -> Option<(Pid, ActivityToken)> {
        let activity = &self.windows.iter().find(|it| it.activity.focused)?.activity;
        Some((activity.pid.filter(|_| !self.stale)?, activity.token))
    }

    fn window_of(&mut self, (pid, token): (Pid, ActivityToken)) -> Option<&mut Window<S>> {
        self.windows
            .iter_mut()
            .find(|it| (it.activity.pid, it.activity.token) == (Some(pid), token))
    }

    pub fn is_settled(&self) -> bool {
        !self.stale && self.windows.iter().all(|it| !it.asked && it.progress != Progress::Blank)
    }

    /// Whether it is time for these windows to replace those on the screen.
    pub fn is_ready(&mut self, now: Duration) -> bool {
        let drawn = self.windows.iter().all(|window| window.progress != Progress::Blank);
        self.deadline.take_if(|deadline| drawn || *deadline <= now);
        self.deadline.is_none()
    }
}

impl<B: Buffer> Windows<B> {
    /// The visible activities have changed. Input waits until [`set_visible`](Self::set_visible).
    #[inline]
    pub fn visible_changed(&mut self) {
        self.stack.stale = true;
    }

    /// Whether [`set_visible`](Self::set_visible) could bring news.
    #[inline]
    pub fn wants_visible(&self) -> bool {
        self.stack.stale || self.stack.windows.iter().any(|window| window.activity.pid.is_none())
    }

    /// These are the visible activities, front to back. `launch` says how the first was just started.
    pub fn set_visible(
        &mut self,
        visible: impl Iterator<Item = Visible>,
        mut launch: Option<String>,
    ) {
        let (bounds, stale) = (self.window_bounds(), core::mem::take(&mut self.stack.stale));
        let mut old = core::mem::take(&mut self.stack.windows);
        for activity in visible.take(MAX_WINDOWS) {
            let is_same = |it: &Window<_>| {
                (it.activity.token, it.activity.pid) == (activity.token, activity.pid)
            };
            let kept = old.iter().position(is_same).map(|index| old.swap_remove(index));
            let ask = stale || kept.is_none();
            let mut window = match kept {
                Some(window) => Window { activity, ..window },
                None => {
                    self.stack.deadline.get_or_insert(self.now + FIRST_FRAME_PATIENCE);
                    let color =
                        if activity.translucent { Color::TRANSPARENT } else { Color::BACKGROUND };
                    let (layer, progress) = (self.ids.layer(bounds, None, color), Progress::Blank);
                    let (note, asked, composition) = Default::default();
                    Window { activity, note, layer, progress, asked, composition }
                }
            };
            window.note = launch.take().unwrap_or(window.note);
            if let Visible { pid: Some(pid), token, translucent, .. } = window.activity
                && ask
            {
                window.asked = true;
                let spec = WindowSpec {
                    size: bounds.size(),
                    translucent,
                    on_screen: self.screen.is_some(),
                };
                self.effects.push_back(Effect::Show(pid, token, spec));
            }
            self.stack.windows.push(window);
        }
        self.touched = true;
    }

    /// A process has drawn a frame in a new surface, or in none. Returns what [`Self::update`] does.
    pub fn present(
        &mut self,
        owner: (Pid, ActivityToken),
        surface: Option<B::Shared>,
    ) -> Option<Composition> {
        let window = self.stack.window_of(owner)?;
        let Layer { bounds, color, .. } = window.layer;
        // One that is too small was made for the size that the screen had before.
        let surface = surface.filter(|it| B::len(it) >= bounds.size().area());
        if surface.is_some() || window.layer.surface.is_some() {
            window.layer = self.ids.layer(bounds, surface, color);
        }
        if window.progress == Progress::Blank {
            window.progress = Progress::Drawn;
        }
        window.asked = false;
        self.update(owner, &[])
    }

    /// A process has drawn in its surface again. `None` unless the window is its own and visible; else
    /// the composition that it may wait for. One that has not waited for the last may not.
    pub fn update(&mut self, owner: (Pid, ActivityToken), damage: &[Rect]) -> Option<Composition> {
        let window = self.stack.window_of(owner)?;
        let bounds = window.layer.bounds;
        self.touched = true;
        let Some(screen) = &mut self.screen else { return Some(Composition::default()) };
        for rect in damage.iter().take(Damage::MAX_RECTS) {
            let rect = rect.intersect(bounds.size().into()).offset(bounds.left, bounds.top);
            screen.damage_layer(window.layer.id, rect);
        }
        let last = core::mem::replace(&mut window.composition, screen.next());
        Some(if screen.has_shown(last) { window.composition } else { Composition::default() })
    }

    /// `layers` are on the screen.
    pub(crate) fn note_displayed(&mut self, layers: &[Layer<B::Shared>]) {
        for window in &mut self.stack.windows {
            if window.progress == Progress::Drawn
                && layers.iter().any(|it| it.id == window.layer.id)
            {
                window.progress = Progress::Displayed;
                self.effects.push_back(Effect::Displayed(window.activity.token));
            }
        }
    }
}
