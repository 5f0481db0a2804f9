//! A kernel with its files, and the Image that they make.

use crate::error::{Error, Result};
use crate::{BuildId, SymbolStore};
use std::collections::BTreeMap;
use std::path::PathBuf;
use sys::boot::{Entry, Header, MAGIC};
use sys::layout::PAGE;

/// Fields of the arm64 Image header.
const IMAGE_SIZE: std::ops::Range<usize> = 16..24;
const IMAGE_MAGIC: std::ops::Range<usize> = 56..60;

/// A program or an app, as a debugger wants it.
#[derive(Clone, Debug)]
pub struct Program {
    /// The binary's name.
    pub name: String,
    /// With symbols and debug information.
    pub elf: PathBuf,
}

/// All that boots. It is plain data: a copy can be given more files without building anything.
#[derive(Clone)]
pub struct System {
    /// The kernel as it lies in memory.
    pub(crate) kernel: Vec<u8>,
    pub(crate) files: BTreeMap<String, Vec<u8>>,
    /// The file that the kernel starts.
    pub init: String,
    /// Of the kernel.
    pub build_id: BuildId,
    /// Holds the kernel's ELF.
    pub symbols: SymbolStore,
    /// The ELFs that the files were made of.
    pub programs: Vec<Program>,
}

impl System {
    /// Adds a file.
    pub fn add(&mut self, path: String, content: Vec<u8>) -> Result<()> {
        if path.len() > sys::limits::NAME_BYTES {
            return Err(Error::PathTooLong(path));
        }
        if self.files.contains_key(&path) {
            return Err(Error::Duplicate(path));
        }
        self.files.insert(path, content);
        Ok(())
    }

    /// What a file holds.
    pub fn file(&self, path: &str) -> Option<&[u8]> {
        self.files.get(path).map(Vec::as_slice)
    }

    /// Takes a file out.
    pub fn remove(&mut self, path: &str) -> Option<Vec<u8>> {
        self.files.remove(path)
    }

    /// The files' paths, in order.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// The files, each with its path.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(path, content)| (path.as_str(), content.as_slice()))
    }

    /// The raw arm64 Image, laid out as [`sys::boot`] says.
    pub fn image(&self) -> Result<Vec<u8>> {
        let mut image = self.kernel.clone();
        if image.get(IMAGE_MAGIC) != Some(b"ARM\x64") {
            return Err(Error::BadImageHeader);
        }
        let size = bytemuck::pod_read_unaligned::<u64>(&image[IMAGE_SIZE]) as usize;
        if size < image.len() || !size.is_multiple_of(PAGE) {
            return Err(Error::BadImageHeader);
        }
        image.resize(size, 0);
        image.extend(self.archive()?);
        let size = image.len() as u64;
        image[IMAGE_SIZE].copy_from_slice(&size.to_le_bytes());
        Ok(image)
    }

    fn archive(&self) -> Result<Vec<u8>> {
        let narrow = |number: usize| u32::try_from(number).map_err(|_| Error::TooLarge);
        let init = self.files.get_key_value(&self.init).ok_or(Error::NoInit(self.init.clone()))?;
        let others = self.files.iter().filter(|(path, _)| **path != self.init);

        let table_len = size_of::<Header>() + self.files.len() * size_of::<Entry>();
        let mut archive = vec![0; table_len.next_multiple_of(PAGE)];
        let mut entries = Vec::new();
        for (path, content) in [init].into_iter().chain(others) {
            let (offset, len) = (narrow(archive.len())?, narrow(content.len())?);
            entries.push(Entry { offset, len, path: sys::Name::new(path) });
            archive.extend_from_slice(content);
            archive.resize(archive.len().next_multiple_of(PAGE), 0);
        }
        let header = Header {
            magic: MAGIC,
            build_id: self.build_id.0,
            len: narrow(archive.len())?,
            entries: narrow(entries.len())?,
        };
        let table = [bytemuck::bytes_of(&header), bytemuck::cast_slice(&entries)].concat();
        archive[..table_len].copy_from_slice(&table);
        Ok(archive)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use bytemuck::pod_read_unaligned;

    fn system(image_size: usize) -> System {
        let mut kernel = vec![1; 100];
        kernel[IMAGE_MAGIC].copy_from_slice(b"ARM\x64");
        kernel[IMAGE_SIZE].copy_from_slice(&(image_size as u64).to_le_bytes());
        System {
            kernel,
            files: [("/a".into(), vec![2; PAGE + 1]), ("/init".into(), vec![3; 5])].into(),
            init: "/init".into(),
            build_id: BuildId(9),
            symbols: SymbolStore(PathBuf::new()),
            programs: Vec::new(),
        }
    }

    #[test]
    fn the_archive_follows_the_kernels_memory_with_init_first() {
        let image = system(2 * PAGE).image().unwrap();
        assert_eq!(pod_read_unaligned::<u64>(&image[IMAGE_SIZE]), image.len() as u64);
        assert!(image[100..2 * PAGE].iter().all(|&byte| byte == 0));

        let archive = &image[2 * PAGE..];
        let (header, table) = archive.split_at(size_of::<Header>());
        let Header { magic, build_id, len, entries } = pod_read_unaligned(header);
        assert_eq!((magic, build_id, len as usize, entries), (MAGIC, 9, 4 * PAGE, 2));
        let expected = [("/init", PAGE, vec![3; 5]), ("/a", 2 * PAGE, vec![2; PAGE + 1])];
        for (entry, (path, offset, content)) in table.chunks(size_of::<Entry>()).zip(expected) {
            let entry: Entry = pod_read_unaligned(entry);
            assert_eq!((entry.path.as_str(), entry.offset as usize), (path, offset));
            assert_eq!(archive[offset..][..entry.len as usize], content);
        }
    }

    #[test]
    fn what_would_not_boot_is_refused() {
        assert!(matches!(system(0).image(), Err(Error::BadImageHeader)));
        let mut system = system(PAGE);
        assert!(matches!(system.add("/a".into(), vec![]), Err(Error::Duplicate(_))));
        assert!(matches!(system.add("x".repeat(129), vec![]), Err(Error::PathTooLong(_))));
        system.remove("/init");
        assert!(matches!(system.image(), Err(Error::NoInit(_))));
    }
}
