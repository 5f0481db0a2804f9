use proptest::prelude::*;
use shell::editor::{Editor, Entry, HISTORY, MAX_LINE, PROMPT};

const UP: &str = "\x1b[A";
const DOWN: &str = "\x1bOB";
const LEFT: &str = "\x1b[D";

fn entries(keys: impl AsRef<[u8]>) -> Vec<Entry> {
    let mut editor = Editor::new(0);
    keys.as_ref().iter().filter_map(|&key| editor.push(key, &mut String::new())).collect()
}

fn line(text: &str) -> Entry {
    Entry::Line(text.into())
}

#[test]
fn keys_edit_the_line() {
    for (keys, expected) in [
        ("abc\x7f\x08d".into(), "ad"),
        ("\x7fé日\x7f".into(), "é"),
        (format!("ac{LEFT}b\x05d\x01_"), "_abcd"),
        (format!("abc{LEFT}{LEFT}\x1b[3~\x04"), "a"),
        ("ab\x1b[1~x\x1b[Fy\x1b[1;5Dz".into(), "xabzy"),
        ("one two  \x17".into(), "one "),
        (format!("abc{LEFT}\x15"), "c"),
        (format!("abc{LEFT}\x0b"), "ab"),
        ("a\x1b[99Z\0b".into(), "ab"),
    ] {
        assert_eq!(entries(keys + "\r"), [line(expected)]);
    }
    assert_eq!(entries(b"a\xc3b\xe6\x97\r"), [line("ab")]);
}

#[test]
fn every_line_ending_is_one_enter() {
    assert_eq!(entries("a\rb\nc\r\n\r"), ["a", "b", "c", ""].map(line));
    assert_eq!(entries("a\x03\x04"), [Entry::Cancelled, Entry::EndOfInput]);
}

#[test]
fn history_recalls_lines_and_keeps_the_draft() {
    let last = |keys: String| entries(keys + "\r").pop().unwrap();
    assert_eq!(last(format!("a\rb\rb\r \r{UP}{UP}")), line("a"));
    assert_eq!(last(format!("a\r{UP}{UP}{UP}x")), line("ax"));
    assert_eq!(last(format!("a\rb\rdraft{UP}{UP}{DOWN}{DOWN}{DOWN}")), line("draft"));
    let many: String = (0..=HISTORY).map(|n| format!("{n}\r")).collect();
    assert_eq!(last(many + &UP.repeat(2 * HISTORY)), line("1"));
}

#[test]
fn a_line_that_lost_characters_is_refused() {
    let full = "x".repeat(MAX_LINE);
    assert_eq!(entries(format!("{full}\r{full}y\ra\r")), [line(&full), Entry::TooLong, line("a")]);
}

/// What a terminal shows after `output`, with its rows joined, and where its cursor is.
fn screen(output: &str, columns: usize) -> (String, usize) {
    let (mut cells, mut row, mut column) = (vec![' '; 1000], 0, 0);
    let mut output = output.chars();
    while let Some(c) = output.next() {
        match c {
            '\r' => column = 0,
            '\x1b' => {
                let rest = &output.as_str()[1..];
                let digits = rest.find(char::is_alphabetic).unwrap();
                let count: usize = rest[..digits].parse().unwrap_or(0);
                column = column.min(columns - 1);
                match output.nth(digits + 1).unwrap() {
                    'A' => row -= count,
                    'C' => column += count,
                    'D' => column -= count,
                    'H' => (row, column) = (0, 0),
                    _ => cells[row * columns + column..].fill(' '),
                }
            }
            _ => {
                (row, column) = (row + column / columns, column % columns);
                cells[row * columns + column] = c;
                column += 1;
            }
        }
    }
    (String::from_iter(cells).trim_end().into(), row * columns + column)
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn the_screen_shows_the_line_however_it_wraps(
        keys in r"([a-cé ]{1,6}|[\x01\x02\x05\x06\x08\x0b\x0c\x0e\x10\x15\x17]){0,30}",
        columns in 12u16..30,
    ) {
        let (mut editor, mut echo) = (Editor::new(columns), String::new());
        "an old and rather long line\r".bytes().for_each(|key| drop(editor.push(key, &mut echo)));
        echo = PROMPT.into();
        keys.bytes().for_each(|key| drop(editor.push(key, &mut echo)));
        let (shown, cursor) = screen(&echo, columns.into());

        editor.push(b'|', &mut echo);
        let Some(Entry::Line(marked)) = editor.push(b'\r', &mut echo) else { panic!("no line") };
        let marked = format!("{PROMPT}{marked}");
        prop_assert_eq!(marked.chars().position(|c| c == '|'), Some(cursor));
        prop_assert_eq!(shown, marked.replace('|', "").trim_end().to_owned());
    }
}
