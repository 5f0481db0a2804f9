//! Reading a package in place. Nothing in it is trusted.

use binder::{Parcel, Parcelable};
use bytemuck::pod_read_unaligned;
use morula_api::{API_LEVEL, Manifest};
use sys::layout::PAGE;

use crate::format::*;
use crate::{Error, code};

/// The bytes of a package, whose sections have been found to lie inside it.
#[derive(Clone, Copy)]
pub struct Package<'a> {
    bytes: &'a [u8],
    header: Header,
    table: &'a [u8],
    manifest: Section,
    code: Section,
}

impl<'a> Package<'a> {
    /// How much of a file [`Self::declared_len`] needs.
    pub const HEADER_BYTES: usize = size_of::<Header>();

    /// The length of the package that begins with `start`, so that it can be refused, or given
    /// memory, before the rest is read.
    pub fn declared_len(start: &[u8]) -> Result<usize, Error> {
        header(start).map(|header| header.len as usize)
    }

    /// Checks the layout, which takes no look at the sections' contents.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let header = header(bytes)?;
        let (len, expected) = (bytes.len(), header.len as usize);
        if len < expected {
            return Err(Error::CutShort { len, expected });
        } else if len > expected {
            return Err(Error::TRAILING_BYTES);
        }
        let end = len - SIGNATURE_BYTES;
        let mut free = Self::HEADER_BYTES + header.sections as usize * size_of::<Section>();
        let table = bytes[..end].get(Self::HEADER_BYTES..free);
        let table = table.ok_or(Error::Corrupt("its table of sections does not fit"))?;
        Error::within("the number of sections", header.sections as usize, MAX_RESOURCES + 2)?;

        let (mut manifest, mut code) = (None, None);
        for section in sections(table) {
            let start = section.offset as usize;
            if start < free || start + section.len as usize > end {
                return Err(Error::Corrupt("a section is out of place"));
            }
            free = start + section.len as usize;
            let slot = match section.kind {
                Kind::MANIFEST => &mut manifest,
                Kind::CODE => &mut code,
                _ => continue,
            };
            if slot.replace(section).is_some() {
                return Err(Error::Corrupt("it has two manifests, or two programs"));
            }
        }
        let manifest = manifest.ok_or(Error::Corrupt("it has no manifest"))?;
        Error::within("the compiled manifest", manifest.len as usize, MAX_MANIFEST_BYTES)?;
        let code = code.filter(|code| (code.offset as usize).is_multiple_of(PAGE));
        let code = code.ok_or(Error::Corrupt("it has no code that starts on a page"))?;
        Ok(Self { bytes, header, table, manifest, code })
    }

    /// Decodes the manifest, and checks that the code could be loaded.
    pub fn manifest(&self) -> Result<Manifest, Error> {
        code::check(self.contents(self.code)).map_err(Error::Code)?;
        let table = Parcel::from_bytes(self.contents(self.manifest));
        Manifest::read_from(&mut table.reader()).map_err(Error::Manifest)
    }

    /// Where the ELF starts.
    pub fn code_offset(&self) -> usize {
        self.code.offset as usize
    }

    /// The resource that the manifest calls `name`, such as `@drawable/icon`.
    pub fn resource(&self, name: &str) -> Option<&'a [u8]> {
        sections(self.table).filter(|section| section.kind == Kind::RESOURCE).find_map(|section| {
            self.contents(section).strip_prefix(name.as_bytes())?.strip_prefix(&[0])
        })
    }

    /// The key that the package claims to be signed with. Believe it only of bytes that have
    /// passed `verify`.
    pub fn claimed_key(&self) -> Result<PublicKey, Error> {
        if self.header.key == NO_KEY { Err(Error::Unsigned) } else { Ok(self.header.key) }
    }

    /// Checks the signature, which reads every byte, and returns the key that made it.
    #[cfg(feature = "verify")]
    pub fn verify(&self) -> Result<PublicKey, Error> {
        let key = self.claimed_key()?;
        let (signed, signature) = self.bytes.split_at(self.bytes.len() - SIGNATURE_BYTES);
        ed25519_compact::Signature::from_slice(signature)
            .and_then(|signature| ed25519_compact::PublicKey::new(key).verify(signed, &signature))
            .map_or(Err(Error::BadSignature), |()| Ok(key))
    }

    fn contents(&self, section: Section) -> &'a [u8] {
        &self.bytes[section.offset as usize..][..section.len as usize]
    }
}

fn sections(table: &[u8]) -> impl Iterator<Item = Section> {
    table.chunks_exact(size_of::<Section>()).map(pod_read_unaligned)
}

fn header(bytes: &[u8]) -> Result<Header, Error> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(Error::Apk);
    } else if !bytes.starts_with(&MAGIC) && !MAGIC.starts_with(bytes) {
        return Err(Error::NotAPackage);
    }
    let cut_short = Error::CutShort { len: bytes.len(), expected: Package::HEADER_BYTES };
    let header: Header = pod_read_unaligned(bytes.get(..Package::HEADER_BYTES).ok_or(cut_short)?);
    if header.version > VERSION {
        return Err(Error::NewerFormat(header.version));
    } else if header.level > API_LEVEL {
        return Err(Error::NewerLevel(header.level));
    } else if header.version == 0 || (header.len as usize) < size_of::<Header>() + SIGNATURE_BYTES {
        return Err(Error::Corrupt("its header makes no sense"));
    }
    Error::within("the package", header.len as usize, MAX_BYTES).map(|()| header)
}
