//! A bundle in a parcel: its size, then keys and values to its end.
//!
//! A value is a tag and a sized body, so that a reader can pass over a type that it does not know.

use alloc::sync::Arc;
use alloc::vec::Vec;

use binder::{Error, Parcel, Reader, Result};
use once_cell::race::OnceBox;

use super::{Bundle, Contents, Map, Received, Value};
use crate::Intent;
use crate::wire::{Field, parcelable, within};

/// How many values enclose the one at hand.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Depth(u32);

impl Depth {
    pub(crate) const TOP: Self = Self(0);

    fn deeper(self) -> Result<Self> {
        if self.0 < Bundle::MAX_DEPTH { Ok(Self(self.0 + 1)) } else { Err(Error::TooDeep) }
    }
}

impl Bundle {
    pub(crate) fn write_at(&self, parcel: &mut Parcel, depth: Depth) -> Result<()> {
        parcel.write_sized(|parcel| {
            let (start, objects) = (parcel.size(), parcel.object_count());
            match &self.0 {
                Contents::Empty => return Ok(()),
                // Further in, the bytes could hide more nesting than is allowed.
                Contents::Received(received) if depth == Depth::TOP => {
                    parcel.append(&mut received.entries.reader(), received.entries.size())?;
                }
                _ => self.iter().try_for_each(|(key, value)| {
                    parcel.write_str8(key);
                    write_value(value, parcel, depth)
                })?,
            }
            check_objects(parcel.object_count() - objects)?;
            within(parcel.size() - start, Self::MAX_BYTES)
        })
    }

    /// Only the outermost bundle is kept as bytes. Those inside are decoded with it, which is what
    /// bounds the depth of everything that later walks or drops them.
    pub(crate) fn read_at(reader: &mut Reader, depth: Depth) -> Result<Self> {
        reader.read_sized(|reader| {
            let size = reader.remaining();
            within(size, Self::MAX_BYTES)?;
            Ok(Self(if size == 0 {
                Contents::Empty
            } else if depth == Depth::TOP {
                Contents::Received(keep(reader)?)
            } else {
                Contents::Built(read_map(reader, depth)?.into())
            }))
        })
    }
}

/// The system puts the bundles of several senders in one call, which must not pass a parcel's limit.
fn check_objects(count: usize) -> Result<()> {
    if count <= Bundle::MAX_OBJECTS { Ok(()) } else { Err(Error::LimitReached) }
}

#[inline(never)] // A parcel is large, and would weigh on every level of the recursion.
fn keep(reader: &mut Reader) -> Result<Arc<Received>> {
    let mut entries = Parcel::new();
    let size = reader.remaining();
    entries.append(reader, size)?;
    check_objects(entries.object_count())?;
    Ok(Arc::new(Received { entries, decoded: OnceBox::new() }))
}

impl Field for Bundle {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        self.write_at(parcel, Depth::TOP)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        Self::read_at(reader, Depth::TOP)
    }
}

parcelable!(Bundle);

pub(super) fn read_map(reader: &mut Reader, depth: Depth) -> Result<Map> {
    let mut map = Map::new();
    while !reader.is_empty() {
        map.insert(reader.read_str8()?.into(), read_value(reader, depth)?);
    }
    Ok(map)
}

mod tag {
    pub const NULL: u32 = 0;
    pub const BOOL: u32 = 1;
    pub const INT: u32 = 2;
    pub const LONG: u32 = 3;
    pub const FLOAT: u32 = 4;
    pub const DOUBLE: u32 = 5;
    pub const STRING: u32 = 6;
    pub const BYTES: u32 = 7;
    pub const URI: u32 = 8;
    pub const COMPONENT: u32 = 9;
    pub const INTENT: u32 = 10;
    pub const BUNDLE: u32 = 11;
    pub const LIST: u32 = 12;
    pub const BINDER: u32 = 13;
    pub const MEMORY: u32 = 14;
}

fn write_value(value: &Value, parcel: &mut Parcel, depth: Depth) -> Result<()> {
    let mut tagged = |tag, body: &dyn Fn(&mut Parcel) -> Result<()>| {
        parcel.write_u32(tag);
        parcel.write_sized(body)
    };
    match value {
        Value::Null => tagged(tag::NULL, &|_| Ok(())),
        Value::Bool(value) => tagged(tag::BOOL, &|parcel| parcel.write(value)),
        Value::Int(value) => tagged(tag::INT, &|parcel| parcel.write(value)),
        Value::Long(value) => tagged(tag::LONG, &|parcel| parcel.write(value)),
        Value::Float(value) => tagged(tag::FLOAT, &|parcel| parcel.write(value)),
        Value::Double(value) => tagged(tag::DOUBLE, &|parcel| parcel.write(value)),
        Value::String(text) => tagged(tag::STRING, &|parcel| parcel.write(text.as_bytes())),
        Value::Bytes(bytes) => tagged(tag::BYTES, &|parcel| parcel.write(bytes)),
        Value::Uri(uri) => tagged(tag::URI, &|parcel| uri.write(parcel)),
        Value::Component(name) => tagged(tag::COMPONENT, &|parcel| name.write(parcel)),
        Value::Intent(intent) => tagged(tag::INTENT, &|p| intent.write_at(p, depth.deeper()?)),
        Value::Bundle(bundle) => tagged(tag::BUNDLE, &|p| bundle.write_at(p, depth.deeper()?)),
        Value::List(items) => tagged(tag::LIST, &|parcel| {
            let depth = depth.deeper()?;
            items.iter().try_for_each(|item| write_value(item, parcel, depth))
        }),
        Value::Binder(binder) => tagged(tag::BINDER, &|parcel| parcel.write(binder)),
        Value::Memory(memory) => tagged(tag::MEMORY, &|parcel| parcel.write(memory)),
    }
}

fn read_value(reader: &mut Reader, depth: Depth) -> Result<Value> {
    let tag = reader.read_u32()?;
    reader.read_sized(|reader| {
        Ok(match tag {
            tag::BOOL => Value::Bool(reader.read()?),
            tag::INT => Value::Int(reader.read()?),
            tag::LONG => Value::Long(reader.read()?),
            tag::FLOAT => Value::Float(reader.read()?),
            tag::DOUBLE => Value::Double(reader.read()?),
            tag::STRING => str::from_utf8(reader.read_bytes()?).or(Err(Error::BadValue))?.into(),
            tag::BYTES => Value::Bytes(reader.read()?),
            tag::URI => Value::Uri(Field::read(reader)?),
            tag::COMPONENT => Value::Component(Field::read(reader)?),
            tag::INTENT => Intent::read_at(reader, depth.deeper()?)?.into(),
            tag::BUNDLE => Bundle::read_at(reader, depth.deeper()?)?.into(),
            tag::LIST => {
                let (depth, mut items) = (depth.deeper()?, Vec::new());
                while !reader.is_empty() {
                    items.push(read_value(reader, depth)?);
                }
                Value::List(items)
            }
            tag::BINDER => Value::Binder(reader.read()?),
            tag::MEMORY => Value::Memory(reader.read()?),
            // Null itself, or a type from a later SDK.
            _ => Value::Null,
        })
    })
}
