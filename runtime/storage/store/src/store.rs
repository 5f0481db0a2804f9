//! The maps of all uids, their quotas, and the database's life.

use crate::file::{File, Full};
use crate::label::Label;
use crate::map::{self, Name, Reader, Writer};
use crate::{Partition, Refusal};
use alloc::{string::ToString, vec::Vec};
use morula_api::Uid;
use morula_api::interfaces::os::i_storage::Page;
use morula_api::storage::{Change, Changes, MAX_KEY, MAX_VALUE, StorageError};
use redb::{Database, ReadableDatabase, ReadableTable, TableDefinition, TableError};

/// What each uid is charged.
const USAGE: TableDefinition<u32, u64> = TableDefinition::new("usage");
const APP_QUOTA: u64 = 32 << 20;
const CACHE_BYTES: usize = 256 << 10;

type Result<T, E = StorageError> = core::result::Result<T, E>;

/// Why a transaction was given up.
enum Failure {
    Refused(StorageError),
    Database(redb::Error),
}

impl<E: Into<redb::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Database(error.into())
    }
}

/// A map for each uid.
pub struct Store {
    file: File,
    /// `None` until the first commit, and after a failure until the next use.
    database: Option<Database>,
    /// What all uids are charged.
    used: u64,
}

impl Store {
    /// Checks all that the partition holds. A blank one is not written until the first commit.
    pub fn open(mut partition: Partition) -> Result<Self, Refusal> {
        let label = Label::read(&mut partition)?;
        let mut store = Self { file: File::new(partition, label), database: None, used: 0 };
        if label.is_formatted {
            store.database = Some(store.load().map_err(|error| match error {
                redb::Error::Backend(error) => Refusal::Broken(error),
                error => Refusal::Damaged(error.to_string()),
            })?);
        }
        Ok(store)
    }

    /// What all uids together may be charged. Pages are seldom full, and a commit needs room for
    /// the old ones and the new, even a commit that only removes.
    pub fn budget(&self) -> u64 {
        self.file.label().capacity / 3
    }

    /// What `owner` may be charged.
    pub fn quota(&self, owner: Uid) -> u64 {
        match owner {
            _ if owner.is_privileged() => self.budget(),
            _ if is_app(owner) => APP_QUOTA.min(self.budget() / 2),
            _ => 0,
        }
    }

    /// Each uid that holds something, and what it is charged.
    pub fn owners(&mut self) -> Result<Vec<(Uid, u64)>> {
        self.if_formatted(owners)
    }

    /// A key's value.
    pub fn get(&mut self, owner: Uid, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.read(owner, |map| map.get(key))
    }

    /// The first entries from `first` up to and without `end`.
    pub fn scan(&mut self, owner: Uid, first: &[u8], end: &[u8], values: bool) -> Result<Page> {
        self.read(owner, |map| map.scan(first, end, values))
    }

    /// Makes all the changes or none, and returns when they are on the medium.
    pub fn commit(&mut self, owner: Uid, changes: Changes) -> Result<()> {
        changes.clone().try_for_each(|change| check(owner, change?))?;
        let (quota, budget) = (self.quota(owner), self.budget());
        let mut attempt = || {
            self.with_database(|database, used| {
                Commit { owner, quota, budget, used }.run(database, changes.clone())
            })
        };
        // redb grows by doubling, which can overshoot. Opened again, it has the whole partition.
        match attempt() {
            Err(Failure::Database(error)) if is_full(&error) => attempt(),
            outcome => outcome,
        }
        .map_err(explain)
    }

    fn read<T: Default>(
        &mut self,
        owner: Uid,
        read: impl FnOnce(Reader) -> redb::Result<T>,
    ) -> Result<T> {
        self.if_formatted(|database| {
            match database.begin_read()?.open_table(Name::of(owner).table()) {
                Err(TableError::TableDoesNotExist(_)) => Ok(T::default()),
                table => Ok(read(Reader(table?))?),
            }
        })
    }

    fn if_formatted<T: Default>(
        &mut self,
        read: impl FnOnce(&Database) -> Result<T, redb::Error>,
    ) -> Result<T> {
        if !self.file.label().is_formatted {
            return Ok(T::default());
        }
        self.with_database(|database, _| Ok(read(database)?)).map_err(explain)
    }

    /// A database that has failed once refuses everything, so it is dropped and opened anew.
    fn with_database<T>(
        &mut self,
        work: impl FnOnce(&Database, &mut u64) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let database = self.database.take().map_or_else(|| self.load(), Ok)?;
        let outcome = work(&database, &mut self.used);
        match outcome {
            Err(Failure::Database(_)) => self.file.hold_writes(),
            _ => self.database = Some(database),
        }
        outcome
    }

    fn load(&mut self) -> Result<Database, redb::Error> {
        let is_new = !self.file.label().is_formatted;
        self.file.hold_writes();
        let database = Database::builder()
            .set_cache_size(CACHE_BYTES)
            .set_check_integrity_on_open(true)
            .create_with_backend(self.file.clone())?;
        self.used = owners(&database)?.iter().map(|(_, used)| used).sum();

        // The label comes first, so that a power cut leaves nothing that looks foreign.
        let mark = |formatted| if is_new { self.file.set_formatted(formatted) } else { Ok(()) };
        let released = mark(false).and_then(|()| self.file.release_writes());
        released.and_then(|()| mark(true)).map_err(redb::Error::Backend)?;
        Ok(database)
    }
}

fn owners(database: &Database) -> Result<Vec<(Uid, u64)>, redb::Error> {
    let usage = match database.begin_read()?.open_table(USAGE) {
        Err(TableError::TableDoesNotExist(_)) => return Ok(Vec::new()),
        usage => usage?,
    };
    let rows = usage.iter()?.map(|row| row.map(|(uid, used)| (Uid(uid.value()), used.value())));
    Ok(rows.collect::<Result<_, _>>()?)
}

/// An isolated process is not one: its uid passes to a stranger when it dies.
fn is_app(uid: Uid) -> bool {
    (Uid::FIRST_APPLICATION..=Uid::LAST_APPLICATION).contains(&uid)
}

fn check(owner: Uid, change: Change) -> Result<()> {
    match change {
        _ if !owner.is_privileged() && !is_app(owner) => Err(StorageError::Denied),
        Change::Put(key, value) | Change::Replace { key, new: value, .. } => {
            StorageError::check_size("a key", key.len(), MAX_KEY).and(StorageError::check_size(
                "a value",
                value.len(),
                MAX_VALUE,
            ))
        }
        Change::Remove(key) | Change::RemovePrefix(key) => {
            StorageError::check_size("a key", key.len(), MAX_KEY)
        }
        Change::Erase(app) if owner.is_privileged() && is_app(app) => Ok(()),
        Change::Erase(_) => Err(StorageError::Denied),
    }
}

fn is_full(error: &redb::Error) -> bool {
    matches!(error, redb::Error::Backend(error) if error.is::<Full>())
}

fn explain(failure: Failure) -> StorageError {
    match failure {
        Failure::Refused(error) => error,
        Failure::Database(error) if is_full(&error) => StorageError::DiskFull,
        Failure::Database(error) => StorageError::Unavailable(error.to_string()),
    }
}

struct Commit<'a> {
    owner: Uid,
    quota: u64,
    budget: u64,
    used: &'a mut u64,
}

impl Commit<'_> {
    fn run(self, database: &Database, changes: Changes) -> Result<(), Failure> {
        let mut transaction = database.begin_write()?;
        // In one phase, damage to the last commit would pass for a power cut, and undo it unseen.
        transaction.set_two_phase_commit(true);
        let mut usage = transaction.open_table(USAGE)?;
        let used = usage.get(self.owner.0)?.map_or(0, |used| used.value());
        let mut others = *self.used - used;
        let mut map = Writer { table: transaction.open_table(Name::of(self.owner).table())?, used };
        for change in changes {
            match change.map_err(Failure::Refused)? {
                Change::Replace { key, old, new }
                    if ![old, new].contains(&&*map::get(&map.table, key)?.unwrap_or_default()) =>
                {
                    return Err(Failure::Refused(StorageError::Conflict));
                }
                Change::Put(key, value) | Change::Replace { key, new: value, .. } => {
                    map.remove(key)?;
                    self.admit(map.used + map::cost(key, value), others)
                        .map_err(Failure::Refused)?;
                    map.insert(key, value)?;
                }
                Change::Remove(key) => map.remove(key)?,
                Change::RemovePrefix(prefix) => map.remove_prefix(prefix)?,
                Change::Erase(app) => {
                    transaction.delete_table(Name::of(app).table())?;
                    others -= usage.remove(app.0)?.map_or(0, |used| used.value());
                }
            }
        }
        let used = map.used;
        usage.insert(self.owner.0, used)?;
        drop((usage, map));
        transaction.commit()?;
        *self.used = others + used;
        Ok(())
    }

    fn admit(&self, own: u64, others: u64) -> Result<()> {
        // The last sixteenth is the system's, so that apps cannot keep it from noting a change.
        match self.owner.is_privileged() {
            false if own > self.quota => Err(StorageError::QuotaExceeded),
            false if own + others > self.budget - self.budget / 16 => Err(StorageError::DiskFull),
            true if own + others > self.budget => Err(StorageError::DiskFull),
            _ => Ok(()),
        }
    }
}
