//! Toasts, and the dialogs about apps that have failed.

use alloc::{collections::VecDeque, format, string::String, vec::Vec};
use core::time::Duration;
use morula_api::{Damage, Input, KeyCode, Pid, Uid};
use morula_ui::Color;

use crate::chrome::{self, Choice, Panel, Places};
use crate::{Buffer, Effect, Layer, Windows};

/// Android's two lengths. A text of more than one line gets the longer.
const TOAST_TIMES: [Duration; 2] = [Duration::from_secs(2), Duration::from_millis(3500)];
const TOAST_LINE: usize = 50;
const TOAST_BYTES: usize = 256;
const TOASTS_PER_APP: usize = 5;
const MAX_DIALOGS: usize = 8;

/// What a dialog tells the user.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    Crashed { label: String },
    NotResponding { label: String, pid: Pid },
}

impl Problem {
    pub(crate) fn title(&self) -> String {
        match self {
            Self::Crashed { label } => format!("{label} has stopped"),
            Self::NotResponding { label, .. } => format!("{label} isn’t responding"),
        }
    }
}

/// The first of each queue is the one that shows.
pub(crate) struct Notices<B: Buffer> {
    pub toasts: VecDeque<(Uid, String)>,
    /// With the time at which it goes.
    toast: Option<(Panel<B>, Duration)>,
    pub problems: VecDeque<Problem>,
    /// With the layer that dims the windows.
    dialog: Option<(Panel<B>, Layer<B::Shared>)>,
}

impl<B: Buffer> Default for Notices<B> {
    fn default() -> Self {
        Self { toasts: VecDeque::new(), toast: None, problems: VecDeque::new(), dialog: None }
    }
}

impl<B: Buffer> Notices<B> {
    pub fn deadline(&self) -> Option<Duration> {
        self.toast.as_ref().map(|toast| toast.1)
    }

    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    /// Takes away the dialogs that are not to be kept.
    fn retain_problems(&mut self, keep: impl Fn(&Problem) -> bool) {
        self.dialog.take_if(|_| self.problems.front().is_some_and(|it| !keep(it)));
        self.problems.retain(keep);
    }

    pub fn draw(&mut self, layers: &mut Vec<Layer<B::Shared>>, damage: &mut Damage) {
        if let (Some((panel, scrim)), Some(problem)) = (&mut self.dialog, self.problems.front()) {
            panel.draw_if_stale(|| chrome::dialog(problem), damage);
            layers.extend([scrim.clone(), panel.layer.clone()]);
        }
        if let (Some((panel, _)), Some((_, text))) = (&mut self.toast, self.toasts.front()) {
            panel.draw_if_stale(|| chrome::toast(text), damage);
            layers.push(panel.layer.clone());
        }
    }
}

impl<B: Buffer> Windows<B> {
    /// Queues a toast, unless its app has five waiting.
    pub fn toast(&mut self, uid: Uid, text: &str) {
        let toasts = &mut self.notices.toasts;
        if self.screen.is_some() && toasts.iter().filter(|it| it.0 == uid).count() < TOASTS_PER_APP
        {
            toasts.push_back((uid, text[..text.floor_char_boundary(TOAST_BYTES)].into()));
            self.touched = true;
        }
    }

    /// Tells the user. Where nobody can be asked, an app that does not respond is closed.
    pub fn report(&mut self, problem: Problem) {
        let problems = &mut self.notices.problems;
        if problems.contains(&problem) {
            return;
        }
        if self.screen.is_some() && problems.len() < MAX_DIALOGS {
            problems.push_back(problem);
        } else if let Problem::NotResponding { pid, .. } = problem {
            self.effects.push_back(Effect::Close(pid));
        }
        self.touched = true;
    }

    /// A process has died, or has caught up.
    pub fn withdraw_question(&mut self, about: Pid) {
        self.touched |= self.notices.has_dialog();
        self.notices.retain_problems(
            |it| !matches!(it, Problem::NotResponding { pid, .. } if *pid == about),
        );
    }

    /// The user has moved on, by Home or by starting something.
    pub fn dismiss_dialogs(&mut self) {
        self.touched |= self.notices.has_dialog();
        self.notices.retain_problems(|_| false);
    }

    pub(crate) fn answer_dialog(&mut self, input: Input) {
        let Notices { dialog: Some((panel, _)), problems, .. } = &mut self.notices else { return };
        let choice = match input {
            Input::Key(KeyCode::BACK) => Some(Choice::Dismiss),
            _ => panel.input(input, || chrome::dialog(&problems[0])),
        };
        let Some(choice) = choice else { return };
        self.notices.dialog = None;
        match (self.notices.problems.pop_front(), choice) {
            (Some(Problem::NotResponding { pid, .. }), Choice::CloseApp) => {
                self.effects.push_back(Effect::Close(pid));
            }
            (Some(Problem::NotResponding { .. }), Choice::Dismiss) => {
                self.dispatcher.wait_again(self.now)
            }
            _ => {}
        }
    }

    pub(crate) fn update_notices(&mut self) {
        let (notices, places) = (&mut self.notices, Places::on(self.size));
        if notices.toast.take_if(|toast| toast.1 <= self.now).is_some() {
            notices.toasts.pop_front();
        }
        if let (None, Some((_, text))) = (&notices.toast, notices.toasts.front()) {
            let panel = Panel::new(places.toast, Color::TRANSPARENT, self.typeface, &mut self.ids);
            notices.toast =
                Some((panel, self.now + TOAST_TIMES[usize::from(text.len() > TOAST_LINE)]));
        }
        if notices.dialog.is_none() && !notices.problems.is_empty() {
            let mut panel =
                Panel::new(places.dialog, Color::TRANSPARENT, self.typeface, &mut self.ids);
            panel.show_focus();
            notices.dialog = Some((panel, self.ids.layer(places.windows, None, Color::SCRIM)));
        }
    }
}
