//! The names of the functions in a crash's backtrace.

use builder::SymbolStore;
use object::{Object, ObjectSegment, ObjectSymbol, SymbolKind};

/// One line of a backtrace: `F TAG: #DEPTH pc ADDRESS  PROCESS`, after the log's usual columns.
#[derive(Debug, PartialEq, Eq)]
struct Frame<'a> {
    tag: &'a str,
    depth: u8,
    pc: u64,
    process: &'a str,
}

impl<'a> Frame<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (columns, message) = line.split_once(": ")?;
        let (depth, rest) = message.trim_start().strip_prefix('#')?.split_once(" pc ")?;
        let (pc, process) = rest.split_once("  ")?;
        Some(Self {
            tag: columns.split_once(" F ")?.1.trim_end(),
            depth: depth.parse().ok()?,
            pc: u64::from_str_radix(pc, 16).ok()?,
            process,
        })
    }

    /// A process that is named after no program is a child of zygote. One that `android:process`
    /// has named freely gives its package as the tag of a panic.
    fn code(&self, symbols: &SymbolStore) -> Option<Vec<u8>> {
        let name = self.process.rsplit('/').next()?.split(':').next()?;
        let names = if sys::layout::APP.contains(&(self.pc as usize)) {
            [name, self.tag]
        } else {
            [name, "zygote"]
        };
        let mut all = names.into_iter().filter_map(|name| symbols.code(name));
        all.find(|elf| instruction(elf, self.pc).is_some())
    }

    fn function(&self, elf: &[u8]) -> Option<String> {
        // Every frame but the innermost is a call. If it is not, this ELF is of another build.
        instruction(elf, self.pc).filter(|&word| self.depth == 0 || is_call(word))?;
        let file = object::File::parse(elf).ok()?;
        let symbol = file.symbols().find(|it| {
            it.kind() == SymbolKind::Text && self.pc.wrapping_sub(it.address()) < it.size()
        })?;
        let name = rustc_demangle::demangle(symbol.name().ok()?);
        Some(format!("{name:#}+{}", self.pc - symbol.address()))
    }
}

fn instruction(elf: &[u8], pc: u64) -> Option<u32> {
    let file = object::File::parse(elf).ok()?;
    let bytes = file.segments().find_map(|it| it.data_range(pc, 4).ok()?)?;
    Some(u32::from_le_bytes(bytes.try_into().ok()?))
}

/// `BL` or `BLR`.
fn is_call(instruction: u32) -> bool {
    instruction >> 26 == 0b10_0101 || instruction & !0x3E0 == 0xD63F_0000
}

/// If `output` is one line of a backtrace, in code that was built here, that line with its function.
pub(crate) fn named(output: &[u8], symbols: &SymbolStore) -> Option<Vec<u8>> {
    let line = str::from_utf8(output.strip_suffix(b"\n")?).ok().filter(|it| !it.contains('\n'))?;
    let frame = Frame::parse(line)?;
    let function = frame.function(&frame.code(symbols)?)?;
    Some(format!("{line} ({})\n", link::Printable(function.as_bytes())).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fatal_line_of_the_right_shape_is_a_frame() {
        let line = "01-01 00:00:05.268    27    27 F kernel  :     #03 pc 00000000002018e8  a.b:c";
        let frame = Frame { tag: "kernel", depth: 3, pc: 0x20_18E8, process: "a.b:c" };
        assert_eq!(Frame::parse(line), Some(frame));
        for (from, to) in [(" F ", " I "), ("#03", "#x"), ("18e8", "18g8"), ("  a.b", " a.b")] {
            assert_eq!(Frame::parse(&line.replace(from, to)), None);
        }
    }
}
