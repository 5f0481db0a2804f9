//! What the system itself draws: the bars, toasts and dialogs.

use morula_api::abi::Typeface;
use morula_api::{Damage, Input, KeyCode, Point, Rect, Size};
use morula_ui::{Color, Font, Parked, Symbol, Window};

use crate::layer::Ids;
use crate::{Buffer, Layer, Problem};

pub(crate) const BAR: Color = Color::rgb(0x0D_0B11);
const STATUS_BAR_HEIGHT: i32 = 28;
const NAVIGATION_BAR_HEIGHT: i32 = 48;
const DIALOG: Size = Size { width: 420, height: 176 };
const TOAST: Size = Size { width: 456, height: 68 };

/// What a button of the system's stands for.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    Key(KeyCode),
    Dismiss,
    CloseApp,
}

type View<'a> = morula_ui::View<'a, Option<Choice>, ()>;

pub(crate) struct Places {
    pub status_bar: Rect,
    pub windows: Rect,
    pub navigation_bar: Rect,
    pub dialog: Rect,
    pub toast: Rect,
}

impl Places {
    pub fn on(size: Size) -> Self {
        let screen = Rect::from(size);
        let (top, bottom) = (STATUS_BAR_HEIGHT, size.height - NAVIGATION_BAR_HEIGHT);
        let windows = Rect { top, bottom, ..screen };
        Self {
            status_bar: Rect { bottom: top, ..screen },
            windows,
            navigation_bar: Rect { top: bottom, ..screen },
            dialog: windows.centered(DIALOG),
            toast: Rect { top: bottom - TOAST.height - 16, ..windows }.centered(TOAST),
        }
    }
}

/// A layer with views of its own. If memory is short it is plain, and still takes input.
pub(crate) struct Panel<B: Buffer> {
    pub layer: Layer<B::Shared>,
    window: Parked,
    buffer: Option<B>,
    stale: bool,
}

impl<B: Buffer> Panel<B> {
    pub fn new(bounds: Rect, background: Color, typeface: Typeface, ids: &mut Ids) -> Self {
        let (buffer, window) =
            (B::new(bounds.size()), Parked::new(bounds.size(), background, typeface));
        let layer = ids.layer(bounds, buffer.as_ref().map(B::shared), background);
        Self { layer, window, buffer, stale: true }
    }

    pub fn show_focus(&mut self) {
        self.window.with(Window::<(), ()>::show_focus);
    }

    pub fn draw<'a>(&mut self, view: impl Fn() -> View<'a>, damage: &mut Damage) {
        let (Rect { left, top, .. }, pixels) =
            (self.layer.bounds, self.buffer.as_mut().map(B::pixels));
        let changed = self.window.with(|window| window.frame(view, pixels));
        changed.iter().for_each(|rect| damage.add(rect.offset(left, top)));
        self.stale = false;
    }

    pub fn draw_if_stale<'a>(&mut self, view: impl Fn() -> View<'a>, damage: &mut Damage) {
        if self.stale {
            self.draw(view, damage);
        }
    }

    /// What the user has chosen by `input`, if anything.
    pub fn input<'a>(&mut self, input: Input, view: impl Fn() -> View<'a>) -> Option<Choice> {
        let (input, mut chosen) = (relative_to(self.layer.bounds, input), None);
        self.window.with(|window| {
            window.frame(view, None);
            window.input(input, &mut chosen, &mut ());
        });
        self.stale = true;
        chosen
    }
}

/// `input` in the coordinates of what lies at `bounds`.
pub(crate) fn relative_to(bounds: Rect, input: Input) -> Input {
    map_point(input, |at| Point {
        x: at.x.saturating_sub(bounds.left),
        y: at.y.saturating_sub(bounds.top),
    })
}

pub(crate) fn map_point(input: Input, map: impl Fn(Point) -> Point) -> Input {
    match input {
        Input::Touch(step, at) => Input::Touch(step, map(at)),
        Input::Scroll(notches, at) => Input::Scroll(notches, map(at)),
        other => other,
    }
}

fn choosing(view: View<'_>, choice: Choice) -> View<'_> {
    view.on_click(move |chosen, ()| *chosen = Some(choice))
}

pub(crate) fn status_bar<'a>(label: &'a str, note: &'a str) -> View<'a> {
    let label = View::caption(label).color(Color::TEXT).lines(1).grow();
    View::row([label, View::caption(note).lines(1)]).padding(16, 0).gap(16)
}

pub(crate) fn navigation_bar() -> View<'static> {
    let keys = [
        (Symbol::Back, KeyCode::BACK),
        (Symbol::Home, KeyCode::HOME),
        (Symbol::Recents, KeyCode::APP_SWITCH),
    ];
    let button =
        |(symbol, key)| choosing(View::symbol(symbol).width(96).height(40), Choice::Key(key));
    View::row(keys.map(button)).gap(32).center()
}

pub(crate) fn toast(text: &str) -> View<'_> {
    let text = View::text(text).color(Color::BACKGROUND).lines(2).center().padding(20, 10);
    View::column([View::empty().grow(), text.background(Color::TEXT).radius(22)]).center()
}

pub(crate) fn dialog(problem: &Problem) -> View<'_> {
    let button = |label, choice| choosing(View::button(label), choice);
    let (detail, buttons) = match problem {
        Problem::Crashed { .. } => (
            "It crashed. The log has the report.",
            View::row([View::empty().grow(), button("OK", Choice::Dismiss).primary()]),
        ),
        Problem::NotResponding { .. } => (
            "If you close it, unsaved work is lost.",
            View::row([
                View::empty().grow(),
                button("Wait", Choice::Dismiss),
                button("Close app", Choice::CloseApp).primary(),
            ]),
        ),
    };
    let detail = View::text(detail).font(Font::Body).color(Color::MUTED).lines(2);
    let parts = [View::title(problem.title()), detail, View::empty().grow(), buttons.gap(12)];
    View::column(parts).gap(4).padding(24, 20).card().radius(20)
}
