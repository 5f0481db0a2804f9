use shell::report::{self, BinderUser};
use sys::binder::PendingCall;
use sys::{Name, Pid, ProcessInfo, Tid, Uid};

fn process(pid: u32, uid: u32, name: &str) -> ProcessInfo {
    ProcessInfo {
        pid: Pid(pid),
        parent: Pid(1),
        uid: Uid(uid),
        threads: 2,
        runnable: 0,
        oom_adj: 0,
        resident_pages: 30,
        private_pages: 10,
        name: Name::new(name),
    }
}

#[test]
fn ps_has_androids_users_and_one_row_a_process() {
    assert_eq!(
        report::ps(&[process(5, 1000, "system_server"), process(12, 10_003, "two\nrows")]),
        "USER           PID  PPID     RSS  THR S NAME\n\
         system           5     1     120    2 S system_server\n\
         u0_a3           12     1     120    2 S two\\x0Arows\n"
    );
}

#[test]
fn dumpsys_binder_says_who_waits_on_whom() {
    let call =
        |server| PendingCall { caller: Tid(8), callee: Pid(5), server: Tid(server), code: 3 };
    let user = |process, calls| BinderUser { process, state: Default::default(), calls };
    let report = report::binder(&[
        user(process(5, 1000, "server"), vec![]),
        user(process(7, 10_000, "app"), vec![call(6), call(0)]),
    ]);
    assert!(report.ends_with(
        "  app (pid 7, thread 8) waits on server (pid 5, thread 6), code 0x3\n  \
           app (pid 7, thread 8) waits on server (pid 5, queued), code 0x3\n"
    ));
}
