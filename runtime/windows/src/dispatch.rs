//! Input: to the system, to a dialog, or one at a time to the activity that has the focus.

use alloc::collections::VecDeque;
use core::time::Duration;
use morula_api::{ActivityToken, Input, KeyCode, Pid, Point, Touch};

use crate::chrome::{self, Choice, relative_to};
use crate::i_input_manager::POINTER_RANGE;
use crate::{Buffer, Effect, Windows};

/// An input that waits for this long is an ANR.
pub const INPUT_TIMEOUT: Duration = Duration::from_secs(5);
const LONG_PRESS: Duration = Duration::from_millis(500);
/// Inputs that may wait. More are dropped.
const QUEUE_LIMIT: usize = 1024;
const BACK: Input = Input::Key(KeyCode::BACK);

/// A touch stays with whatever it began on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Receiver {
    #[default]
    Nobody,
    Activity,
    NavigationBar,
    Dialog,
}

#[derive(Default)]
pub(crate) struct Dispatcher {
    queue: VecDeque<Input>,
    /// Who has an input that it has not finished.
    busy: Option<(Pid, ActivityToken)>,
    /// When the input that is next to be finished is overdue.
    overdue: Option<Duration>,
    touched: Receiver,
    /// When and where the touch under way becomes a long press.
    hold: Option<(Duration, Point)>,
}

impl Dispatcher {
    pub fn deadline(&self) -> Option<Duration> {
        self.overdue.into_iter().chain(self.hold.map(|hold| hold.0)).min()
    }

    pub fn wait_again(&mut self, now: Duration) {
        self.overdue = self.busy.map(|_| now + INPUT_TIMEOUT);
    }

    fn push(&mut self, input: Input, now: Duration) {
        let is_move = |input: &Input| matches!(input, Input::Touch(Touch::Move, _));
        self.queue.pop_back_if(|last| is_move(last) && is_move(&input));
        if self.queue.len() < QUEUE_LIMIT {
            self.queue.push_back(input);
        }
        self.overdue.get_or_insert(now + INPUT_TIMEOUT);
    }
}

impl<B: Buffer> Windows<B> {
    /// As [`inject`](Self::inject), with a pointer's coordinates.
    pub fn inject_from_device(&mut self, input: Input) {
        let (size, last) = (self.size, POINTER_RANGE - 1);
        let scale = |at: i32, side| at.clamp(0, last) * side / POINTER_RANGE;
        self.inject(chrome::map_point(input, |at| Point {
            x: scale(at.x, size.width),
            y: scale(at.y, size.height),
        }));
    }

    /// The user has done something. Places are the screen's.
    pub fn inject(&mut self, input: Input) {
        self.touched = true;
        let (bounds, has_dialog) = (self.window_bounds(), self.notices.has_dialog());
        let focus = if has_dialog { Receiver::Dialog } else { Receiver::Activity };
        let dispatcher = &mut self.dispatcher;
        let receiver = match input {
            Input::Key(KeyCode::ESCAPE) => return self.inject(BACK),
            // These work whatever an app is doing.
            Input::Key(
                key @ (KeyCode::HOME
                | KeyCode::APP_SWITCH
                | KeyCode::POWER
                | KeyCode::SLEEP
                | KeyCode::WAKEUP),
            ) => {
                *dispatcher = Dispatcher { busy: dispatcher.busy, ..Dispatcher::default() };
                self.dismiss_dialogs();
                return self.effects.push_back(Effect::SystemKey(key));
            }
            // An activity that has no window yet can still be left.
            BACK if !has_dialog
                && dispatcher.queue.is_empty()
                && self.stack.focused().is_none() =>
            {
                return self.effects.push_back(Effect::SystemKey(KeyCode::BACK));
            }
            Input::Touch(Touch::Down, at) => {
                dispatcher.hold = Some((self.now + LONG_PRESS, at));
                dispatcher.touched = match at.y {
                    y if y >= bounds.bottom => Receiver::NavigationBar,
                    _ if bounds.contains(at) => focus,
                    _ => Receiver::Nobody,
                };
                dispatcher.touched
            }
            Input::Touch(Touch::Up, _) => {
                dispatcher.hold = None;
                core::mem::take(&mut dispatcher.touched)
            }
            Input::Touch(..) => dispatcher.touched,
            _ => focus,
        };
        match (receiver, &mut self.screen) {
            (Receiver::Activity, _) => dispatcher.push(relative_to(bounds, input), self.now),
            (Receiver::Dialog, _) => self.answer_dialog(input),
            (Receiver::NavigationBar, Some(screen)) => {
                if let Some(Choice::Key(key)) =
                    screen.navigation_bar.input(input, chrome::navigation_bar)
                {
                    self.inject(Input::Key(key));
                }
            }
            (Receiver::NavigationBar | Receiver::Nobody, _) => {}
        }
    }

    /// A process has dealt with the input that its activity was given.
    pub fn finish_input(&mut self, window: (Pid, ActivityToken)) {
        if self.dispatcher.busy.take_if(|busy| *busy == window).is_some() {
            (self.dispatcher.overdue, self.touched) = (None, true);
            self.withdraw_question(window.0);
        }
    }

    /// Whether all input has been dealt with, or given up on.
    pub fn is_input_done(&self) -> bool {
        self.dispatcher.overdue.is_none()
    }

    pub(crate) fn dispatch(&mut self) {
        if let Some((_, at)) = self.dispatcher.hold.take_if(|hold| hold.0 <= self.now) {
            self.inject(Input::Touch(Touch::Hold, at));
        }
        let (dispatcher, stack) = (&mut self.dispatcher, &self.stack);
        let focused = stack.focused();
        if !stack.stale && dispatcher.busy.take_if(|busy| Some(*busy) != focused).is_some() {
            dispatcher.overdue = None;
        }
        if !stack.stale && stack.windows.is_empty() {
            dispatcher.queue.clear();
        }
        if dispatcher.overdue.take_if(|overdue| *overdue <= self.now).is_some() {
            dispatcher.queue.clear();
            self.effects.push_back(Effect::NotResponding(dispatcher.busy.map(|busy| busy.0)));
        }
        if dispatcher.busy.is_some() {
            return;
        }
        if dispatcher.queue.is_empty() {
            dispatcher.overdue = None;
        } else if let Some((pid, token)) = focused
            && let Some(input) = dispatcher.queue.pop_front()
        {
            // Back is the activity manager's to send. The key follows, so that its end is known.
            self.effects.extend((input == BACK).then_some(Effect::SystemKey(KeyCode::BACK)));
            self.effects.push_back(Effect::Deliver(pid, token, input));
            (dispatcher.busy, dispatcher.overdue) = (focused, Some(self.now + INPUT_TIMEOUT));
        } else {
            dispatcher.overdue.get_or_insert(self.now + INPUT_TIMEOUT);
        }
    }
}
