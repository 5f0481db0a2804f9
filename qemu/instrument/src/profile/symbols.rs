//! The code of the kernel, the programs and the apps: its instructions, and its functions' names.

use super::{Function, Place};
use crate::{Error, Result, scenario};
use addr2line::gimli::{Dwarf, EndianSlice, LittleEndian};
use builder::System;
use object::{Object, ObjectSection, ObjectSegment, ObjectSymbol, SymbolKind};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use sys::layout;

/// The module of the kernel that keeps the trace.
const TRACE: &str = "kernel::trace::";

/// An ELF, with or without its symbols.
pub(super) struct Code {
    name: String,
    place: Place,
    elf: Vec<u8>,
    /// The address of the segment that holds its instructions, and those.
    start: u64,
    text: Vec<u8>,
    /// The start of each function, in order.
    functions: Vec<(u64, String)>,
}

/// One of the [`Symbols`]' ELFs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CodeId(usize);

pub(super) struct Symbols {
    /// The kernel is first.
    all: Vec<Code>,
    kernel_path: PathBuf,
    /// By the name of a program or a package.
    by_name: HashMap<String, CodeId>,
    /// The app that a process runs if its name does not say.
    measured: Option<CodeId>,
}

impl Code {
    fn parse(name: &str, place: Place, elf: Vec<u8>) -> object::Result<Self> {
        let file = object::File::parse(&*elf)?;
        let entry = file.entry();
        let holds_entry =
            |it: &object::Segment| (it.address()..it.address() + it.size()).contains(&entry);
        let segment = file.segments().find(holds_entry);
        let start = segment.as_ref().map_or(0, |it| it.address());
        let text = segment.map_or(Ok(&[][..]), |it| it.data())?.to_vec();
        let in_text = |address| (start..start + text.len() as u64).contains(&address);
        let mut functions: Vec<_> = (file.symbols())
            .filter(|it| in_text(it.address()) && it.kind() != SymbolKind::Data)
            .filter_map(|it| Some((it.address(), it.name().ok()?)))
            .filter(|(_, name)| !name.is_empty() && !name.starts_with(['$', '.']))
            .map(|(address, name)| (address, addr2line::demangle_auto(name.into(), None).into()))
            .collect();
        functions.sort();
        Ok(Self { name: name.into(), place, start, text, functions, elf })
    }

    fn read(name: &str, place: Place, path: &Path) -> Result<Self> {
        let failed = |cause: String| Error::Symbols { path: path.into(), cause };
        let elf = std::fs::read(path).map_err(|cause| failed(cause.to_string()))?;
        Self::parse(name, place, elf).map_err(|cause| failed(cause.to_string()))
    }

    /// Zero outside the code.
    pub(super) fn instruction(&self, address: u64) -> u32 {
        let bytes = self.text.get(address.wrapping_sub(self.start) as usize..);
        bytes.and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u32::from_le_bytes(bytes))
    }

    /// The function that the linker put at `address`.
    fn function(&self, address: u64) -> Option<&str> {
        let index =
            self.functions.partition_point(|(start, _)| *start <= address).checked_sub(1)?;
        (address - self.start < self.text.len() as u64).then(|| &*self.functions[index].1)
    }

    /// A function that gives, for an address, its function and then those inlined there.
    pub(super) fn namer(&self) -> impl Fn(u64) -> Vec<Function> {
        let file = object::File::parse(&*self.elf).ok();
        let section = |name| file.as_ref()?.section_by_name(name)?.data().ok();
        let dwarf = Dwarf::load(|id| {
            Ok::<_, ()>(EndianSlice::new(section(id.name()).unwrap_or_default(), LittleEndian))
        });
        let context = dwarf.ok().and_then(|dwarf| addr2line::Context::from_dwarf(dwarf).ok());
        move |address| {
            let function = |name, inlined| Function { name, place: self.place, inlined };
            let mut stack = Vec::new();
            let mut frames =
                context.as_ref().and_then(|it| it.find_frames(address).skip_all_loads().ok());
            while let Some(Ok(Some(frame))) = frames.as_mut().map(|frames| frames.next()) {
                let name = frame.function.as_ref().and_then(|name| name.demangle().ok());
                stack.push(function(without_generics(&name.unwrap_or_default()), true));
            }
            // The outermost is the linker's, which has the longer name for it.
            stack.pop();
            let outer =
                self.function(address).map_or_else(|| format!("[{}]", self.name), String::from);
            stack.push(function(outer, false));
            stack.reverse();
            stack
        }
    }
}

/// `push<Vec<u8>>` is `push`.
fn without_generics(name: &str) -> String {
    name.split_once('<').map(|(bare, _)| bare).filter(|it| !it.is_empty()).unwrap_or(name).into()
}

impl Symbols {
    pub(super) const KERNEL: CodeId = CodeId(0);

    pub(super) fn load(system: &System, measured: Option<&str>) -> Result<Self> {
        let kernel_path = system.symbols.kernel(system.build_id);
        let mut all = vec![Code::read("kernel", Place::Kernel, &kernel_path)?];
        let mut by_name = HashMap::new();
        for program in &system.programs {
            by_name.insert(program.name.clone(), CodeId(all.len()));
            all.push(Code::read(&program.name, Place::System, &program.elf)?);
        }
        for (manifest, elf) in scenario::packages(system) {
            let Ok(stripped) = Code::parse(manifest.package(), Place::App, elf.into()) else {
                continue;
            };
            // The ELF that it was made from has the same instructions, and their names too.
            let index = all.iter().position(|it| it.text == stripped.text).unwrap_or_else(|| {
                all.push(stripped);
                all.len() - 1
            });
            all[index].place = Place::App;
            by_name.insert(manifest.package().into(), CodeId(index));
        }
        let measured = measured.and_then(|package| by_name.get(package).copied());
        Ok(Self { all, kernel_path, by_name, measured })
    }

    pub(super) fn code(&self, id: CodeId) -> &Code {
        &self.all[id.0]
    }

    /// The address of a function of the kernel's trace.
    pub(super) fn kernel_function(&self, name: &str) -> Result<u64> {
        let mut functions = self.code(Self::KERNEL).functions.iter();
        let found = functions.find(|(_, it)| it.strip_prefix(TRACE) == Some(name));
        let cause = format!("there is no function {TRACE}{name}");
        Ok(found.ok_or(Error::Symbols { path: self.kernel_path.clone(), cause })?.0)
    }

    /// What a process of this name runs: a program, and perhaps an app. One that is named after no
    /// program is a child of zygote.
    pub(super) fn of_process(&self, name: &str) -> ProcessCode {
        let find = |name| self.by_name.get(name).copied();
        let own = name.rsplit('/').next().and_then(|name| find(name.split(':').next()?));
        let of = |place| own.filter(|&id| self.code(id).place == place);
        let program = of(Place::System).or(find("zygote")).unwrap_or(Self::KERNEL);
        ProcessCode { program, app: of(Place::App).or(self.measured).unwrap_or(program) }
    }
}

/// The code in one address space.
#[derive(Clone, Copy)]
pub(super) struct ProcessCode {
    program: CodeId,
    app: CodeId,
}

impl ProcessCode {
    pub(super) fn at(self, address: u64) -> CodeId {
        if layout::APP.contains(&(address as usize)) { self.app } else { self.program }
    }
}
