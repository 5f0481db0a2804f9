mod slot;

use boards::drivers::gpio::Gpio;
use boards::drivers::mailbox::Mailbox;
use boards::drivers::sd::{self, Card, SdError};
use boards::io::TimedOut;
use boards::{Board, Soc};
use slot::{Fault, Kind, Slot};

use crate::fake::{BUFFER, Bus, pi4};

fn identify(slot: &Slot) -> Result<Card<Slot, Slot>, SdError> {
    let base_hz = slot.state().base_hz;
    Card::new(slot.clone(), slot.clone(), base_hz)
}

fn ready() -> (Slot, Card<Slot, Slot>) {
    let slot = Slot::new(Kind::HighCapacity, 100_000_000);
    (slot.clone(), identify(&slot).unwrap())
}

fn round_trip(card: &mut Card<Slot, Slot>, first: u64, blocks: usize) {
    let written: Vec<u8> = (0..blocks * 512).map(|index| (index % 251) as u8).collect();
    let mut read = vec![0; written.len()];
    card.write(first, &written).unwrap();
    card.read(first, &mut read).unwrap();
    assert!(read == written);
}

fn connect(board: &Board) -> Bus {
    let (bus, pi) = (Bus::of(board), board.pi.unwrap());
    bus.answer(0x3_0002, &[0, 200_000_000]);
    (0..6).for_each(|register| bus.set(pi.gpio + 4 * register, 0o7777777777));
    let (mailbox, mut buffer) = (Mailbox::new(bus.at(pi.mailbox)), bus.at(BUFFER.start));
    let gpio = Gpio::new(bus.at(pi.gpio), board.soc);
    let rate = sd::connect_slot(board.soc, &gpio, &mut mailbox.firmware(&mut buffer, &bus), &bus);
    assert_eq!(rate, Ok(200_000_000));
    bus
}

#[test]
fn a_pi_3_takes_the_controller_from_wifi_and_gives_it_the_slot() {
    let board = Board::pi3_fallback();
    let (bus, gpio) = (connect(&board), board.pi.unwrap().gpio);
    assert_eq!(bus.get(gpio + 0x0C), 0o7777);
    let strobes = bus.take_writes(gpio).into_iter().filter(|&(offset, _)| offset == 0x9C);
    assert_eq!(strobes.map(|(_, pins)| pins).sum::<u32>(), 0x3F << 16);
    assert_eq!(bus.state().messages, [[(0x3_0002, vec![1, 0])]]);
}

#[test]
fn a_pi_4_turns_the_low_voltage_off_and_leaves_its_pins_alone() {
    let board = pi4();
    let bus = connect(&board);
    assert_eq!(board.soc, Soc::Bcm2711);
    assert_eq!(bus.state().messages, [[(0x3_8041, vec![132, 0])], [(0x3_0002, vec![12, 0])]]);
    let writes = &bus.state().writes;
    assert!(writes.len() == 2 && writes[1].0 - writes[0].0 >= 5000);
}

#[test]
fn both_kinds_of_card_work_from_every_base_clock() {
    for (kind, blocks) in [(Kind::Old, 1 << 21), (Kind::HighCapacity, 1 << 26)] {
        for base_hz in [50_000_000, 100_000_000, 250_000_000, 500_000_000] {
            let slot = Slot::new(kind, base_hz);
            let mut card = identify(&slot).unwrap();
            assert_eq!((card.blocks(), slot.state().hz()), (blocks, 25_000_000));
            round_trip(&mut card, 7, 1);
            round_trip(&mut card, blocks - 258, 258);
            assert_eq!(card.write(blocks - 1, &[0; 1024]), Err(SdError::OutOfRange));
            assert!(
                slot.state().blocks.keys().copied().eq([7].into_iter().chain(blocks - 258..blocks))
            );
        }
    }
}

#[test]
fn a_slow_card_is_waited_for() {
    let slot = Slot::new(Kind::HighCapacity, 100_000_000);
    slot.state().power_up_micros = 1_000_000;
    slot.state().programming_micros = 600_000;
    let mut card = identify(&slot).unwrap();
    card.write(0, &[1; 1024]).unwrap();
    assert!(slot.state().micros >= 1_600_000);
    round_trip(&mut card, 0, 2);
}

#[test]
fn an_empty_slot_and_a_card_that_never_wakes_are_named() {
    assert_eq!(identify(&Slot::new(Kind::None, 100_000_000)).err(), Some(SdError::NoCard));
    let slot = Slot::new(Kind::HighCapacity, 100_000_000);
    slot.state().power_up_micros = u64::MAX;
    assert_eq!(identify(&slot).err(), Some(TimedOut("the card to power up").into()));
}

#[test]
fn a_transfer_that_fails_is_tried_again() {
    for fault in [Fault::Crc, Fault::Programming, Fault::Stall] {
        let ((slot, mut card), mut read) = (ready(), [0; 1536]);
        slot.state().faults = [fault; 2].into();
        card.write(5, &[9; 1536]).unwrap();
        slot.state().faults = [fault; 2].into();
        card.read(5, &mut read).unwrap();
        assert_eq!(read, [9; 1536]);
    }
}

#[test]
fn a_lasting_failure_is_reported_and_the_card_stays_usable() {
    for (fault, error) in [
        (Fault::Crc, SdError::Bus { command: 24, interrupts: 1 << 21 }),
        (Fault::Programming, SdError::Card { command: 13, status: 0x10_0900 }),
        (Fault::Stall, TimedOut("the card to take data").into()),
    ] {
        let (slot, mut card) = ready();
        slot.state().faults = [fault; 3].into();
        assert_eq!(card.write(0, &[1; 512]), Err(error));
        round_trip(&mut card, 0, 2);
    }
}

#[test]
fn a_card_that_is_pulled_out_gives_errors() {
    let (slot, mut card) = ready();
    slot.state().kind = Kind::None;
    assert_eq!(card.read(0, &mut [0; 512]), Err(SdError::NoAnswer(17)));
    assert_eq!(card.write(0, &[0; 1024]), Err(SdError::NoAnswer(25)));
}
