//! The console: its divisors, its pins and their pulls. QEMU prints without any of them.

use std::fmt::Write;

use boards::drivers::pl011::Pl011;
use boards::io::TimedOut;
use boards::{Board, Soc};

use crate::fake::{Bus, pi4};

#[test]
fn the_divisors_are_written_while_it_is_off_and_before_the_line_control() {
    for (hertz, whole, fraction) in [(48_000_000, 26, 3), (24_000_000, 13, 1), (3_000_000, 1, 40)] {
        let mut board = pi4();
        let bus = Bus::of(&board);
        bus.answer(0x3_0002, &[2, hertz]);
        bus.bring_up(&mut board).unwrap();
        let mut writes = bus.take_writes(board.uart);
        writes.retain(|(offset, _)| (0x24..=0x30).contains(offset));
        let divisors = [(0x24, whole), (0x28, fraction)];
        assert_eq!(writes[..2], [(0x30, 0), (0x2C, 0)]);
        assert_eq!(writes[2..], [divisors, [(0x2C, 0x70), (0x30, 0x301)]].concat());
    }
}

#[test]
fn the_uart_is_taken_from_bluetooth_early_on_and_at_bring_up() {
    for (mut board, early) in
        [Board::pi3_fallback(), pi4()].into_iter().flat_map(|it| [(it.clone(), true), (it, false)])
    {
        let (bus, gpio) = (Bus::of(&board), board.pi.unwrap().gpio);
        // In octal a digit is a pin: 14 and 15 have the mini UART, 32 and 33 the PL011.
        bus.set(gpio + 0x04, 0o11_1122_1111);
        bus.set(gpio + 0x0C, 0o77_7777_7777);
        if early {
            board.soc.early_uart(|base| bus.at(base), &bus);
        } else {
            bus.bring_up(&mut board).unwrap();
        }
        assert_eq!([bus.get(gpio + 0x04), bus.get(gpio + 0x0C)], [0o11_1144_1111, 0o77_7777_0077]);
        assert_eq!(bus.get(board.uart + 0x30), 0x301);
    }
}

#[test]
fn a_pi_3_clocks_its_pulls_in_slowly() {
    let bus = Bus::default();
    Soc::Bcm2837.early_uart(|base| bus.at(base), &bus);
    let mut pulls = bus.state().writes.clone();
    pulls.retain(|(_, address, _)| (0x3F20_0094..0x3F20_0100).contains(address));
    let steps: Vec<_> = pulls.iter().map(|&(_, address, value)| (address & 0xFF, value)).collect();
    assert_eq!(
        steps,
        [(0x94, 0), (0x98, 1 << 14), (0x98, 0), (0x94, 2), (0x98, 1 << 15), (0x98, 0)]
    );
    assert!(pulls.chunks(3).all(|pin| pin[1].0 - pin[0].0 > 1 && pin[2].0 - pin[1].0 > 1));
}

#[test]
fn a_pi_4_has_its_own_code_for_up() {
    let bus = Bus::default();
    bus.set(0xFE20_00E4, 0xAAAA_AAAA);
    Soc::Bcm2711.early_uart(|base| bus.at(base), &bus);
    assert_eq!(bus.get(0xFE20_00E4), 0x4AAA_AAAA);
    assert!(bus.take_writes(0xFE20_0000).iter().all(|(offset, _)| !(0x94..0xA0).contains(offset)));
}

#[test]
fn a_full_fifo_is_waited_for_but_not_for_ever() {
    let bus = Bus::default();
    let uart = Pl011::new(bus.clone());
    bus.queue(0x18, &[0x20, 0x20, 0, 0x20]);
    writeln!(uart.text(&bus), "a").unwrap();
    assert_eq!(bus.take_writes(0), b"a\r\n".map(|byte| (0, byte.into())));
    bus.set(0x18, 0x28);
    assert_eq!(uart.write(b"b", &bus), Err(TimedOut("room in the UART")));
    assert_eq!(uart.drain(&bus), Err(TimedOut("the UART to drain")));
    assert_eq!(bus.take_writes(0), []);
}

#[test]
fn noise_on_the_line_is_dropped() {
    let bus = Bus::default();
    let uart = Pl011::new(bus.clone());
    // A framing error, a break, and a good byte before an overrun; then breaks without end.
    bus.queue(0, &[0x141, 0x400, 0x842]);
    bus.set(0, 0x400);
    assert_eq!([uart.get(), uart.get()], [Some(b'B'), None]);
}

#[test]
fn the_chip_is_told_without_a_tree() {
    let (a53, a72) = (0x410F_D034, 0x410F_D083);
    assert_eq!(Soc::guess(0x8_0000, a53), Soc::Bcm2837);
    assert_eq!(Soc::guess(0x20_0000, a72), Soc::Bcm2711);
    assert_eq!(Soc::guess(0x4008_0000, a72), Soc::Virt);
    assert!(Soc::Bcm2837.is_emulated(62_500_000) && !Soc::Bcm2837.is_emulated(19_200_000));
    assert!(Soc::Virt.is_emulated(54_000_000) && !Soc::Bcm2711.is_emulated(54_000_000));
}
