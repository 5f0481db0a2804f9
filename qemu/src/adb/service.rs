//! What a stream is opened for, and how its bytes are wrapped.

use link::Stream;

/// The kinds of record in version 2 of adb's shell protocol.
const STDIN: u8 = 0;
const STDOUT: u8 = 1;
const STDERR: u8 = 2;
const EXIT: u8 = 3;
const CLOSE_STDIN: u8 = 4;
/// adb's own records are far smaller.
const MAX_RECORD: usize = 1 << 20;

/// What `adb logcat` puts around the arguments.
const LOG_TAGS: (&str, &str) = ("export ANDROID_LOG_TAGS=\"", "\"; exec logcat");

/// A service that the shell can give.
#[derive(Debug, PartialEq, Eq)]
pub struct Service {
    /// The commands to run, or none for a terminal.
    pub script: Option<String>,
    pub wrapping: Wrapping,
}

impl Service {
    pub fn parse(name: &[u8]) -> Option<Self> {
        let (kind, script) = str::from_utf8(name).ok()?.trim_end_matches('\0').split_once(':')?;
        let has = |option| kind.split(',').any(|it| it == option);
        let script = match (kind.split(',').next()?, script) {
            ("shell", "") if has("raw") => Some("sh".into()),
            ("shell", "") => None,
            ("shell" | "exec", script) => Some(without_variables(script)),
            ("reboot", "") => Some("reboot".into()),
            _ => return None,
        };
        let wrapping = if has("v2") { Wrapping::Records(Vec::new()) } else { Wrapping::Bare };
        Some(Self { script, wrapping })
    }
}

/// The shell has no variables, so the filters that adb passes in one become arguments.
fn without_variables(script: &str) -> String {
    match script.strip_prefix(LOG_TAGS.0).and_then(|rest| rest.split_once(LOG_TAGS.1)) {
        Some(("" | "''", arguments)) => format!("logcat{arguments}"),
        Some((filters, arguments)) => format!("logcat {filters}{arguments}"),
        None => script.into(),
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Wrapping {
    /// Input and output as they are, with no status.
    Bare,
    /// Each a kind, a length and data. This is the part of one that has come so far.
    Records(Vec<u8>),
}

/// What a stream's data holds for the commands.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Unwrapped {
    pub input: Vec<u8>,
    pub ended: bool,
}

impl Wrapping {
    /// Returns nothing if the data is not in the protocol.
    pub fn unwrap(&mut self, data: Vec<u8>) -> Option<Unwrapped> {
        let Self::Records(pending) = self else {
            return Some(Unwrapped { input: data, ended: false });
        };
        pending.extend(data);
        let (mut rest, mut unwrapped) = (&pending[..], Unwrapped::default());
        while let Some((&[kind, a, b, c, d], after)) = rest.split_first_chunk() {
            let len =
                Some(u32::from_le_bytes([a, b, c, d]) as usize).filter(|&it| it <= MAX_RECORD);
            let Some((content, after)) = after.split_at_checked(len?) else { break };
            match kind {
                STDIN => unwrapped.input.extend(content),
                CLOSE_STDIN => unwrapped.ended = true,
                // The window's size.
                _ => {}
            }
            rest = after;
        }
        *pending = rest.to_vec();
        Some(unwrapped)
    }

    pub fn output(&self, stream: Stream, bytes: &[u8]) -> Vec<u8> {
        match (self, stream) {
            (Self::Bare, _) => bytes.into(),
            (_, Stream::Stdout) => record(STDOUT, bytes),
            (_, Stream::Stderr) => record(STDERR, bytes),
        }
    }

    pub fn exit(&self, status: u8) -> Vec<u8> {
        if *self == Self::Bare { Vec::new() } else { record(EXIT, &[status]) }
    }
}

fn record(kind: u8, content: &[u8]) -> Vec<u8> {
    [&[kind][..], &(content.len() as u32).to_le_bytes(), content].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn services_are_named_as_adb_names_them() {
        let script = |name: &str| Service::parse(name.as_bytes()).map(|service| service.script);
        let runs = |script: &str| Some(Some(script.to_owned()));
        assert_eq!(script("shell,v2,TERM=xterm,pty:\0"), Some(None));
        assert_eq!(script("exec:echo a:b\0"), runs("echo a:b"));
        assert_eq!(
            script("shell,v2:export ANDROID_LOG_TAGS=\"'a:I *:S'\"; exec logcat '-d'"),
            runs("logcat 'a:I *:S' '-d'")
        );
        assert_eq!(
            ["sync:", "reboot:bootloader", "tcp:80", "shell"].map(script),
            [const { None }; 4]
        );
    }

    #[test]
    fn a_huge_record_is_refused_at_its_header() {
        assert_eq!(Wrapping::Records(Vec::new()).unwrap(vec![STDIN, 0, 0, 0, 1]), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn records_may_be_cut_anywhere(first: Vec<u8>, second: Vec<u8>, size in 1..40usize) {
            let records = [(STDIN, &first[..]), (5, b"24x80"), (STDIN, &second), (CLOSE_STDIN, b"")];
            let wire = records.map(|(kind, content)| record(kind, content)).concat();
            let (mut wrapping, mut all) = (Wrapping::Records(Vec::new()), Unwrapped::default());
            for piece in wire.chunks(size) {
                prop_assert!(!all.ended);
                let Unwrapped { input, ended } = wrapping.unwrap(piece.into()).unwrap();
                all.input.extend(input);
                all.ended = ended;
            }
            prop_assert_eq!(all, Unwrapped { input: [first, second].concat(), ended: true });
        }

        #[test]
        fn only_a_shell_or_a_reboot_is_served(
            name in r#"(shell|exec|reboot|sync|,v2|,raw|[:, é\x00"']|export ANDROID_LOG_TAGS="){0,8}"#,
        ) {
            let known = ["shell", "exec", "reboot"].iter().any(|kind| name.starts_with(kind));
            prop_assert!(known || Service::parse(name.as_bytes()).is_none());
        }

        #[test]
        fn noise_gives_no_more_input_than_it_holds(noise in prop::collection::vec(0u8..6, 0..60)) {
            let unwrapped = Wrapping::Records(Vec::new()).unwrap(noise.clone());
            prop_assert!(unwrapped.is_none_or(|it| it.input.len() <= noise.len()));
        }
    }
}
