//! The machine's memory, and what each process has to itself.

use crate::chart::{bar, grouped};
use crate::{Main, heading};
use morula_sdk::{MemoryUsage, ProcessUsage, prelude::*};

const ROW_HEIGHT: u16 = 22;

pub fn page(usage: &MemoryUsage) -> View<'_, Main> {
    let MemoryUsage { total_bytes, free_bytes, ref processes, .. } = *usage;
    let used = total_bytes.saturating_sub(free_bytes);
    let gauge = bar(vec![(used, Color::SERIES[2]), (free_bytes, Color::RAISED)], total_bytes);
    let titles = [format!("{} processes", processes.len()), "PID".into(), "Private".into()];
    View::column([
        heading("Memory", format!("{} of {} MiB", used >> 20, total_bytes >> 20)),
        View::column([gauge]).padding(10, 2),
        line(titles, Color::MUTED).padding(10, 2),
        View::list(processes.len(), ROW_HEIGHT, |index| row(&processes[index])).padding(10, 0),
    ])
}

fn row(process: &ProcessUsage) -> View<'_, Main> {
    let name = process.name.rsplit('/').next().unwrap_or_default();
    let size = format!("{} KiB", grouped(process.private_bytes >> 10));
    line([name.into(), process.pid.to_string(), size], Color::TEXT)
}

fn line<'a>([name, pid, size]: [String; 3], color: Color) -> View<'a, Main> {
    let cell = |text| View::caption(text).color(color).lines(1);
    let on_the_right = |text, width| View::row([View::empty().grow(), cell(text)]).width(width);
    View::row([cell(name).grow(), on_the_right(pid, 40), on_the_right(size, 76)])
}
