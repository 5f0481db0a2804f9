//! Live processes and memory, and each app's last cold start as a bar of phases.
#![no_std]
#![no_main]

extern crate alloc;

mod chart;
mod memory;
mod starts;

use alloc::sync::Arc;
use core::cmp::Reverse;
use core::time::Duration;
use morula_sdk::{ActivityHandle, ColdStart, MemoryUsage, binder::Status, prelude::*};

const TICK: Duration = Duration::from_secs(1);
/// A window that is narrower than this shows one page at a time.
const WIDE: i32 = 720;

struct Main {
    ticks: ActivityHandle<Self>,
    figures: Option<Result<(MemoryUsage, Vec<ColdStart>), Status>>,
    page: Page,
    /// The package whose phases are spelt out.
    chosen: Option<Arc<str>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Page {
    Memory,
    Starts,
}

impl Activity for Main {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        Self { ticks: cx.handle(), figures: None, page: Page::Memory, chosen: None }
    }

    fn on_start(&mut self, _: &mut ActivityContext) {
        self.ticks.post(Self::tick);
    }

    fn on_stop(&mut self, _: &mut ActivityContext) {
        self.ticks.remove_all();
    }

    fn view(&self, cx: &ActivityContext) -> View<'_, Self> {
        let (usage, starts) = match &self.figures {
            Some(Ok(figures)) => figures,
            Some(Err(status)) => {
                return View::text(status.to_string()).color(Color::ERROR).center();
            }
            None => return View::empty(),
        };
        let page = |page| {
            let content = match page {
                Page::Memory => memory::page(usage),
                Page::Starts => starts::page(starts, self.chosen.as_deref()),
            };
            content.gap(6).padding(6, 12).card().radius(16).key(page)
        };
        let width = cx.window_size().width;
        let all = if width >= WIDE {
            let memory = page(Page::Memory).width((width * 35 / 100) as u16);
            View::row([memory, page(Page::Starts).grow()]).gap(12).padding(24, 16)
        } else {
            let tabs = [self.tab(Page::Memory, "Memory"), self.tab(Page::Starts, "Starts")];
            View::row([View::column(tabs).gap(8).width(104), page(self.page).grow()])
                .gap(8)
                .padding(8, 8)
        };
        all.grow()
    }
}

impl Main {
    fn tick(&mut self, cx: &mut ActivityContext) {
        let figures = cx.memory_usage().and_then(|mut usage| {
            usage.processes.sort_by_key(|process| Reverse(process.private_bytes));
            Ok((usage, cx.cold_starts()?))
        });
        self.figures = Some(figures);
        self.ticks.post_delayed(TICK, Self::tick);
    }

    fn tab(&self, page: Page, label: &'static str) -> View<'_, Self> {
        let tab =
            View::button(label).padding(0, 0).on_click(move |this: &mut Self, _| this.page = page);
        if page == self.page { tab.primary() } else { tab }
    }
}

/// A page's name, and a word on its figures.
fn heading<'a>(name: &'a str, remark: String) -> View<'a, Main> {
    let name = View::text(name).font(Font::Strong).lines(1).grow();
    View::row([name, View::caption(remark).lines(1)]).padding(10, 0)
}

morula_sdk::app! { activity ".Main" => Main }
