//! Pixels that the compositor can read.

use binder::{MappingMut, SharedMemory};
use morula_api::Size;

/// Shared memory that only its maker can write.
#[derive(Debug)]
pub struct Surface {
    mapping: MappingMut,
    read_only: SharedMemory,
}

impl Surface {
    /// A transparent surface.
    pub fn new(size: Size) -> binder::Result<Self> {
        let memory = SharedMemory::new(4 * size.area())?;
        Ok(Self { mapping: memory.map_mut()?, read_only: memory.read_only() })
    }

    /// For others to read.
    pub fn memory(&self) -> &SharedMemory {
        &self.read_only
    }

    /// Its rows, one after another.
    pub fn pixels(&mut self) -> &mut [u32] {
        let len = self.mapping.size() / 4;
        // SAFETY: the mapping starts a page and is borrowed. Nobody else can write, since `new` let
        // go of the one writable reference; those who read only copy, and any bits will do for them.
        unsafe { core::slice::from_raw_parts_mut(self.mapping.as_mut_ptr().cast(), len) }
    }
}
