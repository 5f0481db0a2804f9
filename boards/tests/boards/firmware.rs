//! The mailbox and what comes through it, and the watchdog.

use boards::drivers::mailbox::{Mailbox, MailboxError, Tag};
use boards::drivers::power::PowerError;
use boards::io::TimedOut;
use boards::{Board, BringUpError, Framebuffer, Region};

use crate::fake::{BUFFER, Bus, pi4, spans};

fn brought_up(mut board: Board, answers: &[(u32, &[u32])]) -> (Board, Bus) {
    let bus = Bus::of(&board);
    answers.iter().for_each(|(tag, values)| bus.answer(*tag, values));
    bus.bring_up(&mut board).unwrap();
    (board, bus)
}

#[test]
fn the_firmware_has_the_last_word_on_the_first_gib() {
    let (pi3, _) = brought_up(Board::pi3_fallback(), &[]);
    assert_eq!(spans(&pi3.memory), [(0x1000, 0x3B40_0000)]);
    let (zero, _) = brought_up(Board::pi3_fallback(), &[(0x1_0005, &[0, 0x1800_0000])]);
    assert_eq!(spans(&zero.memory), [(0x1000, 0x1800_0000)]);
    let (pi4, _) = brought_up(pi4(), &[]);
    assert_eq!(spans(&pi4.memory), [(0x1000, 0x3B40_0000), (0x4000_0000, 0xFC00_0000)]);
}

#[test]
fn the_cores_are_set_to_their_highest_rate() {
    let (_, bus) = brought_up(pi4(), &[]);
    assert!(bus.state().messages.contains(&vec![(0x3_8002, vec![3, 1_400_000_000, 0])]));
}

#[test]
fn a_dead_firmware_still_leaves_a_console_and_memory() {
    let mut board = Board::pi3_fallback();
    let bus = Bus::of(&board);
    bus.state().mailbox = None;
    let error = bus.bring_up(&mut board).unwrap_err().to_string();
    assert_eq!(error, "cannot learn the size of RAM: timed out waiting for the firmware's reply");
    assert_eq!([0x24, 0x28, 0x30].map(|offset| bus.get(board.uart + offset)), [26, 3, 0x301]);
    assert_eq!((spans(&board.memory), board.framebuffer), (vec![(0x1000, 0x1C00_0000)], None));
}

#[test]
fn a_tag_that_is_unknown_is_an_error_however_it_is_left_unanswered() {
    for silence in [None, Some(vec![])] {
        let mut board = pi4();
        let bus = Bus::of(&board);
        bus.state().answers.insert(0x3_0004, silence);
        let expected = BringUpError::ArmClock(MailboxError::Unanswered(0x3_0004));
        assert_eq!(bus.bring_up(&mut board), Err(expected));
        assert!(board.framebuffer.is_some());
    }
}

#[test]
fn a_call_that_cannot_be_made_says_why() {
    let board = pi4();
    let (bus, base) = (Bus::of(&board), board.pi.unwrap().mailbox);
    let call = |buffer, values: &mut [u32]| {
        let mailbox = Mailbox::new(bus.at(base));
        mailbox.firmware(&mut bus.at(buffer), &bus).call(&mut [Tag { id: 1, values }])
    };
    assert_eq!(call(1 << 30, &mut [0]), Err(MailboxError::BadBuffer(1 << 30)));
    assert_eq!(call(0x1008, &mut [0]), Err(MailboxError::BadBuffer(0x1008)));
    assert_eq!(call(BUFFER.start, &mut [0; 27]), Err(MailboxError::TooLong));
    bus.set(base + 0x38, 1 << 31);
    assert_eq!(call(BUFFER.start, &mut [0]), Err(TimedOut("room in the mailbox").into()));
    bus.set(base + 0x18, 0);
    assert_eq!(call(BUFFER.start, &mut [0]), Err(TimedOut("the mailbox to empty").into()));
    assert_eq!(bus.take_writes(base), []);
}

#[test]
fn the_screen_is_asked_for_in_one_message_and_taken_as_it_is_given() {
    let answers: [(_, &[_]); _] = [
        (0x4_0003, &[3840, 2160]),
        (0x4_8003, &[1366, 768]),
        (0x4_0008, &[5504]),
        (0x4_8006, &[1]),
    ];
    let (board, bus) = brought_up(pi4(), &answers);
    let request = [
        (0x4_8003, vec![800, 480]),
        (0x4_8004, vec![800, 480]),
        (0x4_8005, vec![32]),
        (0x4_8006, vec![0]),
        (0x4_0001, vec![4096, 0]),
        (0x4_0008, vec![0]),
    ];
    assert_eq!(bus.state().messages.last().unwrap(), &request);
    let memory = Region::new(0x3E40_0000, 5504 * 768);
    let expected = Framebuffer { memory, width: 1366, height: 768, pitch: 5504, red_first: true };
    assert_eq!(board.framebuffer, Some(expected));
}

#[test]
fn a_screen_that_cannot_be_used_is_done_without() {
    let no_monitor = (0x4_0001, &[0, 0][..]);
    let in_ram = (0x4_0001, &[0xC100_0000, 8 << 20][..]);
    let too_short = (0x4_0001, &[0xFE40_0000, 4096][..]);
    for answer in [no_monitor, in_ram, too_short, (0x4_8005, &[16]), (0x4_0008, &[1600])] {
        assert_eq!(brought_up(pi4(), &[answer]).0.framebuffer, None, "{answer:x?}");
    }
}

#[test]
fn the_watchdog_reboots_or_halts() {
    let board = pi4();
    let (bus, watchdog) = (Bus::of(&board), board.pi.unwrap().watchdog);
    let power = bus.platform(&board).power;
    bus.set(watchdog + 0x1C, 0x112);
    assert_eq!(power.off(&bus), PowerError::TimedOut(TimedOut("the machine to stop")));
    let start = [(0x24, 0x5A00_000A), (0x1C, 0x5A00_0122)];
    assert_eq!(bus.take_writes(watchdog), [(0x20, 0x5A00_0555), start[0], start[1]]);
    power.reboot(&bus);
    assert_eq!(bus.take_writes(watchdog), [(0x20, 0x5A00_0000), start[0], start[1]]);
}
