//! The disk that a card's image is about to replace, as Linux describes it.

use anyhow::{Context, bail, ensure};
use rustix::fs::{major, minor};
use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

const SYSTEM_MOUNTS: [&str; 6] = ["/", "/boot", "/boot/efi", "/home", "/usr", "/var"];

/// A whole disk that nothing uses, or a plain file that stands for one.
#[derive(Debug, PartialEq, Eq)]
pub struct Disk {
    pub model: String,
    pub bytes: u64,
}

/// The folder that holds `sys` and `proc`.
pub struct Linux<'a>(pub &'a Path);

impl Linux<'_> {
    /// Describes `device`, or says why it must not be written.
    pub fn unused_disk(&self, device: &Path) -> anyhow::Result<Disk> {
        let metadata = fs::metadata(device)?;
        if metadata.file_type().is_block_device() {
            return self.unused_device(major(metadata.rdev()), minor(metadata.rdev()));
        }
        ensure!(metadata.is_file(), "it is neither a disk nor a file");
        let file = device.canonicalize()?;
        for disk in entries(&self.0.join("sys/block")) {
            if Path::new(&attribute(&disk, "loop/backing_file")) == file {
                self.check_unused(&disk)?;
            }
        }
        Ok(Disk { model: "a plain file".into(), bytes: metadata.len() })
    }

    fn unused_device(&self, major: u32, minor: u32) -> anyhow::Result<Disk> {
        let disk = (self.0.join(format!("sys/dev/block/{major}:{minor}")).canonicalize()).context(
            "there is no telling whether it is in use; use another tool to write the image",
        )?;
        if disk.join("partition").exists() {
            bail!(
                "it is a partition; name the whole disk, /dev/{}",
                name(&disk.with_file_name(""))
            );
        }
        self.check_unused(&disk)?;
        ensure!(attribute(&disk, "ro") != "1", "it is write-protected");
        let words = ["device/vendor", "device/model", "device/name"].map(|it| attribute(&disk, it));
        let model = words.join(" ").split_whitespace().collect::<Vec<_>>().join(" ");
        let bytes = 512 * attribute(&disk, "size").parse().unwrap_or(0);
        ensure!(bytes > 0, "there is no card in it");
        Ok(Disk { model: if model.is_empty() { "an unnamed disk".into() } else { model }, bytes })
    }

    fn check_unused(&self, disk: &Path) -> anyhow::Result<()> {
        // The disk, its partitions, and the volumes that are built on those, such as LVM's.
        let mut volumes = vec![disk.to_owned()];
        let (mut next, mut holder) = (0, None);
        while let Some(volume) = volumes.get(next).cloned() {
            volumes.extend(entries(&volume).filter(|it| it.join("partition").exists()));
            for above in entries(&volume.join("holders")) {
                holder = Some(name(&above));
                volumes.push(above);
            }
            next += 1;
        }
        let is_ours = |number: &str, path: &str| {
            let path = Path::new(path).canonicalize().unwrap_or(path.into());
            let is = |it: &PathBuf| {
                attribute(it, "dev") == number || Path::new("/dev").join(name(it)) == path
            };
            volumes.iter().any(is)
        };

        let mounts = fs::read(self.0.join("proc/self/mountinfo"))
            .context("there is no telling what is mounted")?;
        let mounts = String::from_utf8_lossy(&mounts);
        let places = mounts.lines().filter_map(|line| {
            let fields: Vec<_> = line.split(' ').collect();
            // btrfs gives a number of its own, so only the source tells its disk.
            let source = line.split_once(" - ")?.1.split(' ').nth(1)?;
            is_ours(fields.get(2)?, source).then_some(*fields.get(4)?)
        });
        let places: Vec<_> = places.collect();
        if let Some(place) = places.iter().find(|place| SYSTEM_MOUNTS.contains(place)) {
            bail!("it is this system's own disk: it holds {place}");
        }
        let swaps = attribute(self.0, "proc/swaps");
        if swaps.split_whitespace().any(|path| is_ours("-", path)) {
            bail!("it is this system's own disk: it holds its swap space");
        }
        if let Some(place) = places.first() {
            bail!("it is mounted on {}; unmount it first", place.replace("\\040", " "));
        }
        holder.map_or(Ok(()), |holder| bail!("it is part of the volume {holder}"))
    }
}

fn attribute(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap_or_default().trim().into()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is made of the disk 8:`minor` on a system that has `files` besides a card in a reader.
    fn inspect(minor: u32, files: &[(&str, &str)]) -> Result<Disk, String> {
        let root = system(files);
        Linux(root.path()).unused_device(8, minor).map_err(|error| error.to_string())
    }

    fn system(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        let card = [
            ("sys/block/sdb/dev", "8:16\n"),
            ("sys/block/sdb/size", "62333952\n"),
            ("sys/block/sdb/device/vendor", "Generic \n"),
            ("sys/block/sdb/device/model", "SD   Reader  \n"),
            ("sys/block/sdb/sdb1/dev", "8:17\n"),
            ("sys/block/sdb/sdb1/partition", "1\n"),
            ("proc/self/mountinfo", "1 0 8:1 / / rw - ext4 /dev/sda1 rw\n"),
        ];
        for (path, content) in card.iter().chain(files) {
            let path = root.path().join(path);
            fs::create_dir_all(path.with_file_name("")).unwrap();
            fs::write(path, content).unwrap();
        }
        let by_number = root.path().join("sys/dev/block");
        fs::create_dir_all(&by_number).unwrap();
        for (number, path) in [("8:16", "../../block/sdb"), ("8:17", "../../block/sdb/sdb1")] {
            std::os::unix::fs::symlink(path, by_number.join(number)).unwrap();
        }
        root
    }

    #[test]
    fn an_unused_card_is_described() {
        let card = Disk { model: "Generic SD Reader".into(), bytes: 31_914_983_424 };
        assert_eq!(inspect(16, &[]), Ok(card));
    }

    #[test]
    fn a_disk_that_must_not_be_written_is_refused_with_the_reason() {
        let mount = |line| ("proc/self/mountinfo", line);
        let encrypted = ("sys/block/sdb/sdb1/holders/dm-0/dev", "254:0");
        let cases: [(&[_], _); _] = [
            (&[mount("2 1 8:17 / /media/a\\040b rw - vfat none rw")], "mounted on /media/a b;"),
            (&[mount("2 1 8:16 / /mnt rw shared:1 - ext4 none rw")], "mounted on /mnt;"),
            (&[mount("1 0 8:17 / / rw - ext4 /dev/root rw")], "own disk: it holds /"),
            (&[mount("1 0 0:31 /@ /home rw - btrfs /dev/sdb1 rw")], "own disk: it holds /home"),
            (&[encrypted, mount("1 0 254:0 / / rw - ext4 none rw")], "own disk: it holds /"),
            (&[("proc/swaps", "Filename Type\n/dev/sdb1 partition\n")], "its swap space"),
            (&[encrypted], "part of the volume dm-0"),
            (&[("sys/block/sdb/ro", "1\n")], "write-protected"),
            (&[("sys/block/sdb/size", "0\n")], "no card"),
        ];
        for (files, reason) in cases {
            let refusal = inspect(16, files).unwrap_err();
            assert!(refusal.contains(reason), "{files:?}: {refusal}");
        }
        assert!(inspect(17, &[]).unwrap_err().ends_with("name the whole disk, /dev/sdb"));
        assert!(inspect(32, &[]).unwrap_err().contains("no telling"));
    }

    #[test]
    fn a_file_is_refused_while_it_is_mounted() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let path = file.path().canonicalize().unwrap();
        let root = system(&[
            ("sys/block/loop0/dev", "7:0"),
            ("sys/block/loop0/loop/backing_file", path.to_str().unwrap()),
            ("proc/self/mountinfo", "2 1 7:0 / /mnt rw - vfat none rw"),
        ]);
        let refusal = Linux(root.path()).unused_disk(&path).unwrap_err();
        assert_eq!(refusal.to_string(), "it is mounted on /mnt; unmount it first");
    }
}
