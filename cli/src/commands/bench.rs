//! `morula bench`.

use crate::files;
use anyhow::{Context, ensure};
use builder::{Flavor, Workspace};
use instrument::grouped;
use qemu::bench::{Report, Summary};
use qemu::{Line, Session};
use serde_json::{Map, Value, json};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

const BOARD_TIMEOUT: Duration = Duration::from_secs(300);

/// Count the instructions of system calls, binder calls, forks and app starts
#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Measure Linux on the same work too (needs Debian 12, and downloads its kernel once)
    #[arg(long, conflicts_with = "serial")]
    vs_linux: bool,
    /// Measure cycles on the board at this serial device, whose image must hold the benchmarks
    #[arg(long, value_name = "DEVICE")]
    serial: Option<PathBuf>,
    /// Only write a flame graph of one sample of --metric; or, to a FILE.txt, the same as text
    #[arg(long, value_name = "FILE.svg", value_parser = files::destination(), requires = "metric")]
    #[arg(conflicts_with_all = ["json", "vs_linux", "serial"])]
    profile: Option<PathBuf>,
    /// Which one to profile, such as binder_call_0. For starts, see `coldstart`
    #[arg(long, value_name = "NAME", requires = "profile")]
    metric: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let workspace = Workspace::locate()?;
    let board = args.serial.as_deref().map(Line::open).transpose()?;
    let system = workspace.build(Flavor::Bench)?;
    if let (Some(file), Some(metric)) = (&args.profile, &args.metric) {
        super::coldstart::write_profile(file, &instrument::Profile::of_metric(&system, metric)?)?;
        return Ok(ExitCode::SUCCESS);
    }
    eprintln!("Measuring Morula");
    let report = match board {
        None => Report::measure(&system)?,
        Some(line) => {
            let mut session = Session::connect(line, workspace.symbols(), Some(BOARD_TIMEOUT))?;
            session.wait_for_boot()?;
            Report::measure_on(&mut session, &system)?
        }
    };
    let linux = args.vs_linux.then(|| measure_linux(workspace.root())).transpose()?;
    let text = if args.json {
        format!("{:#}\n", json(&report, linux.as_ref()))
    } else {
        table(&report, linux.as_ref())
    };
    std::io::stdout().write_all(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn measure_linux(root: &Path) -> anyhow::Result<Value> {
    eprintln!("Measuring Linux");
    let script = root.join("qemu/linux-peer/run");
    let output = Command::new(&script).stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot run {}", script.display()))?;
    ensure!(output.status.success(), "{} failed", script.display());
    serde_json::from_slice(&output.stdout).context("reading the Linux peer's figures")
}

/// Linux's side of one of our metrics.
struct Comparison<'a> {
    name: &'a str,
    median: u64,
    times_cheaper: f64,
}

fn compare<'a>(name: &'a str, ours: &Summary, linux: &Value) -> Option<Comparison<'a>> {
    // Linux has no framework, so these are held against the part of the work that it does.
    let name = match name {
        "cold_start" => "cold_start_skeleton",
        "boot_to_launcher" => "boot_to_init",
        same => same,
    };
    let median = linux["metrics"][name]["median"].as_u64()?;
    // Rounded down, so that a ratio is never shown as reached when it is not.
    let times_cheaper = (median * 100).checked_div(ours.median)? as f64 / 100.0;
    Some(Comparison { name, median, times_cheaper })
}

fn json(report: &Report, linux: Option<&Value>) -> Value {
    let metrics = report.metrics.iter().map(|(name, summary)| {
        let mut metric = json!(summary);
        if let Some(theirs) = linux.and_then(|linux| compare(name, summary, linux)) {
            metric["linux_metric"] = theirs.name.into();
            metric["linux_median"] = theirs.median.into();
            metric["times_cheaper"] = theirs.times_cheaper.into();
        }
        (name.clone(), metric)
    });
    let metrics: Map<_, _> = metrics.collect();
    let mut all =
        json!({ "unit": report.unit.name(), "known_loop": report.known_loop, "metrics": metrics });
    if let Some(linux) = linux {
        all["linux"] = linux.clone();
    }
    all
}

fn table(report: &Report, linux: Option<&Value>) -> String {
    let width = report.metrics.iter().map(|(name, _)| name.len()).max().unwrap_or(0).max(6);
    let mut text = format!("Unit: {}\n\n", report.unit.name());
    text += &format!("{:width$} {:>11} {:>11} {:>11} {:>5}", "metric", "median", "min", "p99", "n");
    text += if linux.is_some() { "         Linux  times cheaper\n" } else { "\n" };
    for (name, summary @ Summary { n, .. }) in &report.metrics {
        let [median, min, p99] = [summary.median, summary.min, summary.p99].map(grouped);
        text += &format!("{name:width$} {median:>11} {min:>11} {p99:>11} {n:5}");
        if let Some(theirs) = linux.and_then(|linux| compare(name, summary, linux)) {
            text += &format!(" {:>13} {:14.2}", grouped(theirs.median), theirs.times_cheaper);
            if theirs.name != name {
                text += &format!("  than {}", theirs.name);
            }
        }
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figures() -> (Report, Value) {
        let metric = |name: &str, it| (name.into(), Summary { median: it, min: it, p99: it, n: 1 });
        let metrics = vec![metric("cold_start", 1_000_001), metric("hot_start", 5)];
        let report = Report { unit: qemu::bench::Unit::Instructions, known_loop: None, metrics };
        (report, json!({ "metrics": { "cold_start_skeleton": { "median": 3_000_000 } } }))
    }

    #[test]
    fn the_table_names_what_linux_did_and_never_rounds_up() {
        let (report, linux) = figures();
        assert_eq!(
            table(&report, Some(&linux)),
            "Unit: guest instructions\n\n\
             metric          median         min         p99     n         Linux  times cheaper\n\
             cold_start   1,000,001   1,000,001   1,000,001     1     3,000,000           2.99  \
             than cold_start_skeleton\n\
             hot_start            5           5           5     1\n"
        );
    }

    #[test]
    fn the_json_has_the_peers_shape() {
        let (report, linux) = figures();
        let json = json(&report, Some(&linux));
        assert_eq!(json["metrics"]["hot_start"], json!({"median": 5, "min": 5, "p99": 5, "n": 1}));
        assert_eq!(json["metrics"]["cold_start"]["times_cheaper"], 2.99);
        assert_eq!(json["linux"], linux);
    }
}
