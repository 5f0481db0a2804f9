//! Both interrupt controllers.

use boards::{Board, Interrupt, Line};

use crate::fake::{Bus, pi4};

const GICD: u64 = 0xFF84_1000;
const GICC: u64 = 0xFF84_2000;
const LOCAL: u64 = 0x4000_0000;
const LEGACY: u64 = 0x3F00_B200;

#[test]
fn a_gic_sends_every_device_to_the_first_core() {
    let mut board = pi4();
    let bus = Bus::of(&board);
    bus.set(GICD + 0x004, 7);
    bus.set(GICD + 0x800, 0x0202_0202);
    bus.bring_up(&mut board).unwrap();
    for line in (32..256).step_by(4) {
        assert_eq!(bus.get(GICD + 0x800 + line), 0x0202_0202);
        assert_eq!(bus.get(GICD + 0x180 + line / 32 * 4), !0);
    }
    let writes = bus.take_writes(GICD);
    assert_eq!(writes.last(), Some(&(0, 1)));
    assert!(writes.iter().all(|(offset, _)| !(0x80..0x100).contains(offset)), "groups are secure");

    let interrupts = bus.platform(&board).interrupts;
    interrupts.enable(board.uart_line);
    interrupts.disable(Line(158));
    assert_eq!(bus.take_writes(GICD), [(0x110, 1 << 25), (0x190, 1 << 30)]);
}

#[test]
fn a_gic_core_takes_its_timer_and_is_found_by_its_own_target_bit() {
    let bus = Bus::default();
    let interrupts = bus.platform(&pi4()).interrupts;
    bus.set(GICD + 0x800, 0x0808_0808);
    bus.set(GICC, 0x60);
    interrupts.init_core(1);
    assert_eq!(bus.get(GICC), 0x61);
    assert!(bus.get(GICD + 0x400 + 24) >> 24 < bus.get(GICC + 4), "the timer passes the mask");
    assert!(bus.take_writes(GICD).ends_with(&[(0x100, 1), (0x100, 1 << 27)]));
    interrupts.send_ipi(1);
    assert_eq!(bus.take_writes(GICD), [(0xF00, 0x8_0000)]);
}

#[test]
fn a_gic_gets_the_whole_acknowledgement_back() {
    let bus = Bus::default();
    let interrupts = bus.platform(&pi4()).interrupts;
    let cases =
        [(3 << 10, Interrupt::Ipi), (27, Interrupt::Timer), (153, Interrupt::Line(Line(153)))];
    for (value, expected) in cases {
        bus.set(GICC + 0x0C, value);
        let claim = interrupts.claim(0).unwrap();
        assert_eq!(claim.interrupt, expected);
        interrupts.complete(claim);
        assert_eq!(bus.take_writes(GICC), [(0x10, value)]);
    }
    for spurious in 1020..1024 {
        bus.set(GICC + 0x0C, spurious);
        assert!(interrupts.claim(0).is_none());
    }
}

#[test]
fn a_pi_3_core_has_registers_of_its_own() {
    let bus = Bus::default();
    let interrupts = bus.platform(&Board::pi3_fallback()).interrupts;
    interrupts.init_core(2);
    interrupts.send_ipi(3);
    assert_eq!(bus.take_writes(LOCAL), [(0x48, 1 << 3), (0x58, 1), (0xB0, 1)]);
    bus.queue(LOCAL + 0x68, &[1 << 3, 1 << 4]);
    let claims = [(); 3].map(|()| interrupts.claim(2).map(|claim| claim.interrupt));
    assert_eq!(claims, [Some(Interrupt::Timer), Some(Interrupt::Ipi), None]);
    assert_eq!(bus.take_writes(LOCAL), [(0xE0, !0)]);
}

#[test]
fn a_pi_3_finds_a_line_without_the_summary_bits() {
    let (bus, board) = (Bus::default(), Board::pi3_fallback());
    let interrupts = bus.platform(&board).interrupts;
    interrupts.enable(board.uart_line);
    assert_eq!(bus.take_writes(LEGACY), [(0x14, 1 << 25)]);
    bus.set(LOCAL + 0x60, 1 << 8);
    // Bank 0 has a shortcut for the UART, and bank 2 a line that is pending but not enabled.
    bus.set(LEGACY, 1 << 19);
    bus.set(LEGACY + 0x08, 1 << 25 | 1 << 17);
    assert_eq!(interrupts.claim(0).unwrap().interrupt, Interrupt::Line(board.uart_line));
    interrupts.disable(board.uart_line);
    assert_eq!(bus.take_writes(LEGACY), [(0x20, 1 << 25)]);
}
