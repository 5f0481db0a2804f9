//! A screen with every kind of view, worked by touch and by keys.

use morula_api::{Damage, Input, KeyCode, Point, Size, Touch};
use morula_ui::{Color, Symbol, View, Window};
use proptest::prelude::*;
use std::cell::Cell;

const SIZE: Size = Size { width: 320, height: 200 };
const FIELD: Point = Point { x: 100, y: 22 };
const BUTTON: Point = Point { x: 280, y: 22 };
const ROW_HEIGHT: u16 = 44;

#[derive(Default)]
struct Memo {
    draft: String,
    rows: Vec<String>,
    opened: Option<usize>,
    has_menu: bool,
    rows_made: Cell<usize>,
}

impl Memo {
    fn add(&mut self, (): &mut ()) {
        self.rows.insert(0, std::mem::take(&mut self.draft));
    }

    fn view(&self) -> View<'_, Self, ()> {
        let field = View::text_field(&self.draft, "Hint", |it: &mut Self, text| it.draft = text);
        let add = View::button("Add").primary().width(80).on_click(Self::add);
        let list = View::list(self.rows.len(), ROW_HEIGHT, |at| self.row(at));
        let page = View::column([View::row([field.on_submit(Self::add).grow(), add]), list]);
        let close = |it: &mut Self, (): &mut ()| it.has_menu = false;
        if self.has_menu {
            page.with_dialog(View::button("OK").on_click(close), close)
        } else {
            page
        }
    }

    fn row(&self, index: usize) -> View<'_, Self, ()> {
        self.rows_made.set(self.rows_made.get() + 1);
        let row = View::row([View::text(&*self.rows[index]).grow(), View::symbol(Symbol::Add)]);
        (row.card().on_click(move |it: &mut Self, ()| it.opened = Some(index)))
            .on_menu(|it, ()| it.has_menu = true)
            .on_dismiss(move |it, ()| _ = it.rows.remove(index))
    }
}

struct Rig {
    memo: Memo,
    window: Window<Memo, ()>,
    pixels: Vec<u32>,
    damage: Damage,
}

impl Rig {
    fn with_rows(rows: usize) -> Self {
        let memo = Memo { rows: (0..rows).map(|it| it.to_string()).collect(), ..Memo::default() };
        let (window, pixels) = (Window::new(font::glyph), vec![0; SIZE.area()]);
        let mut rig = Self { memo, window, pixels, damage: Damage::default() };
        rig.paint_anew();
        rig
    }

    fn paint_anew(&mut self) {
        self.window.reset(SIZE, Color::BACKGROUND);
        self.frame();
    }

    fn frame(&mut self) {
        self.damage = self.window.frame(|| self.memo.view(), Some(&mut self.pixels));
    }

    fn send(&mut self, inputs: impl IntoIterator<Item = Input>) {
        for input in inputs {
            self.window.input(input, &mut self.memo, &mut ());
            self.frame();
        }
    }

    fn press(&mut self, keys: &[KeyCode]) {
        self.send(keys.iter().copied().map(Input::Key));
    }

    fn type_in(&mut self, text: &str) {
        self.send(text.chars().map(Input::Char));
    }

    fn drag(&mut self, from: Point, to: Point) {
        let steps = [(Touch::Down, from), (Touch::Move, to), (Touch::Up, to)];
        self.send(steps.map(|(step, at)| Input::Touch(step, at)));
    }

    fn tap(&mut self, at: Point) {
        self.drag(at, at);
    }
}

/// In the row that is at `place` among those in sight.
fn row(place: i32, x: i32) -> Point {
    Point { x, y: 66 + i32::from(ROW_HEIGHT) * place }
}

#[test]
fn a_field_is_edited_by_characters_not_by_bytes() {
    let mut rig = Rig::with_rows(0);
    rig.type_in("café漢");
    rig.press(&[KeyCode::DPAD_LEFT, KeyCode::DEL, KeyCode::MOVE_HOME, KeyCode::FORWARD_DEL]);
    rig.type_in("ü");
    assert_eq!(rig.memo.draft, "üaf漢");
    rig.tap(FIELD);
    rig.type_in("!");
    rig.tap(BUTTON);
    assert_eq!((&*rig.memo.draft, &*rig.memo.rows[0]), ("", "üaf漢!"));
}

#[test]
fn a_key_repaints_only_its_word_and_a_frame_without_news_nothing() {
    let mut rig = Rig::with_rows(3);
    rig.type_in("several words");
    for key in [" ", "o", "n"] {
        rig.type_in(key);
        let area: usize = rig.damage.iter().map(|it| it.size().area()).sum();
        assert!((1..2500).contains(&area), "{area} pixels for {key:?}");
    }
    rig.frame();
    assert!(rig.damage.is_empty());
}

#[test]
fn keys_alone_reach_every_row_and_every_handler() {
    let mut rig = Rig::with_rows(30);
    rig.press(&[KeyCode::DPAD_DOWN; 21]);
    rig.press(&[KeyCode::ENTER]);
    assert_eq!(rig.memo.opened, Some(20));
    rig.press(&[KeyCode::MENU]);
    assert!(rig.memo.has_menu);
    rig.press(&[KeyCode::DEL, KeyCode::ENTER]);
    assert_eq!((rig.memo.has_menu, rig.memo.rows.len()), (false, 30));
    rig.press(&[KeyCode::DEL]);
    assert_eq!(rig.memo.rows[19..=20], ["19", "21"]);
}

#[test]
fn a_drag_scrolls_or_dismisses_and_is_no_tap() {
    let mut rig = Rig::with_rows(30);
    rig.drag(row(2, 50), row(0, 50));
    rig.drag(row(0, 50), row(0, 90));
    assert_eq!((rig.memo.opened, rig.memo.rows.len()), (None, 30));
    rig.drag(row(0, 50), row(0, 250));
    assert_eq!(rig.memo.rows[..3], ["0", "1", "3"]);
    rig.tap(row(1, 50));
    assert_eq!(rig.memo.opened, Some(3));
}

#[test]
fn nothing_behind_a_dialog_takes_input() {
    let mut rig = Rig::with_rows(3);
    rig.send([Touch::Down, Touch::Hold, Touch::Up].map(|step| Input::Touch(step, row(0, 50))));
    assert_eq!((rig.memo.has_menu, rig.memo.opened), (true, None));
    rig.type_in("x");
    rig.tap(BUTTON);
    assert_eq!((rig.memo.has_menu, &*rig.memo.draft, rig.memo.rows.len()), (false, "", 3));
}

#[test]
fn a_list_makes_only_the_rows_in_sight() {
    assert!(Rig::with_rows(100_000).memo.rows_made.get() < 16);
}

fn input() -> impl Strategy<Value = Input> {
    let at = || (-10..330, -10..210).prop_map(|(x, y)| Point { x, y });
    let step = prop::sample::select(&[Touch::Down, Touch::Move, Touch::Hold, Touch::Up]);
    let keys = [19, 20, 21, 22, 61, 66, 67, 82, 93, 112, 122, 123, 260].map(KeyCode);
    prop_oneof![
        (step, at()).prop_map(|(step, at)| Input::Touch(step, at)),
        (any::<i32>(), at()).prop_map(|(notches, at)| Input::Scroll(notches % 3, at)),
        prop::sample::select(keys.to_vec()).prop_map(Input::Key),
        prop::sample::select(&['j', 'W', ' ', 'Ệ', '\u{301}', '漢']).prop_map(Input::Char),
    ]
}

proptest! {
    #![proptest_config(crate::seeded(48))]

    #[test]
    fn painting_what_has_changed_gives_what_painting_all_does(
        inputs in prop::collection::vec(input(), 0..40),
    ) {
        let mut rig = Rig::with_rows(8);
        rig.send(inputs);
        let by_parts = rig.pixels.clone();
        rig.paint_anew();
        prop_assert!(by_parts == rig.pixels);
    }
}

#[test]
fn a_field_whose_key_is_never_the_same_still_makes_a_frame() {
    let (mut window, mut made) = (Window::<(), ()>::new(font::glyph), 0);
    window.reset(SIZE, Color::BACKGROUND);
    let view = || {
        made += 1;
        assert!(made <= 2, "it is laid out again and again");
        View::text_field("", "", |(), _| {}).key(made)
    };
    assert!(!window.frame(view, Some(&mut vec![0; SIZE.area()])).is_empty());
}

#[test]
fn a_column_that_is_too_long_looks_as_if_it_ended_at_the_edge() {
    let picture = |buttons: usize| {
        let (mut window, mut pixels) = (Window::<(), ()>::new(font::glyph), vec![0; SIZE.area()]);
        window.reset(SIZE, Color::BACKGROUND);
        let view = || View::column((0..buttons).map(|it| View::button(it.to_string()))).gap(8);
        window.frame(view, Some(&mut pixels));
        pixels
    };
    assert!(picture(20) == picture(4) && picture(4) != picture(3));
}
