use link::{Channel, Decoder, Encoder, Event, Farewell, Message, Origin, Platform, Stream};
use proptest::prelude::*;
use shell::console::{Console, JobId, NoThread, Port};
use shell::editor::PROMPT;
use shell::eval::Outcome;

#[derive(Default)]
struct Fake {
    line: Vec<u8>,
    started: Vec<(JobId, String, u8)>,
    input: Vec<Vec<u8>>,
    cancelled: Vec<JobId>,
}

impl Port for Fake {
    fn write(&mut self, bytes: &[u8]) {
        self.line.extend(bytes);
    }

    fn start(&mut self, job: JobId, script: String, status: u8) -> Result<(), NoThread> {
        self.started.push((job, script, status));
        Ok(())
    }

    fn input(&mut self, _: JobId, bytes: &[u8]) {
        self.input.push(bytes.into());
    }

    fn cancel(&mut self, job: JobId) {
        self.cancelled.push(job);
    }
}

/// The console, and the host's end of its line.
struct Rig {
    console: Console<Fake>,
    encoder: Encoder,
    decoder: Decoder,
}

impl Rig {
    fn plain(script: Option<&str>) -> Self {
        let console = Console::new(Fake::default(), Platform::Emulated, 7, script.map(Into::into));
        Self { console, encoder: Encoder::default(), decoder: Decoder::default() }
    }

    fn framed() -> Self {
        let mut rig = Self::plain(None);
        rig.send(0, &[Message::Hello { nonce: 1 }]);
        rig.messages();
        rig
    }

    fn wire(&mut self, channel: u8, messages: &[Message]) -> Vec<u8> {
        let mut wire = Vec::new();
        for &message in messages {
            self.encoder.encode(Channel(channel), message, &mut wire);
        }
        wire
    }

    fn send(&mut self, channel: u8, messages: &[Message]) {
        let wire = self.wire(channel, messages);
        self.console.receive(&wire);
    }

    fn job(&mut self, script: &str, status: u8) -> JobId {
        let started = self.console.port().started.remove(0);
        assert_eq!((started.1.as_str(), started.2), (script, status));
        started.0
    }

    fn text(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.console.port().line)).into()
    }

    /// All but acknowledgements, as "channel message".
    fn messages(&mut self) -> Vec<String> {
        let line = std::mem::take(&mut self.console.port().line);
        let messages = line.into_iter().filter_map(|byte| match self.decoder.push(byte)? {
            Event::Frame(frame) => Some(format!("{} {:?}", frame.channel.0, frame.message)),
            _ => None,
        });
        messages.filter(|message| !message.contains("Ack")).collect()
    }
}

#[test]
fn keys_typed_ahead_wait_for_the_job() {
    let mut rig = Rig::plain(None);
    rig.console.receive(b"one\rtwo\r");
    let job = rig.job("one", 0);
    rig.console.output(job, Stream::Stdout, b"a\nb");
    rig.console.finish(job, Outcome::Done(5));
    rig.job("two", 5);
    assert_eq!(rig.text(), format!("{PROMPT}one\r\na\r\nb\r\n{PROMPT}two\r\n"));
}

#[test]
fn an_interrupted_job_is_never_heard_from_again() {
    let mut rig = Rig::plain(Some("stuck"));
    let stuck = rig.job("stuck", 0);
    rig.console.receive(b"dropped\r\x03next\r");
    rig.job("next", 130);
    rig.console.output(stuck, Stream::Stdout, b"late");
    rig.console.finish(stuck, Outcome::Done(0));
    assert_eq!(rig.console.port().cancelled, [stuck]);
    assert_eq!(rig.text(), format!("^C\r\n{PROMPT}next\r\n"));
}

#[test]
fn channels_run_side_by_side() {
    let mut rig = Rig::framed();
    rig.send(1, &[Message::Script(b"o"), Message::Script(b"ne"), Message::Run]);
    rig.send(2, &[Message::Script(b"two"), Message::Run]);
    let (one, two) = (rig.job("one", 0), rig.job("two", 0));
    rig.console.output(two, Stream::Stderr, &[255]);
    rig.console.finish(two, Outcome::Done(1));
    rig.send(1, &[Message::Close]);
    assert_eq!(rig.messages(), ["2 Output(Stderr, [255])", "2 Done(1)", "1 Exit(130)"]);
    assert_eq!(rig.console.port().cancelled, [one]);
}

#[test]
fn a_job_gets_only_the_input_that_it_asked_for() {
    let mut rig = Rig::framed();
    rig.send(1, &[Message::Run, Message::Input(b"early")]);
    let job = rig.job("", 0);
    rig.console.want(job, 3);
    rig.send(1, &[Message::Input(b"ab")]);
    rig.console.want(job, 3);
    rig.send(1, &[Message::Input(b"cd"), Message::Input(b"c"), Message::Input(b"")]);
    assert_eq!(rig.messages(), ["1 Want(3)"]);
    assert_eq!(rig.console.port().input, [&b"ab"[..], b"c", b""]);
}

#[test]
fn only_a_new_greeting_ends_what_runs() {
    let mut rig = Rig::framed();
    rig.send(1, &[Message::Run, Message::Hello { nonce: 1 }]);
    let job = rig.job("", 0);
    assert_eq!(rig.console.port().cancelled, []);
    rig.send(0, &[Message::Hello { nonce: 2 }]);
    assert_eq!(rig.console.port().cancelled, [job]);
}

#[test]
fn a_terminal_gets_the_line_back() {
    let (mut left, mut vanished) = (Rig::framed(), Rig::framed());
    left.send(0, &[Message::Goodbye(Farewell::Detach)]);
    vanished.console.receive(b"\r");
    assert_eq!([left.text(), vanished.text()], [PROMPT; 2]);
}

#[test]
fn a_plain_terminal_is_sent_no_kernel_records() {
    let mut rig = Rig::plain(Some("logcat"));
    let job = rig.job("logcat", 0);
    assert!(rig.console.kernel_log(job, Origin { micros: 0, pid: 0, tid: 0 }, b"x").is_err());
    assert_eq!(rig.text(), "");
}

#[test]
fn a_script_past_the_limit_is_refused() {
    let mut rig = Rig::framed();
    rig.send(1, &[Message::Script(&[b'x'; 1024]); link::MAX_SCRIPT / 1024 + 2]);
    rig.send(1, &[Message::Run]);
    assert_eq!(rig.messages().last().unwrap(), "1 Done(2)");
    assert!(rig.console.port().started.is_empty());
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_script_that_lost_bytes_never_runs(at: prop::sample::Index, len in 1..20usize) {
        let mut rig = Rig::framed();
        let pieces = [b"echo ", b"kill "].map(|piece| Message::Script(piece));
        let mut wire = rig.wire(1, &pieces);
        let at = at.index(wire.len());
        wire.drain(at..wire.len().min(at + len));
        rig.console.receive(&wire);
        rig.send(1, &[Message::Script(b"7"), Message::Run]);
        prop_assert!(rig.console.port().started.is_empty());
        prop_assert_eq!(rig.messages(), ["0 Goodbye(Damaged)"]);
    }

    #[test]
    fn a_host_gets_through_after_any_noise(noise: Vec<u8>, framed: bool) {
        let mut rig = if framed { Rig::framed() } else { Rig::plain(None) };
        rig.console.receive(&noise);
        rig.console.port().started.clear();
        rig.send(1, &[Message::Hello { nonce: 2 }, Message::Script(b"ps"), Message::Run]);
        rig.job("ps", 0);
    }
}
