//! The window manager: what is on the screen, and who gets the input.
//!
//! Like the other managers it is a state machine in system_server: events go in, [`Effect`]s come
//! out, and time is passed in. It follows the activity manager's list of visible activities, draws
//! the system's bars, toasts and dialogs itself, and tells the display process what to compose.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod chrome;
mod dispatch;
mod dump;
mod layer;
mod notices;
mod screen;
mod stack;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use dispatch::INPUT_TIMEOUT;
pub use generated::morula::internal::*;
pub use layer::{Buffer, Layer, SharedLayer};
pub use notices::Problem;
pub use screen::Composition;
pub use stack::Visible;

use alloc::{collections::VecDeque, vec::Vec};
use core::time::Duration;
use morula_api::abi::Typeface;
use morula_api::{ActivityToken, Input, KeyCode, Pid, Rect, Size, WindowSpec};

/// What windows are laid out for while there is no screen.
const DEFAULT_SIZE: Size = Size { width: 800, height: 480 };

/// Something for system_server to do, in order.
#[derive(Debug, PartialEq)]
pub enum Effect<S> {
    /// Ask an activity for a frame.
    Show(Pid, ActivityToken, WindowSpec),
    /// Give an activity an input.
    Deliver(Pid, ActivityToken, Input),
    /// Act on a key that is the system's: Back, Home, Recents, or one for sleep.
    SystemKey(KeyCode),
    /// Have the display show these layers, and call [`Windows::composed`] when it has.
    Compose {
        /// Back to front.
        layers: Vec<Layer<S>>,
        /// What has changed.
        damage: Vec<Rect>,
    },
    /// An activity's first frame since it became visible is on the screen.
    Displayed(ActivityToken),
    /// Input has waited too long: for this process, or else for the activity that is starting.
    NotResponding(Option<Pid>),
    /// Kill a process that does not respond.
    Close(Pid),
}

/// The window manager.
pub struct Windows<B: Buffer> {
    now: Duration,
    size: Size,
    typeface: Typeface,
    stack: stack::Stack<B::Shared>,
    screen: Option<screen::Screen<B>>,
    dispatcher: dispatch::Dispatcher,
    notices: notices::Notices<B>,
    ids: layer::Ids,
    effects: VecDeque<Effect<B::Shared>>,
    /// Whether an event has come since the effects were last worked out.
    touched: bool,
    deadline: Option<Duration>,
}

impl<B: Buffer> Windows<B> {
    /// With no screen and no windows.
    pub fn new(typeface: Typeface) -> Self {
        let (now, stack, screen, dispatcher, notices, ids, effects) = Default::default();
        let (size, touched, deadline) = (DEFAULT_SIZE, false, None);
        Self {
            now,
            size,
            typeface,
            stack,
            screen,
            dispatcher,
            notices,
            ids,
            effects,
            touched,
            deadline,
        }
    }

    /// The screen's size.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Moves the clock to `now`, the time since boot.
    #[inline]
    pub fn advance(&mut self, now: Duration) {
        self.now = now;
        self.touched |= self.deadline.is_some_and(|deadline| deadline <= now);
    }

    /// When [`advance`](Self::advance) next has something to do. An idle screen has no deadline.
    #[inline]
    pub fn next_deadline(&self) -> Option<Duration> {
        self.deadline
    }

    /// Whether [`next_effect`](Self::next_effect) may have something.
    #[inline]
    pub fn has_news(&self) -> bool {
        self.touched || !self.effects.is_empty()
    }

    /// The next thing to do as a result of the events so far.
    pub fn next_effect(&mut self) -> Option<Effect<B::Shared>> {
        if core::mem::take(&mut self.touched) {
            self.dispatch();
            self.update_notices();
            self.compose();
            let deadlines =
                [self.dispatcher.deadline(), self.notices.deadline(), self.stack.deadline];
            self.deadline = deadlines.into_iter().flatten().min();
        }
        self.effects.pop_front()
    }

    /// Whether the screen shows all that has happened.
    pub fn is_idle(&self) -> bool {
        self.is_input_done()
            && self.stack.is_settled()
            && self.screen.as_ref().is_none_or(screen::Screen::is_idle)
    }

    fn window_bounds(&self) -> Rect {
        chrome::Places::on(self.size).windows
    }
}
