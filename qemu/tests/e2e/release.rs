//! The command away from the checkout: out of the release archive, and from `cargo install --git`.

use crate::harness::*;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, os::unix::fs::symlink};

const SCRIPT: &str = "am start -W -n morula.hello/.Main; logcat -d -b kernel";

/// A program that is told nothing of the checkout, and runs outside it.
fn outside(program: impl AsRef<OsStr>, directory: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(directory).stdin(Stdio::null());
    for name in ["MORULA_ROOT", "DEFMT_LOG", "CARGO_TARGET_DIR", "DISPLAY", "WAYLAND_DISPLAY"] {
        command.env_remove(name);
    }
    command
}

#[track_caller]
fn assert_runs(morula: &mut Command) {
    let output = stdout_of(morula.args(["run", "-c", SCRIPT]));
    assert_in_order(&output, &["LaunchState: COLD", " I kernel  : "]);
    assert!(!output.contains("cannot be decoded"), "{output}");
}

#[test]
fn the_archive_needs_only_qemu() {
    if !on_virt() {
        return;
    }
    let folder = tempfile::TempDir::with_prefix("a folder ").unwrap();
    let (archive, tools) = (folder.path().join("it.tar.gz"), folder.path().join("tools"));
    let printed = stdout_of(x(&["dist", "--as-built", "-o"]).arg(&archive));
    assert_eq!(Path::new(printed.trim_end()), archive);
    stdout_of(outside("tar", folder.path()).args(["-xzf", "it.tar.gz", "--strip-components=1"]));
    assert!(folder.path().join("src/runtime/sdk/Cargo.toml").exists());

    let qemu = "qemu-system-aarch64";
    let path = env::var_os("PATH").unwrap();
    let found = env::split_paths(&path).map(|it| it.join(qemu)).find(|it| it.exists());
    fs::create_dir(&tools).and_then(|()| symlink(found.unwrap(), tools.join(qemu))).unwrap();
    assert_runs(outside(folder.path().join("bin/morula"), &tools).env("PATH", &tools));
}

#[test]
fn cargo_installs_it_from_git() {
    if !on_virt() {
        return;
    }
    // What is built is kept between runs; the repository and cargo's copy of it are not.
    let (kept, _alone) = kept_folder("install");
    let folder = tempfile::TempDir::new().unwrap();
    let (repository, cargo_home) = (kept.join("repository"), kept.join("cargo"));
    let commit = commit_sources(&repository);
    share_registry(&cargo_home);
    // Cargo takes it that sources from git never change, so it would keep another commit's libraries.
    if !fs::read_to_string(kept.join("commit")).is_ok_and(|built| built == commit) {
        let mut clean = outside("cargo", workspace().root());
        stdout_of(clean.args(["clean", "--workspace", "--target-dir"]).arg(kept.join("target")));
        fs::write(kept.join("commit"), commit).unwrap();
    }

    let mut install = outside("cargo", folder.path());
    install.args(["install", "--debug", "--locked", "morula", "--root", ".", "--git"]);
    install.arg(format!("file://{}", repository.display())).env("CARGO_HOME", &cargo_home);
    stdout_of(install.arg("--target-dir").arg(kept.join("target")));
    fs::remove_dir_all(cargo_home.join("git")).and(fs::remove_dir_all(repository)).unwrap();

    let mut morula = outside(folder.path().join("bin/morula"), folder.path());
    assert_runs(morula.env("XDG_CACHE_HOME", kept.join("cache")));
}

/// Makes a repository of the sources as they are now, and returns its commit, which depends on nothing else.
fn commit_sources(repository: &Path) -> String {
    let _ = fs::remove_dir_all(repository);
    fs::create_dir_all(repository).unwrap();
    let git = || {
        let mut git = outside("git", workspace().root());
        git.env("GIT_DIR", repository.join(".git")).env("GIT_WORK_TREE", ".");
        git.envs([("GIT_CONFIG_GLOBAL", "/dev/null"), ("GIT_CONFIG_NOSYSTEM", "1")]);
        git.envs(["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"].map(|name| (name, "@0 +0000")));
        git.args(["-c", "user.name=test", "-c", "user.email=test@localhost"]);
        git
    };
    stdout_of(git().arg("init"));
    stdout_of(git().args(["add", "--force"]).args(builder::sources(workspace().root()).unwrap()));
    stdout_of(git().args(["commit", "--message", "All"]));
    stdout_of(git().args(["rev-parse", "HEAD"]))
}

/// Gives cargo a home of the test's own, with the user's settings and downloads.
fn share_registry(cargo_home: &Path) {
    let usual = || env::home_dir().unwrap().join(".cargo");
    let users = env::var_os("CARGO_HOME").map_or_else(usual, PathBuf::from);
    fs::create_dir_all(cargo_home).unwrap();
    for name in ["registry", "config.toml", "config"] {
        if users.join(name).exists() && !cargo_home.join(name).exists() {
            symlink(users.join(name), cargo_home.join(name)).unwrap();
        }
    }
}
