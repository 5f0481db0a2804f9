//! A walk over a tree's nodes, and the translation of their addresses.

use core::iter::from_fn;

use super::TreeError;
use super::blob::{Blob, Cells, Token, until_nul};
use crate::board::Dma;
use crate::region::Region;

/// Nodes nested more deeply are passed over. All that we use lies within three levels of the root.
const MAX_DEPTH: usize = 6;

/// The properties of a node that matter to us. One that is absent is empty.
#[derive(Default)]
pub(super) struct Node<'a> {
    pub name: &'a [u8],
    pub compatible: &'a [u8],
    pub device_type: &'a [u8],
    pub interrupts: Cells<'a>,
    pub reg: Cells<'a>,
    /// `method` or `enable-method`.
    pub method: &'a [u8],
    pub release_address: Cells<'a>,
    pub model: &'a [u8],
    pub bootargs: &'a [u8],
    pub disabled: bool,
    address_cells: Option<u32>,
    size_cells: Option<u32>,
    ranges: Option<Cells<'a>>,
    dma_ranges: Cells<'a>,
}

impl<'a> Node<'a> {
    fn set(&mut self, name: &[u8], value: &'a [u8]) {
        match name {
            b"compatible" => self.compatible = value,
            b"device_type" => self.device_type = until_nul(value),
            b"interrupts" => self.interrupts = Cells(value),
            b"reg" => self.reg = Cells(value),
            b"method" | b"enable-method" => self.method = until_nul(value),
            b"cpu-release-addr" => self.release_address = Cells(value),
            b"model" => self.model = until_nul(value),
            b"bootargs" => self.bootargs = until_nul(value),
            b"status" => self.disabled = !matches!(until_nul(value), b"okay" | b"ok"),
            b"#address-cells" => self.address_cells = Cells(value).word(),
            b"#size-cells" => self.size_cells = Cells(value).word(),
            b"ranges" => self.ranges = Some(Cells(value)),
            b"dma-ranges" => self.dma_ranges = Cells(value),
            _ => {}
        }
    }

    /// The entries of `compatible`, the most specific first.
    pub fn compatibles(&self) -> impl Iterator<Item = &'a [u8]> {
        self.compatible.split(|&byte| byte == 0)
    }

    pub fn address_cells(&self) -> u32 {
        self.address_cells.unwrap_or(2)
    }

    fn size_cells(&self) -> u32 {
        self.size_cells.unwrap_or(1)
    }

    /// The entries of this bus's `ranges` or `dma-ranges`: addresses on it, and where they start
    /// on the bus above.
    fn windows(&self, mut cells: Cells<'a>, parent: &Node) -> impl Iterator<Item = (Region, u64)> {
        from_fn(move || {
            let start = cells.number(self.address_cells())?;
            let above = cells.number(parent.address_cells())?;
            Some((Region::new(start, cells.number(self.size_cells())?), above))
        })
    }
}

/// The nodes above one, from the root down to its parent.
#[derive(Clone, Copy)]
pub(super) struct Ancestors<'p, 'a>(pub &'p [Node<'a>]);

impl Ancestors<'_, '_> {
    /// The physical addresses in `node`'s `reg`, up to the first that the cores cannot reach.
    pub fn regions(self, node: &Node) -> impl Iterator<Item = Region> {
        let mut reg = node.reg;
        from_fn(move || {
            let parent = self.0.last()?;
            let address = reg.number(parent.address_cells())?;
            Some(Region::new(self.translate(address)?, reg.number(parent.size_cells())?))
        })
    }

    fn translate(self, address: u64) -> Option<u64> {
        self.0.array_windows().rev().try_fold(address, |address, [parent, bus]| {
            let ranges = bus.ranges?;
            if ranges.0.is_empty() {
                return Some(address);
            }
            let mut windows = bus.windows(ranges, parent);
            let (window, above) = windows.find(|(on, _)| (on.start..on.end).contains(&address))?;
            above.checked_add(address - window.start)
        })
    }

    /// How a device on this bus sees RAM.
    pub fn dma(self) -> Dma {
        let [.., parent, bus] = self.0 else { return Dma::DIRECT };
        bus.windows(bus.dma_ranges, parent).next().map_or(Dma::DIRECT, |(window, ram)| Dma {
            bus_offset: window.start.wrapping_sub(ram),
            limit: ram.saturating_add(window.size()),
        })
    }
}

/// Shows `visit` every node, each before its children.
pub(super) fn walk<'a>(
    blob: &mut Blob<'a>,
    mut visit: impl FnMut(&Node<'a>, Ancestors<'_, 'a>) -> Result<(), TreeError>,
) -> Result<(), TreeError> {
    let mut path = heapless::Vec::<Node, MAX_DEPTH>::new();
    let mut depth = 0;
    // Whether the last node of `path` is still being read.
    let mut reading = false;
    loop {
        let token = blob.token().ok_or(TreeError::Damaged)?;
        if let (true, [ancestors @ .., node]) = (reading, path.as_mut_slice()) {
            if let Token::Property { name, value } = token {
                node.set(name, value);
                continue;
            }
            visit(node, Ancestors(ancestors))?;
            reading = false;
        }
        match token {
            Token::Begin { name } => {
                depth += 1;
                reading = path.push(Node { name, ..Node::default() }).is_ok();
            }
            Token::End if depth <= 1 => return Ok(()),
            Token::End => {
                depth -= 1;
                path.truncate(depth);
            }
            Token::Property { .. } => {}
        }
    }
}
