//! The four boards' own device trees, as they are and as loaders leave them.

use boards::{Board, Controller, DeviceKind, Dma, Line, Soc, Start, TreeError};
use pi_trees::{PI_3B, PI_3B_PLUS, PI_4B, ZERO_2_W, edited};

use crate::fake::{pi4, spans};

/// The ARM's share of 1 GiB, then the rest of 8 GiB around the peripherals.
const PI4_MEMORY: &str = "-tx /memory@0 reg 0 0 3b400000 0 40000000 bc000000 1 0 80000000";
const PI4_MORE_MEMORY: [&str; 2] =
    ["-pts /memory@180000000 device_type memory", "-tx /memory@180000000 reg 1 80000000 80000000"];
const PI3_MEMORY: &str = "-tx /memory@0 reg 0 3b400000";

fn tree(name: &str, edits: &[&str]) -> Option<Vec<u8>> {
    Some(edited(&std::fs::read(pi_trees::folder()?.join(name)).unwrap(), edits))
}

fn card_slots(board: &Board) -> Vec<(u64, Option<Line>)> {
    let slots = board.devices.iter().filter(|device| device.kind == DeviceKind::Sdhci);
    slots.map(|slot| (slot.registers.start, slot.line)).collect()
}

#[test]
fn each_pi_3_is_the_board_that_is_assumed_without_a_tree() {
    let assumed = Board::pi3_fallback();
    let models = [(PI_3B, "3 Model B"), (PI_3B_PLUS, "3 Model B+"), (ZERO_2_W, "Zero 2 W")];
    for (name, model) in models {
        let Some(tree) = tree(name, &[PI3_MEMORY]) else { return };
        let board = Board::from_tree(&tree).unwrap();
        assert_eq!(board.model.as_str(), format!("Raspberry Pi {model}"));
        assert_eq!((board.soc, board.uart, board.uart_line), (Soc::Bcm2837, 0x3F20_1000, Line(89)));
        assert_eq!(board.controller, Controller::Bcm2836 { local: 1 << 30, legacy: 0x3F00_B200 });
        assert_eq!(spans(&board.memory), [(0x1000, 0x3B40_0000)]);
        assert_eq!(card_slots(&board), [(0x3F30_0000, Some(Line(94)))]);
        assert_eq!((board.pi, board.controller), (assumed.pi, assumed.controller));
        assert_eq!((board.cores, board.devices), (assumed.cores.clone(), assumed.devices.clone()));
    }
}

#[test]
fn the_pi_4_has_a_gic_and_memory_with_holes() {
    let reserved = "-ptx /reserved-memory/log@50000000 reg 0 50000010 1000";
    let edits = [PI4_MEMORY, PI4_MORE_MEMORY[0], PI4_MORE_MEMORY[1], reserved];
    let Some(tree) = tree(PI_4B, &edits) else { return };
    let (board, expected) = (Board::from_tree(&tree).unwrap(), pi4());
    assert_eq!((board.soc, board.uart, board.uart_line), (Soc::Bcm2711, 0xFE20_1000, Line(153)));
    assert_eq!((board.controller, board.pi, board.psci), (expected.controller, expected.pi, None));
    let starts: Vec<_> = board.cores.iter().map(|core| core.start).collect();
    assert_eq!(starts, [0xD8, 0xE0, 0xE8, 0xF0].map(|word| Some(Start::SpinTable(word))));
    assert_eq!(
        spans(&board.memory),
        [
            (0x1000, 0x3B40_0000),
            (0x4000_0000, 0x5000_0000),
            (0x5000_2000, 0xFC00_0000),
            (1 << 32, 2 << 32)
        ]
    );
    assert_eq!(card_slots(&board), [(0xFE34_0000, Some(Line(158)))]);
    assert!(board.devices.iter().all(|device| device.dma == Dma::VIDEOCORE));
}

#[test]
fn the_ways_in_which_the_firmwares_trees_differ_change_nothing() {
    let Some(mainline) = tree(PI_3B_PLUS, &[PI3_MEMORY]) else { return };
    let edits = [
        "-ts /aliases serial0 /soc/serial@7e215040",
        "-ts /soc/serial@7e201000 status disabled",
        "-ts /soc/serial@7e201000 compatible arm,pl011-axi",
        "-pts /soc/mmcnr@7e300000 compatible brcm,bcm2835-mmc",
        "-tx /soc/mmcnr@7e300000 reg 7e300000 100",
        "-tx /soc/mmcnr@7e300000 interrupts 2 1e",
    ];
    let mut boards = [edited(&mainline, &edits), mainline].map(|it| Board::from_tree(&it).unwrap());
    boards.iter_mut().for_each(|it| it.devices.sort_by_key(|device| device.registers.start));
    assert_eq!(boards[0], boards[1]);
}

#[test]
fn a_long_command_line_is_cut_between_words() {
    let Some(tree) = tree(PI_3B, &[PI3_MEMORY]) else { return };
    let mut tree = edited(&tree, &[&format!("-ts /chosen bootargs {}", "words|".repeat(200))]);
    let at = tree.windows(6).position(|bytes| bytes == b"words|").unwrap();
    tree[at..][..1200].copy_from_slice("words ".repeat(200).as_bytes());
    assert_eq!(Board::from_tree(&tree).unwrap().bootargs.as_str(), ["words"; 170].join(" "));
}

#[test]
fn what_a_tree_lacks_is_named() {
    let Some(whole) = tree(PI_4B, &[PI4_MEMORY]) else { return };
    for (edit, error) in [
        ("-tx /memory@0 reg 0 0 0", TreeError::Missing("RAM")),
        ("-r /soc/serial@7e201000", TreeError::Missing("PL011 UART")),
        ("-r /soc/interrupt-controller@40041000", TreeError::Missing("GICv2 interrupt controller")),
        ("-r /timer", TreeError::Missing("timer")),
        ("-r /cpus", TreeError::Missing("cores")),
        ("-tx /soc #address-cells ffffffff", TreeError::Missing("PL011 UART")),
        ("-ts / compatible brcm,bcm2712", TreeError::UnknownMachine),
    ] {
        assert_eq!(Board::from_tree(&edited(&whole, &[edit])), Err(error), "{edit}");
    }
    let atags = [5, 0, 0, 0, 1, 0, 0x41, 0x54];
    assert_eq!(Board::from_tree(&atags), Err(TreeError::NotATree));
    assert_eq!(Board::from_tree(&whole[..whole.len() - 1]), Err(TreeError::Damaged));
}

#[test]
fn a_damaged_tree_is_refused_or_keeps_the_sleeping_cores_safe() {
    let Some(whole) = tree(ZERO_2_W, &[PI3_MEMORY]) else { return };
    let mut refused = 0;
    let places = (0..14).chain((14..whole.len() / 4).step_by(7));
    for (word, value) in places.flat_map(|word| [(word, u32::MAX), (word, word as u32 % 10)]) {
        let mut tree = whole.clone();
        tree[4 * word..][..4].copy_from_slice(&value.to_be_bytes());
        match Board::from_tree(&tree) {
            Ok(board) => assert!(board.memory[0].start >= 0x1000 && !board.cores.is_empty()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 100, "only {refused} were refused");
}
