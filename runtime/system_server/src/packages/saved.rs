//! What is kept of packages: a record for each, and the files of those that were installed.
//!
//! A record reserves its uid even while its package is away, as when the image has changed, so that
//! no other package comes upon its data. A file is stored first, and counts once a record names it.

use crate::generated::morula::internal::{SavedPackage, saved_package::File};
use alloc::{collections::BTreeMap, string::String, vec::Vec};
use binder::{Parcel, SharedMemory, Status, Strong};
use managers::packages::{Settings, Signer};
use morula_api::interfaces::os::{IRamDisk, i_ram_disk, i_storage};
use morula_api::storage::{Batch, Change, Client};
use morula_api::{StorageError, Uid};

/// Before a package's name.
const RECORD: &[u8] = b"package/";
/// Before a file's id and the offset of a piece of it.
const PIECE: &[u8] = b"file/";
/// While a file is being stored, the prefix of its pieces.
const UNFINISHED: &[u8] = b"unfinished";
const PIECE_BYTES: usize = 256 << 10;

type Result<T = ()> = core::result::Result<T, StorageError>;

/// What has been decided about a package.
#[derive(Clone, PartialEq)]
pub struct Record {
    pub uid: Uid,
    pub signer: Signer,
    pub settings: Settings,
    file: Option<File>,
}

impl Record {
    pub fn new(uid: Uid, signer: Signer, settings: Settings) -> Self {
        Self { uid, signer, settings, file: None }
    }

    fn decode(bytes: &[u8]) -> Result<Self> {
        let saved = Parcel::from_bytes(bytes).reader().read().or(Err(StorageError::Malformed))?;
        let SavedPackage { uid, key, file, enabled, components, granted } = saved;
        let settings = Settings {
            enabled: enabled.first().copied(),
            components,
            granted: granted.into_iter().collect(),
        };
        Ok(Self {
            uid: Uid(uid as u32),
            signer: key.map_or(Signer::Image, Signer::Key),
            settings,
            file,
        })
    }

    fn encode(&self) -> Result<Parcel> {
        let Self { uid, signer, settings, file } = self.clone();
        let saved = SavedPackage {
            uid: uid.0 as i32,
            key: if let Signer::Key(key) = signer { Some(key) } else { None },
            file,
            enabled: settings.enabled.into_iter().collect(),
            components: settings.components,
            granted: settings.granted.into_iter().collect(),
        };
        Ok(Parcel::of(&saved).map_err(Status::from)?)
    }
}

/// What a change does to a package's file and data.
#[derive(Clone, Copy)]
pub struct Also<'a> {
    pub new_file: Option<&'a SharedMemory>,
    pub erase_data: bool,
}

impl Also<'_> {
    pub const NOTHING: Self = Self { new_file: None, erase_data: false };
}

/// The records, as storage has them.
pub struct Saved {
    storage: Client,
    records: BTreeMap<String, Record>,
    /// Or why the records could not be read, in which case none is written.
    is_durable: Result<bool>,
}

impl Saved {
    pub const fn new() -> Self {
        let storage = Client::new(|| servicemanager::get(i_storage::SERVICE).ok()?);
        Self { storage, records: BTreeMap::new(), is_durable: Ok(false) }
    }

    /// Reads the records. Returns whether they outlast a reboot.
    pub fn load(&mut self) -> Result<bool> {
        self.is_durable = self.read_records().and_then(|()| self.storage.is_durable());
        self.release_unnamed_files();
        self.is_durable.clone()
    }

    fn read_records(&mut self) -> Result {
        let records = self.storage.under(RECORD, true)?.into_iter().map(|entry| {
            let name = String::from_utf8(entry.key).or(Err(StorageError::Malformed))?;
            Ok((name, Record::decode(&entry.value)?))
        });
        self.records = records.collect::<Result<_>>()?;
        self.discard_unfinished()
    }

    /// Fails unless the records here are known to be the disk's. Storage may have come back meanwhile.
    fn check_writable(&mut self) -> Result {
        match self.is_durable.clone() {
            Err(StorageError::Unavailable(_)) => self.load().map(drop),
            known => known.map(drop),
        }
    }

    fn file_ids(&self) -> impl Iterator<Item = i64> {
        self.records.values().filter_map(|record| Some(record.file.as_ref()?.id))
    }

    /// Without a disk. If this fails, or is never reached, the next change does it.
    fn release_unnamed_files(&self) {
        if let Ok(false) = self.is_durable {
            let _ = ram_disk().and_then(|it| it.keep_only(&Vec::from_iter(self.file_ids())));
        }
    }

    pub fn get(&self, package: &str) -> Option<&Record> {
        self.records.get(package)
    }

    pub fn reserves(&self, uid: Uid) -> bool {
        self.records.values().any(|record| record.uid == uid)
    }

    /// The packages whose files are kept.
    pub fn installed(&self) -> Vec<(String, Signer)> {
        let with_files = self.records.iter().filter(|(_, record)| record.file.is_some());
        with_files.map(|(name, record)| (name.clone(), record.signer)).collect()
    }

    /// The sealed file of one of [`Self::installed`].
    pub fn file(&mut self, package: &str) -> Result<SharedMemory> {
        let file =
            self.get(package).and_then(|it| it.file.clone()).ok_or(StorageError::Malformed)?;
        if !self.is_durable.clone()? {
            return ram_disk()?.file(file.id)?.ok_or(StorageError::Malformed);
        }
        let mut memory = SharedMemory::new(file.size as usize).map_err(Status::from)?;
        let mut mapping = memory.map_mut().map_err(Status::from)?;
        for offset in (0..file.size as usize).step_by(PIECE_BYTES) {
            let piece =
                self.storage.get(&piece_key(&file, offset))?.ok_or(StorageError::Malformed)?;
            mapping.write(offset, &piece).or(Err(StorageError::Malformed))?;
        }
        drop(mapping);
        memory.seal().map_err(Status::from)?;
        Ok(memory)
    }

    /// Replaces a package's record, all or nothing. Its file stays, unless the signer is another.
    pub fn put(&mut self, package: &str, mut record: Record, also: Also) -> Result {
        self.check_writable()?;
        let kept = self.get(package).filter(|old| old.signer == record.signer);
        record.file = kept.and_then(|old| old.file.clone());
        let mut batch = Batch::default();
        if also.erase_data {
            batch.push(Change::Erase(record.uid));
        }
        let Some(memory) = also.new_file else { return self.commit(package, Some(record), batch) };
        let file = File { id: self.file_ids().max().unwrap_or(0) + 1, size: memory.size() as i32 };
        record.file = Some(file.clone());
        batch.push(Change::Remove(UNFINISHED));
        let stored = self.store_file(&file, memory);
        stored.and_then(|()| self.commit(package, Some(record), batch)).inspect_err(|_| {
            // If this fails as well, the next boot or install does it.
            let _ = self.discard_unfinished();
            self.release_unnamed_files();
        })
    }

    /// Removes a package's record, file and data, all or nothing.
    pub fn remove(&mut self, package: &str, uid: Uid) -> Result {
        self.check_writable()?;
        self.commit(package, None, Batch::from_iter([Change::Erase(uid)]))
    }

    fn commit(&mut self, package: &str, record: Option<Record>, mut batch: Batch) -> Result {
        let new_file = record.as_ref().and_then(|record| record.file.as_ref());
        let old_file = self.get(package).and_then(|old| old.file.clone());
        let old_file = old_file.filter(|old| Some(old) != new_file);
        if let Some(file) = &old_file {
            batch.push(Change::RemovePrefix(&pieces(file)));
        }
        let key = [RECORD, package.as_bytes()].concat();
        match &record {
            Some(record) => batch.push(Change::Put(&key, record.encode()?.as_bytes())),
            None => batch.push(Change::Remove(&key)),
        };
        if let Err(error) = self.storage.commit(&batch) {
            if let StorageError::Unavailable(_) = error {
                // It may have been made. The records here can no longer be trusted to be the disk's.
                self.is_durable = Err(error.clone());
            }
            return Err(error);
        }
        match record {
            Some(record) => self.records.insert(package.into(), record),
            None => self.records.remove(package),
        };
        self.release_unnamed_files();
        Ok(())
    }

    fn store_file(&mut self, file: &File, memory: &SharedMemory) -> Result {
        if !self.is_durable.clone()? {
            return Ok(ram_disk()?.keep_file(file.id, memory)?);
        }
        self.discard_unfinished()?;
        let mapping = memory.map().map_err(Status::from)?;
        let bytes = mapping.as_sealed().ok_or(StorageError::Malformed)?;
        for (piece, offset) in bytes.chunks(PIECE_BYTES).zip((0..).step_by(PIECE_BYTES)) {
            let (prefix, key) = (pieces(file), piece_key(file, offset));
            let changes = [Change::Put(UNFINISHED, &prefix), Change::Put(&key, piece)];
            self.storage.commit(&Batch::from_iter(changes))?;
        }
        Ok(())
    }

    fn discard_unfinished(&mut self) -> Result {
        let Some(prefix) = self.storage.get(UNFINISHED)? else { return Ok(()) };
        let changes = [Change::RemovePrefix(&prefix), Change::Remove(UNFINISHED)];
        self.storage.commit(&Batch::from_iter(changes))
    }
}

fn pieces(file: &File) -> Vec<u8> {
    [PIECE, &file.id.to_be_bytes()].concat()
}

fn piece_key(file: &File, offset: usize) -> Vec<u8> {
    [&pieces(file)[..], &(offset as u32).to_be_bytes()].concat()
}

fn ram_disk() -> core::result::Result<Strong<dyn IRamDisk>, Status> {
    servicemanager::wait(i_ram_disk::SERVICE).map(Strong::from_binder)
}
