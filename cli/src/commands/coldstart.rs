//! `morula coldstart`.

use crate::files;
use anyhow::{Context, ensure};
use builder::{Flavor, Workspace};
use instrument::baseline::Baseline;
use instrument::{Cause, Measurement, Profile, Report, Scenario, chrome};
use qemu::{Line, Session};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

const DEFAULT_PACKAGE: &str = "morula.hello";
const BOARD_RUNS: u32 = 11;
const BOARD_TIMEOUT: Duration = Duration::from_secs(300);

/// Show where an app's start goes, by phase
#[derive(clap::Args)]
pub struct Args {
    /// The app to start [default: that of the last --app, or else morula.hello]
    package: Option<String>,
    /// Add an app to the image: its folder, or a package
    #[arg(long = "app", value_name = "DIR|PACKAGE", value_parser = files::existing())]
    #[arg(conflicts_with = "serial")]
    apps: Vec<PathBuf>,
    #[command(flatten)]
    cause: CauseArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Write a Chrome trace, which Perfetto opens
    #[arg(long, value_name = "FILE", value_parser = files::destination())]
    trace: Option<PathBuf>,
    /// Write a flame graph of every instruction; or, to a FILE.txt, the same as text
    #[arg(long, value_name = "FILE.svg", value_parser = files::destination())]
    #[arg(conflicts_with = "serial")]
    profile: Option<PathBuf>,
    /// Show the change from an earlier --json, and fail if the total has grown too much
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// How much the total may grow
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = percentage)]
    #[arg(requires = "baseline")]
    threshold: f64,
    /// Count cycles on the board at this serial device
    #[arg(long, value_name = "DEVICE")]
    serial: Option<PathBuf>,
    /// Starts to take the median of [default: 11 on a board, and 1 in QEMU, where all are the same]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    runs: Option<u32>,
}

#[derive(clap::Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Instead of a cold start from the launcher")]
struct CauseArgs {
    /// The process is alive, and the activity destroyed
    #[arg(long)]
    warm: bool,
    /// The activity is stopped
    #[arg(long)]
    hot: bool,
    /// A service is started [default: the app's first]
    #[arg(long, value_name = "CLASS", require_equals = true)]
    service: Option<Option<String>>,
    /// A receiver is sent a broadcast [default: the app's first]
    #[arg(long, value_name = "CLASS", require_equals = true)]
    broadcast: Option<Option<String>>,
    /// A provider is queried [default: the app's first]
    #[arg(long, value_name = "URI", require_equals = true)]
    provider: Option<Option<String>>,
    /// From reset to the launcher
    #[arg(long, conflicts_with = "package")]
    boot: bool,
}

impl CauseArgs {
    fn cause(&self) -> Cause {
        let given = [
            self.warm.then_some(Cause::Warm),
            self.hot.then_some(Cause::Hot),
            self.service.clone().map(Cause::Service),
            self.broadcast.clone().map(Cause::Broadcast),
            self.provider.clone().map(Cause::Provider),
            self.boot.then_some(Cause::Boot),
        ];
        given.into_iter().flatten().next().unwrap_or(Cause::Cold)
    }
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse::<f64>().ok();
    number.filter(|it| it.is_finite() && *it >= 0.0).ok_or("expected a number, zero or more")
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let baseline = args.baseline.as_deref().map(read_baseline).transpose()?;
    let workspace = Workspace::locate()?;
    let (scenario, measurement) = match &args.serial {
        Some(device) => measure_on_board(&args, &workspace, device)?,
        None => measure_in_qemu(&args, &workspace)?,
    };
    if let Some(file) = &args.trace {
        let recording =
            measurement.traced.as_ref().context(if args.cause.boot && args.serial.is_some() {
                "a board's boot is over before it can be asked to trace"
            } else {
                "the start makes more events than the trace keeps"
            })?;
        let methods = chrome::Methods::of(workspace.root(), &args.apps);
        files::write(file, chrome::render(&scenario, recording, &methods).to_string())?;
    }

    let report = Report::of(&measurement);
    let comparison = baseline.map(|it| it.compare(&report, args.threshold)).transpose()?;
    let text = match (args.json, &comparison) {
        (true, None) => format!("{:#}\n", serde_json::to_value(&report)?),
        (true, Some(comparison)) => {
            let mut json = serde_json::to_value(&report)?;
            json["baseline"] = serde_json::to_value(comparison)?;
            format!("{json:#}\n")
        }
        (false, None) => report.to_string(),
        (false, Some(comparison)) => format!("{report}\n{comparison}"),
    };
    std::io::stdout().write_all(text.as_bytes())?;
    let regressed = comparison.is_some_and(|it| it.regressed);
    ensure!(!regressed, "the total has grown by more than {}% of the baseline", args.threshold);
    Ok(ExitCode::SUCCESS)
}

fn measure_in_qemu(args: &Args, workspace: &Workspace) -> anyhow::Result<(Scenario, Measurement)> {
    let mut system = workspace.build(Flavor::System)?;
    let mut last = DEFAULT_PACKAGE.to_owned();
    for app in &args.apps {
        last = workspace.add_app(&mut system, app)?;
    }
    let package = args.package.as_ref().unwrap_or(&last);
    let scenario = Scenario::new(package, args.cause.cause())?.within(&system)?;
    let measurement = scenario.measure(&system, args.runs.unwrap_or(1) as usize)?;
    if let Some(file) = &args.profile {
        eprintln!("Following every instruction");
        write_profile(file, &Profile::of_start(&system, &scenario)?)?;
    }
    Ok((scenario, measurement))
}

fn measure_on_board(
    args: &Args,
    workspace: &Workspace,
    device: &Path,
) -> anyhow::Result<(Scenario, Measurement)> {
    let package = args.package.as_deref().unwrap_or(DEFAULT_PACKAGE);
    let cause = args.cause.cause();
    ensure!(
        !matches!(cause, Cause::Service(None) | Cause::Broadcast(None) | Cause::Provider(None)),
        "a board's manifests are not known here, so name the component: \
         --service=CLASS, --broadcast=CLASS or --provider=URI"
    );
    let scenario = Scenario::new(package, cause)?;
    let mut session =
        Session::connect(Line::open(device)?, workspace.symbols(), Some(BOARD_TIMEOUT))?;
    session.wait_for_boot()?;
    let measurement =
        scenario.measure_on(&mut session, args.runs.unwrap_or(BOARD_RUNS) as usize)?;
    Ok((scenario, measurement))
}

fn read_baseline(file: &Path) -> anyhow::Result<Baseline> {
    let text = files::read_text(file).with_context(|| format!("cannot read {}", file.display()))?;
    Baseline::parse(&text)
        .with_context(|| format!("{} is not from `coldstart --json`", file.display()))
}

pub fn write_profile(file: &Path, profile: &Profile) -> anyhow::Result<()> {
    let as_text = file.extension().is_some_and(|extension| extension == "txt");
    files::write(file, if as_text { profile.to_string() } else { profile.flame_graph() })
}
