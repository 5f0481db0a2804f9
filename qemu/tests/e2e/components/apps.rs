//! The notes and the clock.

use crate::harness::{assert_in_order, boot, number_after};

const NOTES: &str = "--uri content://morula.notes/notes";
const TIMER: &str = "morula.clock/.TimerService";

#[test]
fn notes_are_added_found_changed_and_tidied_from_the_shell() {
    let mut device = boot();
    assert_eq!(device.pid("morula.notes"), None);
    let both = format!("content insert {NOTES} --bind text:s:milk; content query {NOTES}");
    assert_eq!(device.ok(&both), "Row: 0 _id=1, text=milk\n");
    let steps = ["morula.notes/.NotesProvider: onCreate", "morula.notes: Application.onCreate"];
    assert_in_order(&device.ok("logcat -d"), &steps);

    let add = "am broadcast -a morula.notes.ADD";
    let added = device.ok(&format!("{add} --es android.intent.extra.TEXT 'tea: 2, green'"));
    assert!(added.ends_with("result=-1, data=\"content://morula.notes/notes/2\"\n"), "{added}");
    assert!(device.ok(add).contains("result=0, data=\"android.intent.extra.TEXT is missing\""));

    // They outlive the process.
    device.ok("am force-stop morula.notes");
    let query = format!("content query {NOTES} --projection text --sort 'text DESC'");
    assert_eq!(device.ok(&query), "Row: 0 text=tea: 2, green\nRow: 1 text=milk\n");
    device.ok(&format!("content update {NOTES} --bind text:s:milk --where \"text LIKE 't%'\""));
    device.ok("am start-service -n morula.notes/.TidyService");
    assert!(device.await_log("TidyService: onDestroy").contains("Repeated notes removed: 1"));
    assert_eq!(device.ok(&format!("content query {NOTES}/1")), "Row: 0 _id=1, text=milk\n");
    device.ok(&format!("content delete {NOTES} --where 'text = ?' --where-arg milk"));
    assert_eq!(device.ok(&query), "No result found.\n");

    for (mistake, cause) in [
        ("query --uri content://nobody", "authority nobody"),
        ("query --uri content://morula.notes/other", "unknown URI"),
        ("query --uri notes", "not a content://"),
        (&format!("query {NOTES} --where 'colour = 1'"), "colour"),
        (&format!("insert {NOTES} --bind text:n:"), "text"),
        (&format!("insert {NOTES} --bind text=milk"), "Binding not well formed"),
    ] {
        let error = device.fails(&format!("content {mistake}"));
        assert!(error.contains(cause), "{mistake}: {error}");
    }
}

#[test]
fn the_clocks_timer_comes_back_after_a_kill_and_rings() {
    let mut device = boot();
    device.ok(&format!("am start-service -n {TIMER}"));
    device.until("dumpsys activity services", |dump| dump.contains("isForeground=true"));
    let first = device.pid("morula.clock").unwrap();
    device.ok(&format!("logcat -c; kill -9 {first}"));

    let log = device.await_log("The timer has");
    let (create, start) = (format!("{TIMER}: onCreate"), format!("{TIMER}: onStartCommand"));
    assert_in_order(&log, &[&format!("restart of {TIMER} in 1000 ms"), &create, &start]);
    assert!((200_000..299_000).contains(&number_after(&log, "The timer has")), "{log}");
    assert_ne!(device.pid("morula.clock").unwrap(), first);

    device.ok(&format!("am start-service -n {TIMER} --ei seconds 0"));
    assert_in_order(&device.await_log("onDestroy"), &["Time is up", "onDestroy"]);
}
