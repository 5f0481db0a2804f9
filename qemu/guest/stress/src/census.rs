//! What the system holds when nothing is going on, which must not grow.

use crate::system::{self, eventually, name_of, ok};
use crate::{Result, steps};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use binder::Strong;
use core::time::Duration;
use morula_api::interfaces::os::{IRamDisk, i_ram_disk};
use sys::Pid;
use sys::binder::ProcessState;
use sys::layout::PAGE;

/// Recents is not among them: it keeps a bounded history on purpose.
const RECORDS: [&str; 5] = ["activities", "processes", "services", "broadcasts", "providers"];

/// A line for each process's binder state, and for each of the activity manager's records.
#[derive(PartialEq, Eq)]
pub struct Census(Vec<String>);

impl Census {
    /// Stops all apps, and counts once nothing changes any more.
    pub fn at_rest() -> Result<Self> {
        stop_apps()?;
        let mut last = None;
        eventually(|| {
            rt::thread::sleep(Duration::from_millis(300));
            let now = Self::take()?;
            last.replace(now).filter(|before| Some(before) == last.as_ref()).ok_or("no rest".into())
        })
    }

    /// Stops all apps, and waits for things to be as they were.
    pub fn await_return(&self) -> Result {
        eventually(|| {
            stop_apps()?;
            let mut now = Self::take()?;
            for millis in [10, 100, 1000, 10_000] {
                if now == *self {
                    return Ok(());
                }
                rt::thread::sleep(Duration::from_millis(millis));
                now = Self::take()?;
            }
            let only = |sign, this: &Self, other: &Self| -> String {
                let count = |of: &Self, line| of.0.iter().filter(|it| *it == line).count();
                let extra = this.0.iter().filter(|line| count(this, *line) > count(other, *line));
                extra.map(|line| format!("\n{sign} {line}")).collect()
            };
            Err(format!("something has leaked:{}{}", only('-', self, &now), only('+', &now, self)))
        })
    }

    fn take() -> Result<Self> {
        let mut lines = Vec::new();
        for section in RECORDS {
            let dump = ok(&format!("dumpsys activity {section}"))?;
            // Tokens, pids and task ids only ever rise.
            let words = |line: &str| {
                let kept = line.split([' ', '{', ':']).filter(|it| !it.contains(char::is_numeric));
                kept.collect::<Vec<_>>().join(" ")
            };
            lines.extend(dump.lines().map(words));
        }
        let (us, extents) = (sys::identity().pid, ram_disk_extents()?);
        for process in system::processes().filter(|it| it.pid != us) {
            let (state, _) = sys::binder_info(process.pid, &mut []).map_err(|_| "a death")?;
            let ProcessState { nodes, handles, links, queued, .. } = state;
            let handles = handles - if process.pid == Pid::INIT { extents } else { 0 };
            let name = name_of(&process);
            lines.push(format!(
                "{name}: {nodes} nodes, {handles} handles, {links} links, {queued} calls"
            ));
        }
        lines.sort();
        Ok(Self(lines))
    }
}

/// The RAM disk, which init holds, grows with what has been written and never shrinks.
fn ram_disk_extents() -> Result<u32> {
    let keeper = servicemanager::check(i_ram_disk::SERVICE).ok().flatten();
    let keeper = Strong::<dyn IRamDisk>::from_binder(keeper.ok_or("there is no RAM disk")?);
    let room = keeper.extents().map_err(|status| status.to_string())?;
    Ok((0..room).filter(|&index| matches!(keeper.extent(index, false), Ok(Some(_)))).count() as u32)
}

fn stop_apps() -> Result {
    system::run(&format!("pm uninstall {}", steps::INSTALLED), None)?;
    ok("input keyevent WAKEUP")?;
    let packages = ok("pm list packages")?;
    // The launcher comes last, so that it is not started over what is about to go.
    let apps = packages.lines().filter_map(|line| line.strip_prefix("package:"));
    for app in apps.filter(|&app| app != "morula.launcher").chain(["morula.launcher"]) {
        ok(&format!("am force-stop {app}"))?;
    }
    system::await_home()
}

/// What the kernel has when only init, servicemanager and this program are left.
#[derive(Debug, PartialEq, Eq)]
pub struct Kernel {
    free_pages: u64,
    ram_disk_pages: u64,
    /// Each process's private pages, and its binder state.
    processes: Vec<(u32, Option<ProcessState>)>,
}

impl Kernel {
    pub fn pages_accounted_for(&self) -> u64 {
        let private: u64 = self.processes.iter().map(|&(pages, _)| u64::from(pages)).sum();
        self.free_pages + self.ram_disk_pages + private
    }
}

/// Stops all of init's other services for a moment.
pub fn kernel_alone() -> Result<Kernel> {
    let properties = ok("getprop")?;
    let running = properties
        .lines()
        .filter_map(|line| line.strip_prefix("[init.svc.")?.strip_suffix("]: [running]"));
    let services: Vec<_> =
        running.filter(|it| !["servicemanager", "stress"].contains(it)).collect();
    let control =
        |verb| services.iter().try_for_each(|it| ok(&format!("setprop ctl.{verb} {it}")).map(drop));
    control("stop")?;
    ok("setprop sys.boot_completed 0")?;
    eventually(|| match system::info().processes {
        3 => Ok(()),
        count => Err(format!("{count} processes are left when all services have been stopped")),
    })?;
    let mut last = None;
    let kernel = eventually(|| {
        rt::thread::sleep(Duration::from_millis(100));
        let disk_bytes = u64::from(ram_disk_extents()?) * i_ram_disk::EXTENT_BYTES as u64;
        let state = |pid| sys::binder_info(pid, &mut []).ok().map(|(state, _)| state);
        let processes = system::processes().map(|it| (it.private_pages, state(it.pid))).collect();
        let (free_pages, ram_disk_pages) = (system::info().free_pages, disk_bytes / PAGE as u64);
        let now = Kernel { free_pages, ram_disk_pages, processes };
        last.replace(now).filter(|before| Some(before) == last.as_ref()).ok_or("no rest".into())
    })?;
    control("start")?;
    system::await_boot().map(|()| kernel)
}
