use shell::logcat::{Action, BadArgument, Request};
use sys::Pid;
use sys::log::{Buffer, Level};

fn parse(line: &str) -> Result<Request<'_>, BadArgument<'_>> {
    Request::parse(&line.split_whitespace().collect::<Vec<_>>())
}

#[test]
fn filters_are_androids() {
    let records = [(1, "a", Level::Debug), (1, "a", Level::Error), (2, "b", Level::Warn)];
    for (line, expected) in [
        ("", [true, true, true]),
        ("-s a", [true, true, false]),
        ("-s a:i,b", [false, true, true]),
        ("*:W", [false, true, true]),
        ("a:V a:S", [false, false, true]),
        ("b:W *:S", [false, false, true]),
        ("--pid=2", [false, false, true]),
    ] {
        let request = parse(line).unwrap();
        let shown =
            records.map(|(pid, tag, level)| request.shows(Pid(pid), tag.as_bytes(), level as u8));
        assert_eq!(shown, expected, "{line}");
    }
}

#[test]
fn options_choose_the_logs_and_what_to_do() {
    let chosen = |line| parse(line).map(|request| (request.action, request.buffers));
    assert_eq!(chosen("-v threadtime"), Ok((Action::Follow, vec![Buffer::Main])));
    assert_eq!(chosen("-b kernel -d"), Ok((Action::Dump, vec![Buffer::Kernel])));
    assert_eq!(chosen("-c -b main,all"), Ok((Action::Clear, vec![Buffer::Main, Buffer::Kernel])));
    assert_eq!(chosen("-t 5 -d"), Ok((Action::Tail(5), vec![Buffer::Main])));
    assert_eq!(chosen("-m some"), Err(BadArgument::Number("some")));
    assert_eq!(chosen("-b"), Err(BadArgument::NoValue("-b")));
    assert_eq!(chosen("-b radio"), Err(BadArgument::Buffer("radio")));
    assert_eq!(chosen("-x"), Err(BadArgument::Option("-x")));
    assert_eq!(chosen("a:Q"), Err(BadArgument::Filter("a:Q")));
}

#[test]
fn the_crash_buffer_has_only_crashes() {
    let shown = |buffers, level: Level| {
        Request::parse(&["-b", buffers]).unwrap().shows(Pid(1), b"app", level as u8)
    };
    assert!(shown("crash", Level::Fatal) && !shown("crash", Level::Error));
    assert!(shown("crash,main", Level::Info) && shown("main,crash", Level::Info));
}
