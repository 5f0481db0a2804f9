//! Counts the boot, and cold, warm and hot starts from the launcher, and typing.
//!
//! system_server does the counting, as it does for `am start -W`: from the launcher's call until it
//! hears that the activity has resumed. This program sleeps in a call meanwhile.
//!
//! With `--traced` it only types, and takes one sample for a profile.
#![no_std]
#![no_main]

extern crate alloc;

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::time::Duration;

const APP: &str = "morula.hello";
/// Into a note. `input text` returns once a character is on the screen.
const TYPED: &str = "Buy milk, eggs and a café crème on the way home";
const ROUNDS: usize = 21;
/// For all that follows a step to be over before the next.
const REST: Duration = Duration::from_millis(100);

rt::main!(main);

fn main() -> Result<(), String> {
    if rt::args().nth(1) == Some("--traced") {
        return type_one_traced();
    }
    let counts_instructions = sys::system_info()
        .is_ok_and(|machine| machine.emulated != 0 && machine.counts_instructions != 0);
    let (label, property) = if counts_instructions {
        ("Instructions: ", "instructions")
    } else {
        ("Cycles: ", "cycles")
    };
    let open = |metric: &str, option: &str, state: &str| {
        let report = run("activity", &format!("open {option}{APP}"))?;
        let count = report.lines().find_map(|line| line.strip_prefix(label)?.split(' ').next());
        let count = count.filter(|_| report.contains(state));
        stdio::println!(
            "sample {metric} {}",
            count.ok_or_else(|| format!("not {state}:\n{report}"))?
        );
        Ok::<_, String>(())
    };
    // The display may be a moment behind the launcher.
    rt::thread::sleep(REST);
    let has_screen = run("window", "size").is_ok();
    for _ in 0..ROUNDS {
        if has_screen {
            run("activity", &format!("force-stop {APP}"))?;
            open("cold_start_first_frame", "--frame ", "COLD")?;
        }
        run("activity", &format!("force-stop {APP}"))?;
        open("cold_start", "", "COLD")?;
        // Back destroys an activity that the launcher did not start, and leaves its process.
        run("activity", &format!("start --activity-clear-task -n {APP}/.Main"))?;
        run("input", "keyevent BACK")?;
        open("warm_start", "", "WARM")?;
        run("input", "keyevent HOME")?;
        open("hot_start", "", "HOT")?;
    }
    run("activity", &format!("force-stop {APP}"))?;
    run("activity", "start -W -n morula.notes/.Main")?;
    for character in TYPED.chars().filter(|_| has_screen) {
        let count = || {
            sys::counters().map(|it| if counts_instructions { it.instructions } else { it.cycles })
        };
        let (before, text) = (count(), format!("text {character}").replace("  ", " %s"));
        call("input", &text)?;
        let cost =
            count().and_then(|after| Ok(after - before?)).map_err(|error| error.to_string())?;
        stdio::println!("sample type_character {cost}");
        rt::thread::sleep(REST);
    }
    run("activity", "force-stop morula.notes")?;
    let boot = run("property", &format!("getprop ro.boottime.home.{property}"))?;
    stdio::println!("sample boot_to_launcher {}", boot.trim());
    Ok(())
}

fn type_one_traced() -> Result<(), String> {
    run("activity", "start -W -n morula.notes/.Main")?;
    run("input", "text Buy%smil")?;
    sys::trace_start(sys::trace::Mode::Switches).map_err(|error| error.to_string())?;
    rt::thread::sleep(REST);
    // The profile is of what lies between two readings.
    sys::core_instructions();
    call("input", "text k")?;
    sys::core_instructions();
    Ok(())
}

/// As [`call`], and then rests.
fn run(service: &str, command: &str) -> Result<String, String> {
    call(service, command).inspect(|_| rt::thread::sleep(REST))
}

/// Runs one of a service's shell commands, and returns what it printed.
fn call(service: &str, command: &str) -> Result<String, String> {
    let service = servicemanager::wait(service).map_err(|status| status.to_string())?;
    let words: Vec<_> = command.split(' ').collect();
    let (status, printed) = service.shell_command(&words).map_err(|error| error.to_string())?;
    if status == 0 { Ok(printed) } else { Err(format!("{command}: {printed}")) }
}
