//! The developer's key: 64 hexadecimal digits in a file that only its owner can read.

use crate::error::{Error, Result, at};
use package::SigningKey;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The key in `file`, else in `$MORULA_KEY`, else in the user's configuration. The first use of a
/// file makes it.
pub fn developer_key(file: Option<&Path>) -> Result<SigningKey> {
    let named = file.map(PathBuf::from).or(env::var_os("MORULA_KEY").map(PathBuf::from));
    let file = named.or_else(usual_file).ok_or(Error::NoKeyFolder)?;
    if !file.exists() {
        make(&file).map_err(at(&file))?;
    }
    let text = fs::read(&file).map_err(at(&file))?;
    parse(text.trim_ascii()).and_then(SigningKey::from_seed).ok_or(Error::BadKey(file))
}

fn usual_file() -> Option<PathBuf> {
    let named = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    Some(named.or_else(|| Some(env::home_dir()?.join(".config")))?.join("morula/developer.key"))
}

/// Of two that make the file at once, one wins, and both go on with its key.
fn make(file: &Path) -> std::io::Result<()> {
    let mut seed = [0; 32];
    fs::File::open("/dev/urandom")?.read_exact(&mut seed)?;
    let folder = std::path::absolute(file)?.with_file_name("");
    fs::create_dir_all(&folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    writeln!(draft, "{}", seed.map(|byte| format!("{byte:02x}")).concat())?;
    draft.as_file().sync_all()?;
    match draft.persist_noclobber(file) {
        Ok(_) => {
            eprintln!("Made the key {}. Keep it: an upgrade needs the same key.", file.display())
        }
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => {}
        Err(failure) => return Err(failure.error),
    }
    Ok(())
}

fn parse(digits: &[u8]) -> Option<[u8; 32]> {
    let (pairs, []) = digits.as_chunks() else { return None };
    let digit = |byte| char::from(byte).to_digit(16);
    let bytes = pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8));
    bytes.collect::<Option<Vec<_>>>()?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::os::unix::fs::PermissionsExt;

    #[test]
    fn a_key_is_made_once_for_its_owner_alone_and_a_damaged_one_is_left_as_it_is() {
        let folder = tempfile::tempdir().unwrap();
        let [one, other] = ["a/one.key", "other.key"].map(|name| folder.path().join(name));
        let public = |file| developer_key(Some(file)).map(|key| key.public());
        assert_eq!(public(&one).unwrap(), public(&one).unwrap());
        assert_ne!(public(&one).unwrap(), public(&other).unwrap());
        assert_eq!(fs::metadata(&one).unwrap().permissions().mode() & 0o777, 0o600);

        for damaged in ["", "abc", &"0".repeat(64), &"g".repeat(64), &"1".repeat(66)] {
            fs::write(&one, damaged).unwrap();
            assert!(matches!(public(&one), Err(Error::BadKey(_))), "{damaged}");
            assert_eq!(fs::read_to_string(&one).unwrap(), damaged);
        }
    }
}
