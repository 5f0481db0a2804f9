//! Making a package. The same contents and key always give the same bytes.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use binder::{Parcel, Parcelable};
use bytemuck::{bytes_of, cast_slice};
use ed25519_compact::{KeyPair, Seed};
use morula_api::{API_LEVEL, Manifest};
use sys::layout::PAGE;

use crate::format::*;
use crate::{Error, Package};

/// A developer's private key.
pub struct SigningKey(KeyPair);

impl SigningKey {
    /// The key that 32 random bytes stand for. Zeros are not random, and give `None`.
    pub fn from_seed(seed: [u8; 32]) -> Option<Self> {
        (seed != [0; 32]).then(|| Self(KeyPair::from_seed(Seed::new(seed))))
    }

    /// Its public half.
    pub fn public(&self) -> PublicKey {
        *self.0.pk
    }
}

/// What goes into a package.
#[derive(Clone)]
pub struct Contents {
    /// What it declares.
    pub manifest: Manifest,
    /// An ELF.
    pub code: Vec<u8>,
    /// By the names that the manifest has for them.
    pub resources: BTreeMap<String, Vec<u8>>,
}

impl Contents {
    /// The package's bytes. Without a key, it is good only for the system image.
    pub fn pack(&self, key: Option<&SigningKey>) -> Result<Vec<u8>, Error> {
        let mut table = Parcel::new();
        self.manifest.write_to(&mut table).map_err(Error::Manifest)?;
        Error::within("the number of resources", self.resources.len(), MAX_RESOURCES)?;

        let count = self.resources.len() + 2;
        let mut bytes = vec![0; size_of::<Header>() + count * size_of::<Section>()];
        let mut sections = Vec::new();
        let mut add = |kind, alignment, parts: &[&[u8]]| {
            let offset = bytes.len().next_multiple_of(alignment);
            bytes.resize(offset, 0);
            parts.iter().for_each(|part| bytes.extend_from_slice(part));
            sections.push(Section {
                kind,
                offset: offset as u32,
                len: (bytes.len() - offset) as u32,
            });
        };
        add(Kind::MANIFEST, 4, &[table.as_bytes()]);
        for (name, contents) in &self.resources {
            add(Kind::RESOURCE, 4, &[name.as_bytes(), &[0], contents]);
        }
        add(Kind::CODE, PAGE, &[&self.code]);

        let len = bytes.len() + SIGNATURE_BYTES;
        Error::within("the package", len, MAX_BYTES)?;
        let header = Header {
            magic: MAGIC,
            version: VERSION,
            level: API_LEVEL,
            len: len as u32,
            sections: count as u32,
            key: key.map_or(NO_KEY, SigningKey::public),
        };
        let front = [bytes_of(&header), cast_slice(&sections)].concat();
        bytes[..front.len()].copy_from_slice(&front);
        bytes.extend(key.map_or([0; SIGNATURE_BYTES], |key| *key.0.sk.sign(&bytes, None)));

        // What the system would refuse is refused here, by the same code.
        Package::parse(&bytes)?.manifest()?;
        Ok(bytes)
    }
}
