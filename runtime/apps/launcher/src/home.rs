//! The two pages that are grids: home, and all apps.

use morula_sdk::{Size, Symbol, prelude::*};

use crate::apps::{App, Apps, ICON_SIDE, Item};
use crate::dialogs::Dialog;
use crate::{Main, Page, wallpaper};

pub const TILE: u16 = 104;
/// A window that is lower than this has no room for a large heading.
const ROOMY_HEIGHT: i32 = 340;

/// What a page keeps free at its sides, and at its top and bottom.
pub fn margins(Size { width, height }: Size) -> (u16, u16) {
    ((width / 24) as u16, if height < ROOMY_HEIGHT { 8 } else { 20 })
}

pub fn home<'a>(apps: &'a Apps, cx: &ActivityContext) -> View<'a, Main> {
    let (size, (x, y)) = (cx.window_size(), margins(cx.window_size()));
    let font = if size.height < ROOMY_HEIGHT { Font::Title } else { Font::Display };
    let all_apps =
        View::row([View::text(Symbol::Apps.as_str()), View::text("All apps").font(Font::Strong)]);
    let all_apps = all_apps.gap(8).padding(18, 0).height(44).radius(22).background(Color::RAISED);
    let heading = View::row([
        View::text("Morula").font(font).lines(1).grow(),
        all_apps.on_click(|this: &mut Main, _| this.go_to(Page::AllApps)),
    ]);
    // The icons come first for the keys, though they are second on the screen.
    let icons = grid(apps.on_home(), size.width - 2 * i32::from(x), **cx).focus_first();
    let page = View::column([heading.padding(22, 0), icons]).gap(y).padding(x - 12, y);
    page.over(View::canvas(wallpaper::draw).key("wallpaper"))
}

pub fn all_apps<'a>(apps: &'a Apps, cx: &ActivityContext) -> View<'a, Main> {
    let (x, y) = margins(cx.window_size());
    let count = View::text(apps.all().len().to_string()).color(Color::MUTED);
    let heading = View::row([View::title("All apps"), count]).gap(12).padding(22, 0).height(44);
    let icons = grid(
        apps.all().iter().map(Item::App).collect(),
        cx.window_size().width - 2 * i32::from(x),
        **cx,
    );
    View::column([heading, icons]).gap(y / 2).padding(x - 12, y)
}

/// As many columns as fit in `width`. Only the rows in sight are made.
pub fn grid(items: Vec<Item<'_>>, width: i32, cx: Context) -> View<'_, Main> {
    let columns = (width / i32::from(TILE)).max(1) as usize;
    View::list(items.len().div_ceil(columns), TILE, move |row| {
        View::row(items.iter().skip(row * columns).take(columns).map(|item| match item {
            Item::App(app) => app_tile(app, cx),
            Item::Folder(name, apps) => folder_tile(name, apps, cx),
        }))
    })
}

fn tile<'a>(parts: impl IntoIterator<Item = View<'a, Main>>) -> View<'a, Main> {
    View::column(parts).gap(8).center().padding(4, 0).width(TILE).height(TILE).radius(16)
}

fn caption(label: &str) -> View<'_, Main> {
    View::caption(label).color(Color::TEXT).lines(1)
}

fn app_tile(app: &App, cx: Context) -> View<'_, Main> {
    let (name, label, in_menu) = (app.name().clone(), app.label().to_owned(), app.name().clone());
    (tile([app.icon(cx, false), caption(app.label())]).key(app.name().as_str()))
        .on_click(move |_, cx| crate::open(cx, name, &label))
        .on_menu(move |this, _| this.dialog = Some(Dialog::app(in_menu)))
}

fn folder_tile<'a>(name: &'a str, apps: &[&'a App], cx: Context) -> View<'a, Main> {
    let small = |index: usize| {
        let icon = apps.get(index).map_or_else(View::empty, |app| app.icon(cx, true));
        icon.width(ICON_SIDE / 2).height(ICON_SIDE / 2)
    };
    let rows = [0, 2].map(|first| View::row([small(first), small(first + 1)]).gap(2));
    let icon = View::column(rows)
        .gap(2)
        .center()
        .width(68)
        .height(68)
        .radius(12)
        .background(Color::RAISED);
    let (opened, renamed) = (Dialog::Folder(name.into()), Dialog::rename(name));
    // The icon is larger than an app's. The gap and the space below keep the labels in line.
    (tile([icon, caption(name), View::empty().height(4)]).gap(2).key(("folder", name)))
        .on_click(move |this, _| this.dialog = Some(opened))
        .on_menu(move |this, _| this.dialog = Some(renamed))
}
