//! The apps, and where the user has put each.

use alloc::collections::BTreeMap;
use core::cell::OnceCell;
use morula_sdk::{ComponentInfo, Image, prelude::*};

use crate::Main;

/// The preferences that hold, by activity, its folder's name, or nothing if it is off home.
const PLACES: &str = "places";
pub const ICON_SIDE: u16 = 56;

/// An activity that the user can start or return to.
pub struct App {
    info: ComponentInfo,
    /// Whole, and halved. Loaded when it first shows.
    icon: OnceCell<Option<[Image; 2]>>,
}

impl App {
    pub fn new(info: ComponentInfo) -> Self {
        Self { info, icon: OnceCell::new() }
    }

    pub fn name(&self) -> &ComponentName {
        &self.info.name
    }

    pub fn label(&self) -> &str {
        self.info.display_label()
    }

    /// Its own, or else its initial on a colour that its package decides.
    pub fn icon(&self, cx: Context, halved: bool) -> View<'_, Main> {
        let load = || cx.load_icon(&self.info).map(|whole| [whole.clone(), whole.halved()]);
        if let Some(images) = self.icon.get_or_init(load) {
            return View::image(&images[usize::from(halved)]);
        }
        let sum: usize = self.name().package().bytes().map(usize::from).sum();
        let initial: String = self.label().chars().take(1).flat_map(char::to_uppercase).collect();
        let (side, font) =
            if halved { (ICON_SIDE / 2, Font::Strong) } else { (ICON_SIDE, Font::Title) };
        let letter = View::text(initial).font(font).color(Color::ON_ACCENT).center();
        letter
            .width(side)
            .height(side)
            .radius(side * 2 / 7)
            .background(Color::SERIES[sum % Color::SERIES.len()])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place<'a> {
    /// Where every app starts out.
    Home,
    Folder(&'a str),
    /// Only among all apps.
    Hidden,
}

/// One square of a grid.
pub enum Item<'a> {
    App(&'a App),
    Folder(&'a str, Vec<&'a App>),
}

#[derive(Default)]
pub struct Apps {
    /// In order of their labels.
    all: Vec<App>,
    places: Bundle,
}

impl Apps {
    pub fn all(&self) -> &[App] {
        &self.all
    }

    pub fn find(&self, name: &ComponentName) -> Option<&App> {
        self.all.iter().find(|app| app.name() == name)
    }

    /// Asks the package manager again.
    pub fn refresh(&mut self, cx: &Context) {
        match cx.query_intent_activities(&Intent::launcher()) {
            Ok(found) => self.all = found.into_iter().map(|it| App::new(it.component)).collect(),
            Err(status) => log::error!("Cannot list the apps: {status}"),
        }
        self.all.sort_by_cached_key(|app| app.label().to_lowercase());
    }

    pub fn restore_places(&mut self, cx: &Context) {
        match cx.preferences(PLACES).read() {
            Ok(places) => self.places = places,
            Err(error) => log::warn!("Cannot read the layout: {error}"),
        }
    }

    pub fn place(&self, app: &App) -> Place<'_> {
        match self.places.get_str(app.name().as_str()) {
            None => Place::Home,
            Some("") => Place::Hidden,
            Some(folder) => Place::Folder(folder),
        }
    }

    /// A folder lasts for as long as it has an app.
    pub fn folders(&self) -> BTreeMap<&str, Vec<&App>> {
        let mut folders = BTreeMap::<_, Vec<_>>::new();
        for app in &self.all {
            if let Place::Folder(name) = self.place(app) {
                folders.entry(name).or_default().push(app);
            }
        }
        folders
    }

    /// The folders, and then the apps that are in none.
    pub fn on_home(&self) -> Vec<Item<'_>> {
        let folders = self.folders().into_iter().map(|(name, apps)| Item::Folder(name, apps));
        folders
            .chain(self.all.iter().filter(|app| self.place(app) == Place::Home).map(Item::App))
            .collect()
    }

    /// Moves apps, and saves the layout.
    pub fn put(&mut self, cx: &Context, apps: &[ComponentName], place: Place) {
        for key in apps.iter().map(ComponentName::as_str) {
            match place {
                Place::Home => drop(self.places.remove(key)),
                Place::Hidden => self.places.put(key, ""),
                Place::Folder(name) => self.places.put(key, name),
            }
        }
        if let Err(error) = cx.preferences(PLACES).edit(|kept| kept.clone_from(&self.places)) {
            log::error!("Cannot save the layout: {error}");
            cx.toast("The layout can’t be saved");
        }
    }
}
