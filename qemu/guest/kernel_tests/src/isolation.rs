//! What one process can see and do of the kernel and of others.

use crate::raw::{self, peek, poke};
use crate::support::{
    AN_APP, FINE, SCRATCH, as_app, eventually, finish, nap, scratch, start, stop,
};
use binder::SharedMemory;
use core::hint::black_box;
use sys::binder::{Adjust, ProcessState};
use sys::layout::{END, PAGE, RECEIVE_BUFFER, SHARED};
use sys::{
    Access, DeviceId, Error, ExitStatus::Faulted, Fault, Handle, Instant, Pid, Priority, Uid,
};

crate::cases![
    parent_and_child_do_not_see_each_others_writes,
    a_fork_stops_the_writes_of_other_cores,
    a_child_inherits_no_handle_buffer_or_shared_memory,
    the_kernel_and_other_processes_cannot_be_read,
    code_cannot_be_written_nor_data_run,
    privileged_instructions_are_fatal,
    privileged_calls_are_refused_to_apps,
    a_stack_overflow_is_reported,
    protect_and_unmap_reach_other_cores,
    a_reused_asid_shows_nothing_of_its_last_owner,
    wild_pointers_get_errors,
];

const KERNEL: [usize; 3] = [0xFFFF_FFFF_C000_0000, 0xFFFF_FF80_4008_0000, 0xFFFF_FF80_0008_0000];

fn parent_and_child_do_not_see_each_others_writes() {
    scratch(3);
    (0..3).for_each(|page| poke(SCRATCH + page * PAGE, 1));
    let child = start(|| {
        poke(SCRATCH, 2);
        // The kernel's own writes must not go through either.
        assert_eq!(raw::failing(0, sys::Syscall::SystemInfo, &[0, (SCRATCH + PAGE) as u64])[0], 0);
        nap();
        assert_eq!((peek(SCRATCH), peek(SCRATCH + 2 * PAGE)), (2, 1));
    });
    poke(SCRATCH + 2 * PAGE, 3);
    assert_eq!(finish(child), FINE);
    assert_eq!([0, 1, 2].map(|page| peek(SCRATCH + page * PAGE)), [1, 1, 3]);
}

fn count_for_ever() {
    for count in 1.. {
        poke(SCRATCH, count);
    }
}

/// Starts a thread that counts in the scratch page for ever.
fn start_counting() {
    scratch(1);
    rt::thread::start(count_for_ever).unwrap();
    eventually(|| peek(SCRATCH) > 0);
}

fn a_fork_stops_the_writes_of_other_cores() {
    start_counting();
    for _ in 0..20 {
        let child = start(|| {
            let at_first = peek(SCRATCH);
            nap();
            assert_eq!(peek(SCRATCH), at_first);
        });
        assert_eq!(finish(child), FINE);
    }
}

fn a_child_inherits_no_handle_buffer_or_shared_memory() {
    let service = servicemanager::check(stdio::SERVICE).unwrap().unwrap();
    let (memory, node) = (SharedMemory::new(PAGE).unwrap(), sys::node_create(1).unwrap());
    let handles = [service.handle().unwrap(), memory.handle()].map(Handle);
    let mapped = SHARED.end - PAGE;
    sys::memory_map(handles[1], 0, mapped, PAGE, Access::Write).unwrap();
    let child = start(|| {
        assert_eq!(
            sys::binder_info(sys::identity().pid, &mut []).unwrap().0,
            ProcessState::default()
        );
        for handle in handles {
            assert_eq!(sys::handle_adjust(handle, Adjust::AcquireStrong), Err(Error::BadHandle));
        }
        assert_eq!(sys::node_destroy(node), Err(Error::NotFound));
    });
    assert_eq!(finish(child), FINE);
    for address in [mapped, RECEIVE_BUFFER.start] {
        peek(address);
        assert_eq!(as_app(|| _ = peek(address)), Faulted(Fault::BadRead));
    }
}

fn the_kernel_and_other_processes_cannot_be_read() {
    let other = start(|| {
        scratch(1);
        count_for_ever();
    });
    nap();
    for address in KERNEL.into_iter().chain([0, SCRATCH, END, 0x4008_0000]) {
        assert_eq!(as_app(|| _ = peek(address)), Faulted(Fault::BadRead), "{address:#x}");
        assert_eq!(as_app(|| poke(address, 0)), Faulted(Fault::BadWrite), "{address:#x}");
        assert_eq!(as_app(|| raw::jump(address)), Faulted(Fault::BadJump), "{address:#x}");
    }
    stop(other);
}

fn code_cannot_be_written_nor_data_run() {
    const RET: u64 = 0xD65F_03C0;
    let code = nap as fn() as usize & !(PAGE - 1);
    assert_eq!(as_app(|| poke(code, RET)), Faulted(Fault::BadWrite));
    assert_eq!(raw::protect(code, PAGE, Access::Write), Err(Error::PermissionDenied));
    scratch(1);
    poke(SCRATCH, RET);
    raw::protect(SCRATCH, PAGE, Access::Read).unwrap();
    assert_eq!(as_app(|| raw::jump(SCRATCH)), Faulted(Fault::BadJump));
}

fn privileged_instructions_are_fatal() {
    assert_eq!(as_app(raw::mask_interrupts), Faulted(Fault::IllegalInstruction));
    assert_eq!(as_app(raw::stop_the_counters), Faulted(Fault::IllegalInstruction));
}

fn privileged_calls_are_refused_to_apps() {
    let parent = sys::identity().pid;
    let attempts = || {
        let refusals = [
            raw::fork(|| 0).err(),
            sys::specialize(Uid::ROOT, "root").err(),
            sys::kill(parent).err(),
            sys::set_oom_adj(sys::identity().pid, -1000, Priority::MAX).err(),
            sys::set_priority(Priority::SYSTEM).err(),
            sys::boot_image(0, PAGE).err(),
            sys::device_claim(DeviceId(0), SHARED.end - PAGE).err(),
            sys::console_write(b"!").err(),
            sys::console_read(&mut [0], Instant::PAST).err(),
            sys::log_clear(sys::log::Buffer::Main).err(),
            sys::binder_info(parent, &mut []).err(),
        ];
        assert_eq!(refusals, [Some(Error::PermissionDenied); _]);
        assert_eq!(sys::process_info(Pid::INIT).unwrap().uid, AN_APP);
    };
    assert_eq!(as_app(attempts), FINE);
    assert_eq!(sys::kill(Pid::INIT), Err(Error::PermissionDenied));
}

fn a_stack_overflow_is_reported() {
    fn descend(depth: u64) -> u64 {
        let frame = black_box([depth; 32]);
        if black_box(true) { descend(depth + 1) + black_box(frame)[0] } else { 0 }
    }
    assert_eq!(as_app(|| _ = descend(0)), Faulted(Fault::StackOverflow));
    let on_a_thread = || _ = rt::thread::spawn(|| descend(0)).unwrap().join();
    assert_eq!(as_app(on_a_thread), Faulted(Fault::StackOverflow));
}

fn protect_and_unmap_reach_other_cores() {
    let changes: [fn() -> sys::Result<()>; 2] =
        [|| raw::protect(SCRATCH, PAGE, Access::Read), || raw::unmap(SCRATCH, PAGE)];
    for change in changes {
        let body = || {
            start_counting();
            change().unwrap();
            eventually(|| false);
        };
        assert_eq!(as_app(body), Faulted(Fault::BadWrite));
    }
}

/// Each child has the slot, and so the ASID, of the one before.
fn a_reused_asid_shows_nothing_of_its_last_owner() {
    for _ in 0..10 {
        assert_eq!(as_app(start_counting), FINE);
        assert_eq!(as_app(|| _ = peek(SCRATCH)), Faulted(Fault::BadRead));
        let fresh = || {
            scratch(1);
            assert_eq!(peek(SCRATCH), 0);
        };
        assert_eq!(as_app(fresh), FINE);
    }
}

fn wild_pointers_get_errors() {
    use sys::Syscall::*;
    scratch(1);
    for wild in KERNEL.into_iter().chain([0, SCRATCH + PAGE - 2, END, usize::MAX - 3]) {
        let wild = wild as u64;
        let calls: [(_, &[u64]); 8] = [
            (SystemInfo, &[0, wild]),
            (Counters, &[0, wild]),
            (ProcessInfo, &[1, wild]),
            (BinderInfo, &[1, wild]),
            (Specialize, &[0, wild, 8]),
            (ConsoleWrite, &[wild, 8]),
            (LogWrite, &[2, wild, 8]),
            (LogRead, &[0, 0, wild, wild]),
        ];
        for (call, arguments) in calls {
            let error = raw::failing(0, call, arguments)[0];
            assert_eq!(error, Error::BadAddress as u64, "{call:?} {wild:#x}");
        }
    }
    for wild in [0, RECEIVE_BUFFER.start, END, KERNEL[0], usize::MAX - PAGE + 1] {
        assert_eq!([sys::map(wild, PAGE), raw::unmap(wild, PAGE)], [Err(Error::BadAddress); 2]);
    }
}
