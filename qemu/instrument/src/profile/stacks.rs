//! From a list of addresses to call stacks, by following each call and return.
//!
//! Addresses do not say whose they are, since all programs link at the same one. The trace does:
//! the n-th time that the kernel enters `trace::push` is its n-th record, and some are switches.

use super::execution::Execution;
use super::symbols::{CodeId, Symbols};
use super::{Frame, Function, Place};
use crate::{Error, Recording, Result};
use std::collections::HashMap;
use sys::Tid;
use sys::trace::Kind;

/// Deeper recursion is shown as if it ended here.
const DEPTH: usize = 200;

/// Which instructions count.
pub(super) enum Window {
    /// From the writing of one record, or from the start of the log, to the writing of another.
    Records { after: Option<usize>, until: usize },
    /// Between the last two times that a process reads the instruction counter.
    LastSample,
}

/// What an instruction does to the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Call,
    Return,
    ReadCounter,
    None,
}

impl Effect {
    fn of(instruction: u32) -> Self {
        match instruction {
            0x9400_0000..0x9800_0000 => Self::Call,
            _ => match instruction & !0x3ff {
                0xd63f_0000 => Self::Call,
                0xd65f_0000 => Self::Return,
                0xd53b_e800 if instruction & 0x3e0 == 0 => Self::ReadCounter,
                _ => Self::None,
            },
        }
    }
}

type Site = (CodeId, u64);

/// An activation: the calls that lead to it are its ancestors'.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node(usize);

enum Origin {
    /// The oldest frame that has been seen of a thread, or the kernel's with no thread.
    Root(Option<Tid>),
    Called(Node, Site),
}

#[derive(Default)]
struct Calls {
    origins: Vec<Origin>,
    known: HashMap<(Node, Site), Node>,
    counts: HashMap<(Node, Site), u64>,
}

impl Calls {
    fn root(&mut self, thread: Option<Tid>) -> Node {
        self.origins.push(Origin::Root(thread));
        Node(self.origins.len() - 1)
    }

    fn call(&mut self, from: Node, site: Site) -> Node {
        *self.known.entry((from, site)).or_insert_with(|| {
            self.origins.push(Origin::Called(from, site));
            Node(self.origins.len() - 1)
        })
    }

    /// A thread may have begun before the log did. Its return from the oldest frame that is known
    /// shows that frame's caller, which so becomes the caller of all that went before.
    fn leave(&mut self, node: Node, site: Site) -> Node {
        match self.origins[node.0] {
            Origin::Called(caller, _) => caller,
            Origin::Root(thread) => {
                let root = self.root(thread);
                self.origins[node.0] = Origin::Called(root, site);
                self.known.insert((root, site), node);
                root
            }
        }
    }

    /// Outermost first.
    fn stack(&self, mut node: Node, site: Site) -> (Option<Tid>, Vec<Site>) {
        let mut sites = vec![site];
        loop {
            match self.origins[node.0] {
                Origin::Called(caller, site) => (node, _) = (caller, sites.push(site)),
                Origin::Root(thread) => {
                    return (thread, sites.into_iter().rev().take(DEPTH).collect());
                }
            }
        }
    }
}

fn in_kernel(address: u64) -> bool {
    address >= sys::layout::END as u64
}

pub(super) fn replay(
    execution: &Execution,
    recording: &Recording,
    symbols: &Symbols,
    window: Window,
) -> Result<Frame> {
    let (push, switched) = (symbols.kernel_function("push")?, symbols.kernel_function("switched")?);
    let (mut calls, mut sample, mut records) = (Calls::default(), None, 0);
    // A forked child runs as its parent until it takes its own name, which is the last one.
    let switches = recording.records.iter().filter(|it| it.kind == Kind::Switch as u8);
    let names: HashMap<_, _> = switches.clone().map(|it| (it.pid, it.text())).collect();
    let names: HashMap<_, _> = switches.map(|it| (it.tid, names[&it.pid])).collect();

    let (mut thread, mut code) = (Tid(0), symbols.of_process(""));
    let (mut node, mut suspended) = (calls.root(None), HashMap::new());
    // The activation of `trace::switched`, which only a profile pays for.
    let mut overhead = None;
    let mut counting = matches!(window, Window::Records { after: None, .. });
    let mut addresses = execution.addresses().peekable();
    while let (Some(address), Some(&next)) = (addresses.next(), addresses.peek()) {
        if address == switched {
            overhead = Some(node);
        } else if address == push {
            let record = recording.records.get(records);
            let record = record.ok_or(Error::Mismatch("it has more records".into()))?;
            if record.kind == Kind::Switch as u8 {
                (thread, code) = (record.tid, symbols.of_process(record.text()));
            }
            if let Window::Records { after, until } = window {
                counting = after.is_none_or(|after| records >= after) && records < until;
            }
            records += 1;
        }
        let site_of = |at| (if in_kernel(at) { Symbols::KERNEL } else { code.at(at) }, at);
        let site = site_of(address);
        let effect = Effect::of(symbols.code(site.0).instruction(address));
        let traps = !in_kernel(address) && in_kernel(next);
        if counting && overhead.is_none() {
            *calls.counts.entry((node, site)).or_default() += 1;
        }
        match effect {
            Effect::Call => node = calls.call(node, site),
            Effect::Return => {
                overhead = overhead.filter(|&activation| activation != node);
                node = calls.leave(node, if traps { site } else { site_of(next - 4) });
            }
            Effect::ReadCounter if !in_kernel(address) && matches!(window, Window::LastSample) => {
                sample = Some(std::mem::take(&mut calls.counts));
                counting = true;
            }
            _ => {}
        }
        if traps {
            suspended.insert(thread, node);
            // A fault on the far side of a call or a return is not that instruction's.
            if !matches!(effect, Effect::Call | Effect::Return) {
                node = calls.call(node, site);
            }
        } else if in_kernel(address) && !in_kernel(next) {
            node = suspended.remove(&thread).unwrap_or_else(|| calls.root(Some(thread)));
        }
    }
    if records != recording.records.len() {
        return Err(Error::Mismatch(format!(
            "it has {records} of {} records",
            recording.records.len()
        )));
    }
    calls.counts = sample.unwrap_or(calls.counts);
    Ok(name(&calls, symbols, &names))
}

fn name(calls: &Calls, symbols: &Symbols, processes: &HashMap<Tid, &str>) -> Frame {
    let (mut root, mut namers, mut functions) = (Frame::default(), HashMap::new(), HashMap::new());
    for (&(node, site), &count) in &calls.counts {
        let (thread, sites) = calls.stack(node, site);
        for &site @ (code, address) in &sites {
            let namer = namers.entry(code).or_insert_with(|| symbols.code(code).namer());
            functions.entry(site).or_insert_with(|| namer(address));
        }
        let name = thread.and_then(|it| processes.get(&it)?.rsplit('/').next()).unwrap_or("kernel");
        let process = Function { name: name.into(), place: Place::Process, inlined: false };
        let stack = [&process].into_iter().chain(sites.iter().flat_map(|site| &functions[site]));
        root.add(&stack.collect::<Vec<_>>(), count);
    }
    root
}
