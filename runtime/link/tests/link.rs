//! The two ends against each other, over a line that loses, damages and interrupts.

use link::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CHANNEL: Channel = Channel(7);

fn wire(messages: &[Message]) -> Vec<u8> {
    let (mut encoder, mut wire) = (Encoder::default(), Vec::new());
    for &message in messages {
        encoder.encode(CHANNEL, message, &mut wire);
    }
    wire
}

/// The messages as `Debug` prints them, and all bytes that were not in a good frame.
fn decode(wire: &[u8]) -> (Vec<String>, Vec<u8>) {
    let (mut decoder, mut messages, mut stray) = (Decoder::default(), Vec::new(), Vec::new());
    for &byte in wire {
        match decoder.push(byte) {
            Some(Event::Frame(frame)) => messages.push(format!("{:?}", frame.message)),
            Some(Event::Text(byte)) => stray.push(byte),
            Some(Event::Damaged(bytes)) => stray.extend(bytes.iter().chain(b"?")),
            None => {}
        }
    }
    (messages, stray)
}

fn printed(messages: &[Message]) -> Vec<String> {
    messages.iter().map(|message| format!("{message:?}")).collect()
}

fn every_kind(bytes: &[u8], n: u64) -> Vec<Message<'_>> {
    let (nonce, small) = (n as u32, n as u8);
    let platform = Platform::EmulatedCounting;
    vec![
        Message::Hello { nonce },
        Message::Welcome { nonce, version: small, platform, build_id: n },
        Message::Goodbye(Farewell::Damaged),
        Message::Ack(Sequence(small)),
        Message::Script(bytes),
        Message::Run,
        Message::Terminal { columns: n as u16 },
        Message::Done(small),
        Message::Input(bytes),
        Message::Want(nonce),
        Message::Close,
        Message::Output(Stream::Stdout, bytes),
        Message::Output(Stream::Stderr, bytes),
        Message::KernelLog(Origin { micros: n, pid: nonce, tid: !nonce }, bytes),
        Message::Exit(small),
    ]
}

/// Rich in the bytes that mean something on the line.
fn bytes(max: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![any::<u8>(), 0xFDu8.., Just(b'\n')], 0..=max)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn every_message_arrives_as_sent(payload in bytes(200), n: u64) {
        let messages = every_kind(&payload, n);
        prop_assert_eq!(decode(&wire(&messages)), (printed(&messages), vec![]));
    }

    #[test]
    fn any_noise_is_over_by_the_next_greeting(noise in bytes(3000), n: u64) {
        let messages = every_kind(b"x", n);
        let (decoded, _) = decode(&[noise, wire(&messages)].concat());
        prop_assert_eq!(decoded, printed(&messages));
    }

    #[test]
    fn damage_is_noticed_and_invents_nothing(
        payload in bytes(40),
        at: prop::sample::Index,
        flip in 0u8..,
    ) {
        let messages = every_kind(&payload, 5);
        let mut wire = wire(&messages);
        let at = at.index(wire.len() - 1);
        if flip == 0 { wire.remove(at); } else { wire[at] ^= flip; }
        let ((decoded, stray), sent) = (decode(&wire), printed(&messages));
        prop_assert!(decoded.iter().all(|message| sent.contains(message)));
        prop_assert!(!stray.is_empty() || decoded == sent);
    }

    #[test]
    fn a_panic_is_readable_wherever_it_breaks_in(payload in bytes(40), at: prop::sample::Index) {
        let wire = wire(&every_kind(&payload, 5));
        let (_, stray) = decode(&[&wire[..at.index(wire.len())], b"\nkernel panic: no\n"].concat());
        prop_assert!(stray.ends_with(b"kernel panic: no\n"));
    }

    #[test]
    fn the_window_never_outgrows_the_ring(steps in vec((0..=MAX_PAYLOAD, any::<bool>()), 0..60)) {
        let (mut encoder, mut window) = (Encoder::default(), Window::default());
        let mut ring = std::collections::VecDeque::new();
        for (len, shell_reads) in steps {
            if window.is_open() {
                let mut wire = Vec::new();
                let sequence = encoder.encode(CHANNEL, Message::Input(&vec![0xFE; len]), &mut wire);
                window.sent(sequence, wire.len());
                ring.push_back((sequence, wire.len()));
            }
            prop_assert!(ring.iter().map(|frame| frame.1).sum::<usize>() <= WINDOW_BYTES);
            if let Some((sequence, _)) = ring.pop_front_if(|_| shell_reads) {
                window.acknowledged(sequence);
            }
            prop_assert!(window.is_open() || !ring.is_empty());
        }
    }
}

#[test]
fn the_largest_message_fits() {
    let messages = every_kind(&[0xFF; MAX_PAYLOAD], u64::MAX);
    assert_eq!(decode(&wire(&messages)).0, printed(&messages));
}

#[test]
fn a_frame_past_the_limit_is_refused_before_its_end() {
    let mut decoder = Decoder::default();
    let start = wire(&[Message::Run])[0];
    let mut endless = [start].into_iter().chain([b'a'; 2 * MAX_PAYLOAD]);
    assert!(endless.any(|byte| matches!(decoder.push(byte), Some(Event::Damaged(_)))));
}

#[test]
fn a_frame_lost_whole_is_noticed() {
    let messages = [Message::Script(b"echo "), Message::Script(b"x; "), Message::Run];
    let (first, two, all) = (wire(&messages[..1]), wire(&messages[..2]), wire(&messages));
    let (decoded, stray) = decode(&[&first, &all[two.len()..]].concat());
    assert_eq!(decoded, printed(&messages[..1]));
    assert!(!stray.is_empty());
}

#[test]
fn text_in_any_language_stays_text() {
    let text = "naïve 日本語 🦀\r\n".as_bytes();
    assert_eq!(decode(text), (vec![], text.to_vec()));
}

fn log_lines(micros: u64, tag: &[u8], message: &[u8]) -> String {
    LogLines { origin: Origin { micros, pid: 7, tid: 123 }, level: 'I', tag, message }.to_string()
}

#[test]
fn log_lines_look_like_androids() {
    let line = log_lines(61_234_999, b"init", b"up\n");
    assert_eq!(line, "01-01 00:01:01.234     7   123 I init    : up\n");
    assert!(log_lines(59 * 86_400_000_000, b"", b"").starts_with("03-01 00:00:00.000"));
    assert!(log_lines(364 * 86_400_000_000, b"", b"").starts_with("12-31 "));
}

#[test]
fn a_record_can_neither_drive_the_terminal_nor_forge_a_line() {
    let prefix = r"01-01 00:00:00.000     7   123 I long\x0Atag: ";
    let lines = log_lines(0, b"long\ntag", b"\x1b[2J\r\xfe\xc2\x9b\n\xc3\xa9");
    assert_eq!(lines, format!("{prefix}\\x1B[2J\\x0D\\xFE\\x9B\n{prefix}é\n"));
}
