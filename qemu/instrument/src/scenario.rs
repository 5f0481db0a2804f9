//! Which start to measure, as commands for the system's shell; and running them.

use crate::recording::{Recording, Start};
use crate::{Error, Result};
use builder::System;
use morula_api::Manifest;
use qemu::{Config, Session, quoted};
use std::time::Duration;
use sys::trace::{self, Mode, Phase};

/// For all that follows a step to be over before the next.
const REST: &str = "sleep 0.1";
/// The system's first starts also grow its heaps and pools, so they are left out.
const WARM_UPS: usize = 2;
/// An app may take Android's ten seconds, and each is a billion instructions.
const TIMEOUT: Duration = Duration::from_secs(600);
const FINISHED: &str = "measured";
const MARK_COST: &str = "mark costs ";

/// What makes the app start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The launcher, with no process of the app alive.
    Cold,
    /// The launcher, with the process alive and the activity destroyed.
    Warm,
    /// The launcher, with the activity stopped.
    Hot,
    /// A start of the service of this class, or else of the first one in the manifest.
    Service(Option<String>),
    /// A broadcast to the receiver of this class, or else to the first.
    Broadcast(Option<String>),
    /// A query of this URI, or else of the first provider.
    Provider(Option<String>),
    /// Reset, which leads to the launcher.
    Boot,
}

impl Cause {
    /// Such as `cold start`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Cold => "cold start",
            Self::Warm => "warm start",
            Self::Hot => "hot start",
            Self::Service(_) => "service start",
            Self::Broadcast(_) => "broadcast start",
            Self::Provider(_) => "provider start",
            Self::Boot => "boot",
        }
    }
}

/// A start that can be measured.
#[derive(Clone, Debug)]
pub struct Scenario {
    package: String,
    pub(crate) cause: Cause,
}

/// What the runs of a scenario have recorded. Each has a start that ran to its end.
#[derive(Debug)]
pub struct Measurement {
    pub(crate) scenario: Scenario,
    /// With nothing but the marks. There is at least one.
    pub(crate) runs: Vec<Recording>,
    /// With everything.
    pub traced: Option<Recording>,
    pub(crate) mark_cost: u64,
}

impl Scenario {
    /// The boot pays no heed to `package`.
    pub fn new(package: &str, cause: Cause) -> Result<Self> {
        if !morula_api::is_package_name(package) {
            return Err(Error::BadPackageName(package.into()));
        }
        Ok(Self { package: package.into(), cause })
    }

    pub(crate) fn package(&self) -> Option<&str> {
        (self.cause != Cause::Boot).then_some(&self.package)
    }

    /// Checks that `system` has the app, and picks the component that the cause leaves open.
    pub fn within(mut self, system: &System) -> Result<Self> {
        let Some(wanted) = self.package() else { return Ok(self) };
        let manifests: Vec<Manifest> = packages(system).map(|(manifest, _)| manifest).collect();
        let Some(manifest) = manifests.iter().find(|it| it.package() == wanted) else {
            let known = manifests.iter().map(|it| it.package().into()).collect();
            return Err(Error::NoSuchPackage { wanted: wanted.into(), known });
        };
        let class = |component: &morula_api::ComponentInfo| component.name.short_class().to_owned();
        match &mut self.cause {
            Cause::Service(open @ None) => {
                *open = manifest.services.first().map(|it| class(it.info.as_ref()));
            }
            Cause::Broadcast(open @ None) => {
                *open = manifest.receivers.first().map(|it| class(it.info.as_ref()));
            }
            Cause::Provider(open @ None) => {
                let authority =
                    manifest.providers.iter().find_map(|it| it.info.authorities.first());
                *open = authority.map(|authority| format!("content://{authority}"));
            }
            _ => {}
        }
        Ok(self)
    }

    /// Brings the system to where the start can begin, and then makes it.
    fn steps(&self) -> Result<(String, String)> {
        let package = &self.package;
        let given = |target: &Option<String>, kind| {
            target.clone().ok_or(Error::NoComponent { package: package.clone(), kind })
        };
        let component =
            |class, kind| Ok::<_, Error>(quoted(&format!("{package}/{}", given(class, kind)?)));
        let (stop, open) = (format!("am force-stop {package}"), format!("am open {package}"));
        Ok(match &self.cause {
            Cause::Cold | Cause::Boot => (stop, open),
            // Back destroys an activity that the launcher did not start, and leaves its process.
            Cause::Warm => {
                let entry = format!("pm resolve-activity --components {package}");
                let start = format!("am start -W --activity-clear-task -n \"$({entry})\"");
                (format!("{start} && {REST} && input keyevent BACK"), open)
            }
            Cause::Hot => (format!("{open} && {REST} && input keyevent HOME"), open),
            Cause::Service(class) => {
                (stop, format!("am start-service -n {} && sleep 1", component(class, "service")?))
            }
            Cause::Broadcast(class) => {
                (stop, format!("am broadcast -n {}", component(class, "receiver")?))
            }
            Cause::Provider(uri) => {
                // What the provider makes of the query is no part of its start.
                (stop, format!("content query --uri {} || true", quoted(&given(uri, "provider")?)))
            }
        })
    }

    /// One start, recorded in `mode` or not at all.
    fn script(&self, mode: Option<Mode>) -> Result<String> {
        let (prepare, start) = self.steps()?;
        Ok(match mode.map(Mode::name) {
            None => format!("{prepare} && {REST} && {start} && {REST}"),
            Some(mode) => format!(
                "{prepare} && {REST} && trace start {mode} && {start} && {REST} && trace dump"
            ),
        })
    }

    /// A machine that warms up, records a start in each of `modes`, and powers off.
    pub(crate) fn machine(&self, modes: &[Mode]) -> Result<Config> {
        let mut steps = Vec::new();
        if self.cause == Cause::Boot {
            steps.push("trace dump".into());
        } else {
            for mode in [None; WARM_UPS].into_iter().chain(modes.iter().copied().map(Some)) {
                steps.push(self.script(mode)?);
            }
        }
        let mut config = unattended(&steps.join(" && "));
        if let (Cause::Boot, [mode], Some(arguments)) =
            (&self.cause, modes, &mut config.kernel_arguments)
        {
            *arguments = format!("{}{} {arguments}", trace::ARGUMENT, mode.name());
        }
        Ok(config)
    }

    /// Measures in QEMU, where each of `runs` is a boot of its own and they all count the same.
    pub fn measure(&self, system: &System, runs: usize) -> Result<Measurement> {
        let run = |mode| self.machine(&[mode])?.run_unattended(system).map_err(Error::from);
        let outputs: Result<Vec<_>> = (0..runs).map(|_| run(Mode::Marks)).collect();
        self.measurement(&outputs?, Some(&run(Mode::All)?))
    }

    /// Measures on a machine that is running. Its boot can be read only once, and only its marks.
    pub fn measure_on(&self, session: &mut Session, runs: usize) -> Result<Measurement> {
        let mut run = |script: &str| {
            let output = session.run(&with_ending(script))?;
            finished(output.stdout + &output.stderr)
        };
        if self.cause == Cause::Boot {
            return self.measurement(&[run("trace dump")?], None);
        }
        for _ in 0..WARM_UPS {
            run(&self.script(None)?)?;
        }
        let outputs: Result<Vec<_>> =
            (0..runs).map(|_| run(&self.script(Some(Mode::Marks))?)).collect();
        self.measurement(&outputs?, Some(&run(&self.script(Some(Mode::All))?)?))
    }

    fn measurement(&self, outputs: &[String], traced: Option<&str>) -> Result<Measurement> {
        let runs =
            outputs.iter().map(|output| self.recording(output)).collect::<Result<Vec<_>>>()?;
        let costs = outputs.iter().flat_map(|output| output.lines());
        let mark_cost = costs.filter_map(|line| line.strip_prefix(MARK_COST)?.trim().parse().ok());
        // An app that fills the trace with spans can still be counted.
        let traced = match traced.map(|output| self.recording(output)) {
            Some(Err(Error::Overflow(_))) => None,
            traced => traced.transpose()?,
        };
        Ok(Measurement {
            scenario: self.clone(),
            runs,
            traced,
            mark_cost: mark_cost.min().unwrap_or(0),
        })
    }

    /// The recording in a run's output, if it is of the kind of start that was asked for.
    pub(crate) fn recording(&self, output: &str) -> Result<Recording> {
        let output = finished(output.into())?;
        let recording = Recording::parse_all(&output)?.pop();
        let (start, recording) = (recording.and_then(|it| Some((self.start_in(&it)?, it))))
            .ok_or_else(|| match other_lines(&output) {
                said if said.trim().is_empty() && self.cause == Cause::Boot => Error::BootIsGone,
                said => Error::Unfinished(said),
            })?;
        let has = |phase| start.phases.iter().any(|mark| mark.phase == phase);
        let as_asked = match self.cause {
            Cause::Warm => !has(Phase::Fork) && has(Phase::ActivityCreate),
            Cause::Hot => !has(Phase::Fork) && !has(Phase::ActivityCreate),
            Cause::Boot => has(Phase::Init),
            _ => has(Phase::Fork),
        };
        if as_asked { Ok(recording) } else { Err(Error::OtherKind(self.cause.name())) }
    }

    pub(crate) fn start_in(&self, recording: &Recording) -> Option<Start> {
        recording.start(&self.cause)
    }
}

/// The machine of the benchmarks, running `script` and then powering off.
pub(crate) fn unattended(script: &str) -> Config {
    let config = Config::measuring(&format!("{}; poweroff", with_ending(script)));
    Config { timeout: Some(TIMEOUT), ..config }
}

fn with_ending(script: &str) -> String {
    format!("{script} && echo {FINISHED} || logcat -d '*:E'")
}

pub(crate) fn finished(output: String) -> Result<String> {
    match output.lines().any(|line| line.trim_end() == FINISHED) {
        true => Ok(output),
        false => Err(Error::Failed(other_lines(&output))),
    }
}

/// The end of what was printed, without the trace.
fn other_lines(output: &str) -> String {
    let is_ours =
        |line: &str| ["trace ", MARK_COST, FINISHED].iter().any(|it| line.starts_with(it));
    let lines: Vec<_> = output.lines().filter(|line| !is_ours(line)).collect();
    lines[lines.len().saturating_sub(20)..].join("\n")
}

/// The image's packages, each with its ELF.
pub(crate) fn packages(system: &System) -> impl Iterator<Item = (Manifest, &[u8])> {
    system.files().filter_map(|(_, bytes)| {
        let package = package::Package::parse(bytes).ok()?;
        Some((package.manifest().ok()?, &bytes[package.code_offset()..]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_start_of_a_long_name_fits_the_kernels_command_line() {
        let (package, class) =
            (format!("a.{}", "b".repeat(70)), Some(".sync.UploadService".into()));
        let components = [Cause::Service(class.clone()), Cause::Broadcast(class)];
        for cause in [Cause::Cold, Cause::Warm, Cause::Hot].into_iter().chain(components) {
            let machine = Scenario::new(&package, cause).unwrap().machine(&[Mode::Switches]);
            let arguments = machine.unwrap().kernel_arguments.unwrap();
            assert!(arguments.len() < sys::limits::ARGUMENT_BYTES, "{arguments}");
        }
    }
}
