//! The service "ramdisk".

use alloc::collections::BTreeMap;
use binder::{Error, SharedMemory, Status};
use morula_api::Uid;
use morula_api::interfaces::os::{IRamDisk, i_ram_disk::EXTENT_BYTES};
use rt::sync::{Mutex, MutexGuard};
use sys::layout::PAGE;

pub struct RamDisk {
    limit: i32,
    extents: Mutex<BTreeMap<i32, SharedMemory>>,
    files: Mutex<BTreeMap<i64, SharedMemory>>,
}

impl RamDisk {
    /// It starts empty, and may grow to half of the RAM.
    pub fn new(total_pages: u64) -> Self {
        let limit = (total_pages * PAGE as u64 / 2 / EXTENT_BYTES as u64) as i32;
        Self { limit, extents: Mutex::default(), files: Mutex::default() }
    }
}

fn for_the_system<T>(contents: &Mutex<T>) -> Result<MutexGuard<'_, T>, Error> {
    let is_system = Uid(binder::calling_uid()).is_privileged();
    is_system.then(|| contents.lock()).ok_or(Error::PermissionDenied)
}

impl IRamDisk for RamDisk {
    fn extents(&self) -> Result<i32, Status> {
        Ok(for_the_system(&self.extents).map(|_| self.limit)?)
    }

    fn extent(&self, index: i32, create: bool) -> Result<Option<SharedMemory>, Status> {
        let mut extents = for_the_system(&self.extents)?;
        if create && (0..self.limit).contains(&index) && !extents.contains_key(&index) {
            extents.extend(SharedMemory::new(EXTENT_BYTES as usize).map(|memory| (index, memory)));
        }
        Ok(extents.get(&index).cloned())
    }

    fn keep_file(&self, id: i64, file: &SharedMemory) -> Result<(), Status> {
        for_the_system(&self.files)?.insert(id, file.clone());
        Ok(())
    }

    fn keep_only(&self, ids: &[i64]) -> Result<(), Status> {
        for_the_system(&self.files)?.retain(|id, _| ids.contains(id));
        Ok(())
    }

    fn file(&self, id: i64) -> Result<Option<SharedMemory>, Status> {
        Ok(for_the_system(&self.files)?.get(&id).cloned())
    }
}
