//! Says whom a process that does not answer is waiting on.

use alloc::{vec, vec::Vec};
use bytemuck::Zeroable;
use sys::binder::PendingCall;
use sys::{Name, Pid};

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

fn name(pid: Pid) -> Name {
    sys::process_info(pid)
        .ok()
        .filter(|info| info.pid == pid)
        .map_or(Name::new("?"), |info| info.name)
}
