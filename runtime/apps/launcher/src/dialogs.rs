//! What opens over a grid: a folder, and the menus of an app and of a folder.

use morula_sdk::prelude::*;

use crate::Main;
use crate::apps::{App, Apps, Item, Place};
use crate::home::{TILE, grid};

const WIDTH: u16 = 400;
const PADDING: u16 = 20;
const FOLDER_COLUMNS: usize = 4;
const MAX_NAME_CHARS: usize = 40;
/// For one who has no keyboard.
const DEFAULT_NAME: &str = "Folder";

pub enum Dialog {
    Folder(String),
    /// Asks where an app or a whole folder is to go. `typed` is the name of a folder.
    Move {
        what: Subject,
        typed: String,
    },
}

pub enum Subject {
    App(ComponentName),
    Folder(String),
}

impl Dialog {
    pub fn app(name: ComponentName) -> Self {
        Self::Move { what: Subject::App(name), typed: String::new() }
    }

    pub fn rename(folder: &str) -> Self {
        Self::Move { what: Subject::Folder(folder.into()), typed: folder.into() }
    }

    pub fn view<'a>(&'a self, apps: &'a Apps, cx: &ActivityContext) -> View<'a, Main> {
        let content = match self {
            Self::Folder(name) => {
                folder(name, apps.folders().remove(&**name).unwrap_or_default(), **cx)
            }
            Self::Move { what, typed } => menu(what, typed, apps),
        };
        content.gap(12).padding(PADDING, PADDING).card().radius(20)
    }
}

fn folder<'a>(name: &'a str, apps: Vec<&'a App>, cx: Context) -> View<'a, Main> {
    let columns = apps.len().clamp(2, FOLDER_COLUMNS);
    let (width, height) =
        (columns as u16 * TILE, apps.len().div_ceil(columns).min(3) as u16 * TILE);
    let icons = grid(apps.into_iter().map(Item::App).collect(), width.into(), cx);
    let title = View::title(name).center();
    View::column([title, icons]).width(width + 2 * PADDING).height(height + 44 + 2 * PADDING)
}

fn menu<'a>(what: &'a Subject, typed: &'a str, apps: &'a Apps) -> View<'a, Main> {
    let (title, confirm, (other, place)) = match what {
        Subject::Folder(name) => (&**name, "Rename", ("Ungroup", Place::Home)),
        Subject::App(name) => {
            let app = apps.find(name);
            let other = match app.map(|app| apps.place(app)) {
                Some(Place::Home) => ("Remove from home", Place::Hidden),
                _ => ("Put on home", Place::Home),
            };
            (app.map_or(name.package(), App::label), "Put in folder", other)
        }
    };
    let field = View::text_field(typed, "A folder, new or old", |this: &mut Main, text| {
        if let Some(Dialog::Move { typed, .. }) = &mut this.dialog {
            *typed = text.chars().take(MAX_NAME_CHARS).collect();
        }
    });
    let buttons = View::row([
        View::button(other).on_click(move |this: &mut Main, cx| this.finish_move(cx, Some(place))),
        View::empty().grow(),
        View::button(confirm).primary().on_click(|this: &mut Main, cx| this.finish_move(cx, None)),
    ]);
    let field =
        field.background(Color::BACKGROUND).on_submit(|this, cx| this.finish_move(cx, None));
    View::column([View::title(title), field, buttons]).width(WIDTH)
}

impl Main {
    /// Moves what the dialog is about: to `place`, or else to the folder that it names.
    fn finish_move(&mut self, cx: &Context, place: Option<Place>) {
        let Some(Dialog::Move { what, typed }) = self.dialog.take() else { return };
        let names = match what {
            Subject::App(name) => vec![name],
            Subject::Folder(name) => {
                let apps = self.apps.folders().remove(&*name).unwrap_or_default();
                apps.into_iter().map(|app| app.name().clone()).collect()
            }
        };
        let folder = Some(typed.trim()).filter(|name| !name.is_empty()).unwrap_or(DEFAULT_NAME);
        self.apps.put(cx, &names, place.unwrap_or(Place::Folder(folder)));
    }
}
