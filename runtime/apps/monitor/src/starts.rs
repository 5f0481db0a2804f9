//! Each app's last cold start, on one scale, and the phases of one of them in figures.

use crate::chart::{bar, grouped};
use crate::{Main, heading};
use morula_sdk::{ColdStart, StartPhase, prelude::*};

const ROW_HEIGHT: u16 = 40;
const LEGEND_COLUMNS: usize = 2;

/// A phase has the same colour in every bar, whichever others a start has.
const PHASES: [&str; 11] = [
    "resolve",
    "pause",
    "fork",
    "attach",
    "bind application",
    "load",
    "providers",
    "Application create",
    "activity create",
    "start",
    "resume",
];

fn color(phase: &StartPhase) -> Color {
    let Some(index) = PHASES.iter().position(|name| **name == *phase.name) else {
        return Color::OUTLINE;
    };
    // The palette comes round twice, the second time darker.
    let count = Color::SERIES.len();
    Color::SERIES[index % count]
        .with_alpha(if index < count { 0xFF } else { 0x90 })
        .over(Color::SURFACE)
}

pub fn page<'a>(starts: &'a [ColdStart], chosen: Option<&str>) -> View<'a, Main> {
    let chosen = starts.iter().find(|it| Some(&*it.package) == chosen).or(starts.first());
    let Some(chosen) = chosen else {
        let none = View::caption("No app has been started yet").center().grow();
        return View::column([heading("Cold starts", String::new()), none]);
    };
    let longest = starts.iter().map(ColdStart::total).max().unwrap_or(0);
    let row = move |index: usize| {
        let row = row(&starts[index], longest);
        if starts[index].package == chosen.package { row.background(Color::RAISED) } else { row }
    };
    View::column([
        heading("Cold starts", chosen.unit.to_string()),
        View::list(starts.len(), ROW_HEIGHT, row),
        legend(&chosen.phases),
    ])
}

fn row(start: &ColdStart, longest: u64) -> View<'_, Main> {
    let text = |text| View::caption(text).color(Color::TEXT).lines(1);
    let names = View::row([text(start.package.to_string()).grow(), text(grouped(start.total()))]);
    let phases = bar(start.phases.iter().map(|it| (it.count, color(it))).collect(), longest);
    let package = start.package.clone();
    (View::column([names, phases]).gap(2).padding(10, 5).radius(10).key(&start.package))
        .on_click(move |this: &mut Main, _| this.chosen = Some(package))
}

fn legend(phases: &[StartPhase]) -> View<'_, Main> {
    let entry = |phase: &StartPhase| {
        let dot = View::empty().width(8).height(8).radius(4).background(color(phase));
        let name = View::caption(phase.name.to_string()).lines(1).grow();
        View::row([dot, name, View::caption(grouped(phase.count)).color(Color::TEXT)]).gap(6)
    };
    let rows = phases.len().div_ceil(LEGEND_COLUMNS).max(1);
    let column = |phases: &[StartPhase]| {
        View::column(phases.iter().map(entry))
            .height(rows as u16 * Font::Caption.line_height() as u16)
            .grow()
    };
    View::row(phases.chunks(rows).map(column)).gap(20).padding(10, 0)
}
