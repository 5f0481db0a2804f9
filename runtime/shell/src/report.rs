//! The tables of `ps`, `dumpsys meminfo` and `dumpsys binder`.

use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::cmp::Reverse;
use link::Printable;
use sys::binder::{PendingCall, ProcessState};
use sys::{ProcessInfo, SystemInfo, Uid};

const PAGE_KIB: u64 = sys::layout::PAGE as u64 / 1024;

/// Android's name for a uid.
fn user(uid: Uid) -> String {
    match uid {
        Uid::ROOT => "root".into(),
        Uid::SYSTEM => "system".into(),
        _ if uid.is_system() => uid.to_string(),
        _ => format!("u0_a{}", uid.0 - Uid::FIRST_APP.0),
    }
}

fn name(process: &ProcessInfo) -> Printable<'_> {
    Printable(process.name.as_str().as_bytes())
}

fn kib(pages: impl Into<u64>) -> u64 {
    pages.into() * PAGE_KIB
}

/// `ps`.
pub fn ps(processes: &[ProcessInfo]) -> String {
    let mut table = String::from("USER           PID  PPID     RSS  THR S NAME\n");
    for process @ ProcessInfo { pid, parent, threads, .. } in processes {
        let (user, rss, name) = (user(process.uid), kib(process.resident_pages), name(process));
        let state = if process.runnable > 0 { 'R' } else { 'S' };
        table += &format!("{user:12} {pid:5} {parent:5} {rss:7} {threads:4} {state} {name}\n");
    }
    table
}

/// `dumpsys meminfo`.
pub fn meminfo(system: &SystemInfo, processes: &[ProcessInfo]) -> String {
    let mut largest_first: Vec<_> = processes.iter().collect();
    largest_first.sort_by_key(|process| Reverse(process.private_pages));
    let mut table = String::from("Applications Memory Usage (in Kilobytes):\n");
    table += "  Private       RSS   Adj Process\n";
    for process @ ProcessInfo { pid, oom_adj, .. } in largest_first {
        let (private, rss) = (kib(process.private_pages), kib(process.resident_pages));
        table += &format!("{private:8}K {rss:8}K {oom_adj:5} {} (pid {pid})\n", name(process));
    }
    let (total, free) = (kib(system.total_pages), kib(system.free_pages));
    let (heap, heap_used) = (system.heap_bytes / 1024, system.heap_used_bytes / 1024);
    table += &format!("\nTotal RAM: {total}K\n Free RAM: {free}K\n Used RAM: {}K\n", total - free);
    table + &format!("Kernel heap: {heap_used}K used of {heap}K\n")
}

/// A process as `dumpsys binder` sees it.
#[allow(missing_docs)]
pub struct BinderUser {
    pub process: ProcessInfo,
    pub state: ProcessState,
    /// The calls that it waits on.
    pub calls: Vec<PendingCall>,
}

/// `dumpsys binder`.
pub fn binder(users: &[BinderUser]) -> String {
    let mut table =
        String::from("  PID NODES HANDLES LINKS BUFFERS   BYTES QUEUED IDLE/POOL/MAX NAME\n");
    let mut waits = String::new();
    for BinderUser { process, state, calls } in users {
        let ProcessState { nodes, handles, links, buffers, buffer_bytes, queued, .. } = state;
        let (pid, name) = (process.pid, name(process));
        let pool = format!("{}/{}/{}", state.pool_idle, state.pool_threads, state.pool_max);
        table += &format!("{pid:5} {nodes:5} {handles:7} {links:5} {buffers:7} {buffer_bytes:7} ");
        table += &format!("{queued:6} {pool:>13} {name}\n");
        for PendingCall { caller, callee, server, code } in calls {
            let callee_name = (users.iter().find(|user| user.process.pid == *callee))
                .map_or(Printable(b"?"), |user| self::name(&user.process));
            let by = if server.0 == 0 { "queued".into() } else { format!("thread {server}") };
            waits += &format!("  {name} (pid {pid}, thread {caller}) waits on ");
            waits += &format!("{callee_name} (pid {callee}, {by}), code {code:#x}\n");
        }
    }
    table + "\nUnanswered calls:\n" + if waits.is_empty() { "  none\n" } else { &waits }
}
