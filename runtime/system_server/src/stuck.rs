//! Says where a process that does not answer is stuck, and whom it is waiting on.

use alloc::{string::String, vec, vec::Vec};
use bytemuck::Zeroable;
use sys::binder::PendingCall;
use sys::limits::LOG_RECORD_BYTES;
use sys::log::{Buffer, Cursor};
use sys::{Instant, Name, Pid};

/// A report follows this many processes, and this many calls of each.
const MAX_PROCESSES: usize = 8;
const MAX_CALLS: usize = 8;

/// Logs the calls that `first` waits on, then those that their servers wait on, and so on.
pub fn explain(tag: &str, first: Pid) {
    let mut chain: Vec<Pid> = vec![first];
    for place in 0..MAX_PROCESSES {
        let Some(&pid) = chain.get(place) else { break };
        let mut room = [PendingCall::zeroed(); MAX_CALLS];
        let calls = sys::binder_info(pid, &mut room).map_or(&[][..], |(_, calls)| calls);
        if calls.is_empty() {
            log::error!(target: tag, "  {} (pid {pid}) waits on no other process", name(pid).as_str());
        }
        for &PendingCall { caller, callee, code, .. } in calls {
            log::error!(
                target: tag,
                "  {} (pid {pid}, thread {caller}) waits on {} (pid {callee}), in a call with code {code}",
                name(pid).as_str(),
                name(callee).as_str(),
            );
            if !chain.contains(&callee) {
                chain.push(callee);
            }
        }
    }
}

/// Logs the last callback that the framework has logged the start of, on an app's main thread. The one
/// that is overdue may only be waiting behind that.
pub fn name_last_callback(tag: &str, pid: Pid) {
    let (mut cursor, mut bytes, mut last) = (Cursor::default(), [0; LOG_RECORD_BYTES], None);
    let now = sys::now();
    while let Ok(header) = sys::log_read(Buffer::Main, &mut cursor, &mut bytes, Instant::PAST)
        && header.time <= now
    {
        let record = &bytes[..header.len.into()];
        let (owner, text) = record.split_at(record.len().min(header.tag_len.into()));
        let name = text.strip_prefix(b"Application.").unwrap_or(text);
        let is_callback = name.starts_with(b"on") && name.iter().all(u8::is_ascii_alphabetic);
        if (header.pid, header.tid.0) == (pid, pid.0) && is_callback {
            last = Some([text, owner].map(|it| String::from_utf8_lossy(it).into_owned()));
        }
    }
    if let Some([callback, owner]) = last {
        log::error!(target: tag, "  the last callback that it began is {callback} of {owner}");
    }
}

fn name(pid: Pid) -> Name {
    sys::process_info(pid)
        .ok()
        .filter(|info| info.pid == pid)
        .map_or(Name::new("?"), |info| info.name)
}
