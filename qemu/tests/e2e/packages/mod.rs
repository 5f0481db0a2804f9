//! Packages on the running system, and `pm`.

mod access;
mod installs;
mod queries;

use crate::harness::{Device, hollow, number_after, repackage, signed};
use package::Contents;

/// The app in the image whose code these tests' packages have.
const MODEL: &str = "test.packages";
/// Two developers.
const OURS: u8 = 1;
const THEIRS: u8 = 2;

/// An app with a `.Probe` that takes orders, and with more beside and inside `<application>`.
pub fn app(name: &str, version: u64, beside: &str, inside: &str) -> Contents {
    let activities = "<activity a:name='.Probe' /><activity a:name='.Plain' />";
    let all = format!("{beside}<application>{activities}{inside}</application>");
    repackage(MODEL, name, version, &all)
}

/// An app with no more than that.
pub fn plain(name: &str, version: u64) -> Vec<u8> {
    signed(&app(name, version, "", ""), OURS)
}

/// The same, for a test that will not start it.
pub fn stub(name: &str, version: u64) -> Vec<u8> {
    signed(&hollow(app(name, version, "", "")), OURS)
}

/// Gives an app's `.Probe` an order, and returns its answer.
#[track_caller]
fn ask(device: &mut Device, package: &str, order: &str) -> String {
    let start = format!("am start --activity-clear-task -n {package}/.Probe --es do '{order}'");
    device.ok(&format!("logcat -c; {start}"));
    let log = device.await_log("answer: ");
    log.split_once("answer: ").unwrap().1.lines().next().unwrap().into()
}

#[track_caller]
fn uid_of(device: &mut Device, package: &str) -> u64 {
    number_after(&device.ok("pm list packages -U"), &format!("package:{package} uid:"))
}
