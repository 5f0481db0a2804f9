//! The flattened device tree's format, read as a stream.
//!
//! The crates for this validate a whole tree before reading it, which costs more than the rest of
//! the kernel's start, and `dtoolkit` refuses one over any name of more than 31 characters. Here a
//! tree is read once, and only what is used has to make sense.

use super::TreeError;
use crate::region::Region;

/// How many bytes [`tree_size`] looks at.
pub const TREE_HEADER_SIZE: usize = 40;

const MAGIC: u32 = 0xD00D_FEED;
const VERSION: u32 = 17;
/// The arm64 boot protocol's limit.
const MAX_SIZE: usize = 2 << 20;

const BEGIN_NODE: u32 = 1;
const END_NODE: u32 = 2;
const PROPERTY: u32 = 3;
const NOTHING: u32 = 4;

/// The length of the tree that starts with `header`, or `None` if no tree starts so.
pub fn tree_size(header: &[u8]) -> Option<usize> {
    let mut header = Cells(header);
    let (magic, size) = (header.word()?, header.word()? as usize);
    (magic == MAGIC && (TREE_HEADER_SIZE..=MAX_SIZE).contains(&size)).then_some(size)
}

/// Big-endian numbers, taken from the front.
#[derive(Clone, Copy, Default)]
pub(super) struct Cells<'a>(pub &'a [u8]);

impl<'a> Cells<'a> {
    pub fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u32::from_be_bytes(*word))
    }

    /// A number of one or two cells. Other widths are not addresses of ours.
    pub fn number(&mut self, cells: u32) -> Option<u64> {
        match cells {
            1 => self.word().map(u64::from),
            2 => Some(u64::from(self.word()?) << 32 | u64::from(self.word()?)),
            _ => None,
        }
    }

    /// `length` bytes, and their padding to a whole cell.
    fn bytes(&mut self, length: usize) -> Option<&'a [u8]> {
        let (padded, rest) = self.0.split_at_checked(length.checked_next_multiple_of(4)?)?;
        self.0 = rest;
        Some(&padded[..length])
    }
}

pub(super) enum Token<'a> {
    Begin { name: &'a [u8] },
    Property { name: &'a [u8], value: &'a [u8] },
    End,
}

pub(super) struct Blob<'a> {
    structure: Cells<'a>,
    strings: &'a [u8],
    reservations: Cells<'a>,
}

impl<'a> Blob<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, TreeError> {
        let size = tree_size(bytes).ok_or(TreeError::NotATree)?;
        let bytes = bytes.get(..size).ok_or(TreeError::Damaged)?;
        let field = |index: usize| Cells(&bytes[4 * index..]).word().unwrap_or(0);
        let block = |index| bytes.get(field(index) as usize..).ok_or(TreeError::Damaged);
        if field(6) > VERSION || field(5) < VERSION - 1 {
            return Err(TreeError::Version(field(5)));
        }
        Ok(Self { structure: Cells(block(2)?), strings: block(3)?, reservations: Cells(block(4)?) })
    }

    /// The next `/memreserve/` entry, or `None` for the one that ends them.
    pub fn reservation(&mut self) -> Result<Option<Region>, TreeError> {
        let mut number = || self.reservations.number(2).ok_or(TreeError::Damaged);
        let entry = (number()?, number()?);
        Ok((entry != (0, 0)).then(|| Region::new(entry.0, entry.1)))
    }

    /// The next token, or `None` if the tree is damaged or over.
    pub fn token(&mut self) -> Option<Token<'a>> {
        loop {
            return Some(match self.structure.word()? {
                BEGIN_NODE => {
                    let name = until_nul(self.structure.0);
                    self.structure.bytes(name.len() + 1)?;
                    Token::Begin { name }
                }
                PROPERTY => {
                    let (length, name) = (self.structure.word()?, self.structure.word()?);
                    let name = until_nul(self.strings.get(name as usize..)?);
                    Token::Property { name, value: self.structure.bytes(length as usize)? }
                }
                END_NODE => Token::End,
                NOTHING => continue,
                _ => return None,
            });
        }
    }
}

pub(super) fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len())]
}
