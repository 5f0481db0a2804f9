//! The format: what is written is read, and what is damaged is refused with the reason.

use morula_api::{API_LEVEL, ActivityInfo, ApplicationInfo, Declared, IntentFilter, Manifest};
use package::{Contents, Error, MAX_BYTES, Package, SigningKey};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use sys::layout::{APP, PAGE};

/// Where fields are in the ELF of [`elf`], and in a package's header.
const MACHINE: usize = 18;
const ENTRY: usize = 24;
const FLAGS: usize = 68;
const ADDRESS: usize = 80;
const FILE_SIZE: usize = 96;
const VERSION: usize = 8;
const LEVEL: usize = 12;
const LEN: usize = 16;

fn with_word(mut bytes: Vec<u8>, at: usize, word: usize) -> Vec<u8> {
    bytes[at..][..4].copy_from_slice(&(word as u32).to_le_bytes());
    bytes
}

/// One segment, which is the file itself.
fn elf() -> Vec<u8> {
    let identity = [b"\x7fELF\x02\x01\x01", &[0; 9][..], &[2, 0, 183, 0], &[0; 108]].concat();
    let header = [(ENTRY, APP.start), (32, 64), (54, 56 | 1 << 16)];
    let segment = [(64, 1), (FLAGS, 5), (ADDRESS, APP.start), (FILE_SIZE, 128), (104, 128)];
    header.into_iter().chain(segment).fold(identity, |elf, (at, word)| with_word(elf, at, word))
}

fn contents() -> Contents {
    let mut manifest = Manifest::new(ApplicationInfo::new("com.example.a"));
    let main = ActivityInfo::new(&manifest.application, ".Main");
    let filter = IntentFilter::new().with_action("a").with_authority("h", Some(1));
    manifest.activities.push(Declared::new(main, vec![filter]));
    let resources = [("@drawable/a".into(), vec![1]), ("@drawable/ab".into(), vec![2, 3])].into();
    Contents { manifest, code: elf(), resources }
}

fn key(seed: u8) -> SigningKey {
    SigningKey::from_seed([seed; 32]).unwrap()
}

fn signed() -> Vec<u8> {
    static SIGNED: std::sync::LazyLock<Vec<u8>> =
        std::sync::LazyLock::new(|| contents().pack(Some(&key(1))).unwrap());
    SIGNED.clone()
}

fn refusal(bytes: &[u8]) -> Error {
    Package::parse(bytes).and_then(|package| package.verify()).unwrap_err()
}

#[test]
fn what_is_packed_is_read_back_with_its_code_on_a_page() {
    let bytes = signed();
    let package = Package::parse(&bytes).unwrap();
    assert_eq!(package.manifest(), Ok(contents().manifest));
    assert_eq!((package.code_offset(), &bytes[PAGE..][..128]), (PAGE, &elf()[..]));
    let resources =
        ["@drawable/a", "@drawable/ab", "@drawable/"].map(|name| package.resource(name));
    assert_eq!(resources, [Some(&[1][..]), Some(&[2, 3]), None]);
    assert_eq!(package.verify(), Ok(key(1).public()));
    assert_eq!(contents().pack(Some(&key(1))), Ok(bytes));
}

#[test]
fn every_length_but_its_own_is_refused() {
    let bytes = signed();
    for len in 0..bytes.len() {
        assert!(matches!(refusal(&bytes[..len]), Error::CutShort { .. }), "{len}");
    }
    assert_eq!(refusal(&[&bytes[..], &[0]].concat()), Error::TRAILING_BYTES);
}

#[test]
fn each_refusal_names_its_cause() {
    assert_eq!(refusal(b"PK\x03\x04 and so on"), Error::Apk);
    assert_eq!(refusal(&elf()), Error::NotAPackage);
    assert_eq!(refusal(&contents().pack(None).unwrap()), Error::Unsigned);
    assert_eq!(refusal(&with_word(signed(), VERSION, 2)), Error::NewerFormat(2));
    let next = API_LEVEL + 1;
    assert_eq!(refusal(&with_word(signed(), LEVEL, next as usize)), Error::NewerLevel(next));
    assert!(matches!(refusal(&with_word(signed(), LEN, MAX_BYTES + 1)), Error::TooLarge { .. }));
}

#[test]
fn no_part_can_be_changed_nor_another_key_claimed() {
    let len = signed().len();
    // The level, the manifest, the padding, the code and the signature.
    for at in [LEVEL, 140, PAGE - 1, PAGE + 127, len - 1] {
        let mut bytes = signed();
        bytes[at] ^= 1;
        assert_eq!(refusal(&bytes), Error::BadSignature, "{at}");
    }
    let mut bytes = signed();
    bytes[24..56].copy_from_slice(&key(2).public());
    assert_eq!(refusal(&bytes), Error::BadSignature);
}

#[test]
fn code_that_could_not_be_loaded_is_refused() {
    let rows = [
        (MACHINE, 62, "aarch64"),
        (ENTRY, 0, "entry point"),
        (FLAGS, 7, "writable and executable"),
        (ADDRESS, 2 << 20, "script"),
        (ADDRESS, APP.start + 8, "page"),
        (FILE_SIZE, 129, "cut short"),
    ];
    for (at, word, cause) in rows {
        let error = Contents { code: with_word(elf(), at, word), ..contents() }.pack(None);
        assert!(matches!(error, Err(Error::Code(text)) if text.contains(cause)), "{cause}");
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    /// Anyone can sign anything, so all that follows the signature has to stand any bytes too.
    #[test]
    fn damage_is_refused_or_leaves_a_package_that_can_be_used(
        damage in proptest::collection::vec(
            (any::<Index>(), any::<bool>(), prop_oneof![0..64u32, 0..5000u32, any::<u32>()]), 1..4),
    ) {
        let bytes = damage.into_iter().fold(signed(), |bytes, (place, in_code, word)| {
            let at = if in_code { PAGE + 4 * place.index(32) } else { 4 * place.index(128) };
            with_word(bytes, at, word as usize)
        });
        if let Ok(package) = Package::parse(&bytes) {
            prop_assert!(package.resource("@drawable/a").is_none_or(|it| it.len() < bytes.len()));
            if let Ok(manifest) = package.manifest() {
                prop_assert!(bytes[package.code_offset()..].starts_with(b"\x7fELF"));
                prop_assert!(Contents { manifest, ..contents() }.pack(None).is_ok(), "not packed");
            }
        }
    }
}
