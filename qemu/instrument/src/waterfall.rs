//! A report, for a terminal.

use crate::{Report, Row, grouped, percent};
use std::fmt::{self, Display, Formatter};

/// Columns of the bars.
const BAR: u64 = 24;

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let of = self.package.as_ref().map(|package| format!(" of {package}")).unwrap_or_default();
        write!(f, "The {}{of}, in {}", self.start, self.unit)?;
        if let Some(hertz) = self.clock_hertz {
            write!(f, " at {:.0} MHz", hertz as f64 / 1e6)?;
        }
        if self.runs > 1 {
            write!(f, ": the median of {} runs", self.runs)?;
        }
        writeln!(f, "\n")?;

        let mut table = vec![self.header()];
        let mut start = 0;
        for row in &self.phases {
            table.push(self.cells(row, true, self.bar(start, row.count)));
            start += row.count;
        }
        table.push(self.cells(&self.sum(), true, String::new()));
        table.extend(self.first_frame.iter().map(|row| self.cells(row, false, String::new())));
        write_table(f, &table)?;

        let (marks, each) = (self.tracing.marks as u64, self.tracing.mark_cost);
        let (all, share) = (grouped(marks * each), percent(marks * each, self.total));
        writeln!(f, "\nThe total includes {marks} marks of {each} each: {all}, or {share:.1}%.")?;
        if let Some(traced) = self.tracing.traced_total {
            let more = percent(traced, self.total) - 100.0;
            writeln!(f, "With all that --trace records it is {} ({more:+.1}%).", grouped(traced))?;
        }
        Ok(())
    }
}

impl Report {
    fn header(&self) -> Vec<String> {
        let spread = (self.runs > 1).then_some(["min", "max"]);
        let counters = ["calls", "faults", "switches", "TLB", "copied"];
        let refills = self.clock_hertz.map(|_| "refills");
        let names = ["phase", "count", "share", ""].into_iter().chain(spread.into_iter().flatten());
        names.chain(counters).chain(refills).map(String::from).collect()
    }

    fn cells(&self, row: &Row, in_total: bool, bar: String) -> Vec<String> {
        let share = in_total.then(|| format!("{:.1}%", percent(row.count, self.total)));
        let spread = (self.runs > 1).then_some([row.min, row.max]).into_iter().flatten();
        let Row { binder_calls, page_faults, context_switches, tlb_flushes, bytes_copied, .. } =
            *row;
        let counters = [binder_calls, page_faults, context_switches, tlb_flushes, bytes_copied];
        let figures = spread.chain(counters).chain(row.cache_refills).map(grouped);
        let first = [row.name.into(), grouped(row.count), share.unwrap_or_default(), bar];
        first.into_iter().chain(figures).collect()
    }

    /// It starts where the phase before it ended. Any count at all shows.
    fn bar(&self, start: u64, count: u64) -> String {
        let column = |at: u64| (at * BAR + self.total / 2) / self.total.max(1);
        let from = column(start).min(BAR - 1);
        let bar = match column(start + count) - column(start) {
            0 if count > 0 => "▏".into(),
            width => "█".repeat(width as usize),
        };
        format!("{:width$}", " ".repeat(from as usize) + &bar, width = BAR as usize)
    }

    fn sum(&self) -> Row {
        let sum = |of: fn(&Row) -> u64| self.phases.iter().map(of).sum();
        Row {
            name: "total",
            count: self.total,
            min: self.min,
            max: self.max,
            binder_calls: sum(|row| row.binder_calls),
            page_faults: sum(|row| row.page_faults),
            context_switches: sum(|row| row.context_switches),
            tlb_flushes: sum(|row| row.tlb_flushes),
            bytes_copied: sum(|row| row.bytes_copied),
            cache_refills: self.phases.iter().map(|row| row.cache_refills).sum(),
        }
    }
}

/// The first column is aligned left, and the others right.
pub(crate) fn write_table(f: &mut Formatter, table: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| {
        let cells = table.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    for row in table {
        let mut line = format!("{:1$}", row[0], width(0));
        for (column, cell) in row.iter().enumerate().skip(1) {
            line += &format!("  {cell:>0$}", width(column));
        }
        writeln!(f, "{}", line.trim_end())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::{Cause, recording::tests::marks, report::tests::report};
    use sys::trace::Phase::*;

    #[test]
    fn each_bar_starts_where_the_last_one_ended() {
        let run = [(Resolve, 0), (Start, 3000), (Resume, 3010), (FirstFrame, 9000), (Shown, 9500)];
        assert_eq!(
            report(Cause::Hot, vec![marks(&run)]).to_string(),
            "The hot start of a.b, in instructions

phase        count   share                            calls  faults  switches  TLB  copied
resolve      3,000   33.3%  ████████                      0       1         0    0       0
start           10    0.1%          ▏                     0       1         0    0       0
resume       5,990   66.6%          ████████████████      0       1         0    0       0
total        9,000  100.0%                                0       3         0    0       0
first frame    500                                        0       1         0    0       0

The total includes 3 marks of 90 each: 270, or 3.0%.
"
        );
    }
}
