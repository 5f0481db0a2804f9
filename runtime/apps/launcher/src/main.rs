//! The home screen: a grid of apps and folders, a list of all apps, and the recent tasks.
#![no_std]
#![no_main]

extern crate alloc;

mod apps;
mod dialogs;
mod home;
mod recents;
mod wallpaper;

use apps::{App, Apps};
use core::time::Duration;
use dialogs::Dialog;
use morula_sdk::{IntentFilter, RegisteredReceiver, Senders, action, extra, prelude::*};
use recents::Task;

/// Before an app that the shell has chosen is started, so that home has come to rest as it would
/// have before a tap.
const REST: Duration = Duration::from_millis(100);

struct Main {
    apps: Apps,
    page: Page,
    dialog: Option<Dialog>,
    _packages: Option<RegisteredReceiver>,
}

enum Page {
    Home,
    AllApps,
    Recents(Vec<Task>),
}

impl Activity for Main {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let _packages = follow_packages(cx);
        let mut this = Self { apps: Apps::default(), page: Page::Home, dialog: None, _packages };
        this.apps.refresh(cx);
        for app in this.apps.all() {
            log::info!("{} ({})", app.label(), app.name());
        }
        // Storage may be slow to start, and home does not wait for it to resume.
        cx.handle::<Self>().post(|this, cx| this.apps.restore_places(cx));
        this.follow(cx, cx.intent());
        this
    }

    fn view(&self, cx: &ActivityContext) -> View<'_, Self> {
        let page = match &self.page {
            Page::Home => home::home(&self.apps, cx).key("home"),
            Page::AllApps => home::all_apps(&self.apps, cx).key("all apps"),
            Page::Recents(tasks) => recents::page(tasks, cx).key("recents"),
        };
        match &self.dialog {
            Some(dialog) => {
                page.with_dialog(dialog.view(&self.apps, cx), |this, _| this.dialog = None)
            }
            None => page,
        }
    }

    fn on_new_intent(&mut self, cx: &mut ActivityContext, intent: Intent) {
        self.follow(cx, &intent);
    }

    fn on_stop(&mut self, _: &mut ActivityContext) {
        self.go_to(Page::Home);
    }

    fn on_back_pressed(&mut self, _: &mut ActivityContext) {
        if self.dialog.take().is_none() {
            self.go_to(Page::Home);
        }
    }
}

impl Main {
    fn go_to(&mut self, page: Page) {
        (self.page, self.dialog) = (page, None);
    }

    fn follow(&mut self, cx: &ActivityContext, intent: &Intent) {
        let extras = intent.extras();
        match (&self.page, extras.get_bool(extra::RECENTS) == Some(true)) {
            // A second press of Recents returns to the last app.
            (Page::Recents(tasks), true) => {
                tasks.iter().take(1).for_each(|task| recents::resume(cx, task.id))
            }
            (_, true) => self.go_to(Page::Recents(recents::load(cx))),
            (_, false) => self.go_to(Page::Home),
        }
        let Some(package) = extras.get_str(extra::OPEN) else { return };
        let found = cx.query_intent_activities(&Intent::launcher().with_package(package));
        if let Some(info) = found.unwrap_or_default().into_iter().next() {
            let app = App::new(info.component);
            cx.handle::<Self>()
                .post_delayed(REST, move |_, cx| open(cx, app.name().clone(), app.label()));
        }
    }
}

fn follow_packages(cx: &ActivityContext) -> Option<RegisteredReceiver> {
    let actions = [action::PACKAGE_ADDED, action::PACKAGE_CHANGED, action::PACKAGE_REMOVED];
    let filter = actions.into_iter().fold(IntentFilter::new(), IntentFilter::with_action);
    let this = cx.handle::<Main>();
    let refresh = move |_| {
        this.post(|this, cx| {
            this.apps.refresh(cx);
            if let Page::Recents(tasks) = &mut this.page {
                *tasks = recents::load(cx);
            }
        });
    };
    // Only the system can send these.
    let registered =
        cx.register_receiver(&filter.with_scheme("package"), &Senders::Anyone, refresh);
    registered.inspect_err(|error| log::error!("Cannot follow the packages: {error}")).ok()
}

fn open(cx: &ActivityContext, activity: ComponentName, label: &str) {
    let flags = IntentFlags::NEW_TASK | IntentFlags::RESET_TASK_IF_NEEDED;
    if let Err(error) =
        cx.start_activity(Intent::launcher().with_component(activity).with_flags(flags))
    {
        log::error!("{error}");
        cx.toast(&format!("Can’t open {label}"));
    }
}

morula_sdk::app! { activity ".Main" => Main }
