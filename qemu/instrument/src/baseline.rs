//! A report, held against one that `--json` printed earlier.

use crate::{Report, grouped, waterfall::write_table};
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

/// What is needed of an earlier report.
#[derive(Debug, Deserialize)]
pub struct Baseline {
    start: Option<String>,
    unit: String,
    total: u64,
    phases: Vec<Count>,
    first_frame: Option<Count>,
}

#[derive(Debug, Deserialize)]
struct Count {
    name: String,
    count: u64,
}

/// Why two reports cannot be compared.
#[derive(Debug, thiserror::Error)]
#[error("the baseline {what} {theirs}, but this run {what} {ours}")]
pub struct Incomparable {
    what: &'static str,
    theirs: String,
    ours: &'static str,
}

/// How a start has changed.
#[derive(Debug, Serialize)]
pub struct Comparison {
    /// The growth of the total that is allowed, in percent.
    pub threshold: f64,
    /// Whether it has grown by more.
    pub regressed: bool,
    total: Change,
    phases: Vec<Change>,
    #[serde(skip_serializing_if = "Option::is_none")]
    first_frame: Option<Change>,
}

#[derive(Debug, Serialize)]
struct Change {
    name: String,
    before: u64,
    after: u64,
}

impl Baseline {
    /// Reads the text of a report.
    pub fn parse(json: &str) -> serde_json::Result<Self> {
        serde_json::from_str(json.trim_start_matches('\u{feff}'))
    }

    /// A phase that only one side has counts zero on the other.
    pub fn compare(&self, report: &Report, threshold: f64) -> Result<Comparison, Incomparable> {
        let theirs =
            [("is in", Some(&self.unit), report.unit), ("is a", self.start.as_ref(), report.start)];
        for (what, theirs, ours) in theirs {
            if let Some(theirs) = theirs.filter(|theirs| *theirs != ours) {
                return Err(Incomparable { what, theirs: theirs.clone(), ours });
            }
        }
        let change = |name: &str, before, after| Change { name: name.into(), before, after };
        let before = |name| self.phases.iter().find(|it| it.name == name).map_or(0, |it| it.count);
        let ours = report.phases.iter().map(|row| change(row.name, before(row.name), row.count));
        let gone = (self.phases.iter())
            .filter(|old| report.phases.iter().all(|row| row.name != old.name))
            .map(|old| change(&old.name, old.count, 0));
        let frames = self.first_frame.as_ref().zip(report.first_frame.as_ref());
        let growth = report.total.saturating_sub(self.total);
        Ok(Comparison {
            threshold,
            regressed: growth as f64 * 100.0 > self.total as f64 * threshold,
            total: change("total", self.total, report.total),
            phases: ours.chain(gone).collect(),
            first_frame: frames.map(|(old, new)| change(new.name, old.count, new.count)),
        })
    }
}

impl Change {
    fn cells(&self) -> Vec<String> {
        let (sign, by) =
            (if self.after < self.before { '-' } else { '+' }, self.after.abs_diff(self.before));
        let share =
            (self.before != 0).then(|| format!("{sign}{:.1}%", crate::percent(by, self.before)));
        let [before, after, by] = [self.before, self.after, by].map(grouped);
        let name = self.name.escape_debug().to_string();
        vec![name, before, after, format!("{sign}{by}"), share.unwrap_or_default()]
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let header = ["phase", "baseline", "now", "change"].map(String::from).into();
        let changes = self.phases.iter().chain([&self.total]).chain(&self.first_frame);
        let table: Vec<_> = [header].into_iter().chain(changes.map(Change::cells)).collect();
        write_table(f, &table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cause, recording::tests::marks, report::tests::report};
    use sys::trace::Phase::{self, *};

    fn start(cause: Cause, second: Phase, total: u64) -> Report {
        report(cause, vec![marks(&[(Resolve, 0), (second, 400), (FirstFrame, total)])])
    }

    fn baseline() -> Baseline {
        Baseline::parse(&serde_json::to_string(&start(Cause::Cold, Fork, 1000)).unwrap()).unwrap()
    }

    #[test]
    fn only_growth_past_the_threshold_is_a_regression() {
        let regressed =
            |total| baseline().compare(&start(Cause::Cold, Fork, total), 2.0).unwrap().regressed;
        assert_eq!([500, 1000, 1020, 1021].map(regressed), [false, false, false, true]);
    }

    #[test]
    fn phases_that_came_and_went_are_shown() {
        assert_eq!(
            baseline().compare(&start(Cause::Cold, Load, 900), 0.0).unwrap().to_string(),
            "phase    baseline  now  change
resolve       400  400      +0    +0.0%
load            0  500    +500
fork          600    0    -600  -100.0%
total       1,000  900    -100   -10.0%
"
        );
    }

    #[test]
    fn another_kind_of_start_or_unit_is_refused() {
        let refusal = |report| baseline().compare(&report, 0.0).unwrap_err().to_string();
        let hot = start(Cause::Hot, Fork, 1000);
        assert_eq!(
            refusal(hot.clone()),
            "the baseline is a cold start, but this run is a hot start"
        );
        assert!(refusal(Report { unit: "cycles", ..hot }).ends_with("this run is in cycles"));
    }
}
