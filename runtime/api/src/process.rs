//! What the activity manager and an app's process say to each other about the process itself.

use alloc::{boxed::Box, sync::Arc, vec::Vec};

use binder::{Parcel, Reader, Result, SharedMemory};

use crate::wire::{Field, parcelable, record};
use crate::{ComponentName, Configuration};

/// What turns a child of zygote into one app's process.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The app's package.
    pub package: Arc<str>,
    /// The class of its `Application`, if the manifest names one.
    pub application: Option<ComponentName>,
    /// The configuration that it starts in.
    pub configuration: Configuration,
    /// The package's file, sealed.
    pub file: SharedMemory,
    /// Where the ELF starts in it.
    pub code_offset: u32,
    /// The providers that it creates, in this order, before its `Application`.
    pub providers: Vec<ComponentName>,
}

record!(Binding { package, application, configuration, file, code_offset, providers });
parcelable!(Binding);

impl Field for SharedMemory {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(self)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read()
    }
}

/// The calls that waited for a process to attach. They ride on the reply, so that a process gets
/// as far as its first activity without a second thread.
#[derive(Debug, Default)]
pub struct Attachment(Box<Parcel>);

impl Attachment {
    /// Adds a call.
    pub fn push(&mut self, code: u32, data: &mut Reader) -> Result<()> {
        self.0.write_u32(code);
        self.0.write_sized(|parcel| parcel.append(data, data.remaining()))
    }

    /// Hands each call to `serve`, in order.
    pub fn replay(&self, mut serve: impl FnMut(u32, &mut Reader)) -> Result<()> {
        let mut calls = self.0.reader();
        while !calls.is_empty() {
            let code = calls.read_u32()?;
            serve(code, &mut calls.read_sized(|data| Ok(data.clone()))?);
        }
        Ok(())
    }
}

impl Field for Attachment {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| parcel.append(&mut self.0.reader(), self.0.size()))
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        let mut calls = Box::new(Parcel::new());
        reader.read_sized(|reader| calls.append(reader, reader.remaining()))?;
        Ok(Self(calls))
    }
}

parcelable!(Attachment);

/// A reading of the machine's counters, which leave out idle time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Stamp {
    /// Instructions since reset.
    pub instructions: u64,
    /// Cycles since reset.
    pub cycles: u64,
}

impl Stamp {
    /// What has been counted between `earlier` and this.
    #[must_use]
    pub fn since(self, earlier: Self) -> Self {
        Self {
            instructions: self.instructions.saturating_sub(earlier.instructions),
            cycles: self.cycles.saturating_sub(earlier.cycles),
        }
    }
}

record!(Stamp { instructions, cycles });
parcelable!(Stamp);

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;
    use binder::Binder;

    #[test]
    fn an_attachment_carries_calls_in_order_with_their_objects() {
        let objects = [Binder::new(()), Binder::new(())];
        let mut sent = Attachment::default();
        for (code, object) in (7..).zip(&objects) {
            sent.push(code, &mut Parcel::of(object).unwrap().reader()).unwrap();
        }
        let received: Attachment = Parcel::of(&sent).unwrap().reader().read().unwrap();
        let mut calls = Vec::new();
        received.replay(|code, data| calls.push((code, data.read::<Binder>().unwrap()))).unwrap();
        assert_eq!(calls, [(7, objects[0].clone()), (8, objects[1].clone())]);
    }
}
