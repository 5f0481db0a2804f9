#!/usr/bin/env bash
# Gets QEMU and a Rust toolchain for bare-metal aarch64, builds the `morula` command, and runs it.
# For `morula` itself: `x --tools` stops before building, and `x --install PACKAGE...` only installs.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
targets=(aarch64-unknown-none aarch64-unknown-none-softfloat)
debian_rust=(rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web rust-web-llvm)
min_rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
min_qemu=7.2
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

die() { echo "x: $*" >&2 && exit 1; }
have() { command -v "$1" >/dev/null; }

# at_least MINIMUM PROGRAM: whether PROGRAM runs and is that version or a later one.
at_least() {
    [[ $("$2" --version 2>/dev/null) =~ [0-9]+\.[0-9]+ ]] &&
        printf '%s\n' "$1" "${BASH_REMATCH[0]}" | sort -CV
}

# Installs those of the packages that are missing: unasked only as root.
install() {
    local missing=() package apt=(apt-get -qq -o DPkg::Lock::Timeout=600) answer
    have apt-get || die "there is no apt here; please install your system's equivalent of: $*"
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "x: needs: apt-get install --no-install-recommends ${missing[*]}"
    apt=(env DEBIAN_FRONTEND=noninteractive "${apt[@]}")
    if ((EUID)); then
        [[ -t 0 ]] && read -rp "Run that with sudo? [y/N] " answer && [[ $answer == [yY]* ]] ||
            die "run that as root, then try again"
        apt=(sudo "${apt[@]}")
    fi
    # `update` does not wait for its lock, so it is retried.
    for _ in 1 2 3 4 5 6; do "${apt[@]}" update </dev/null && break || sleep 5; done
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null ||
        die "could not install ${missing[*]}"
} >&2

has_targets() {
    have rustc && [[ -d $(rustc --print sysroot 2>/dev/null)/lib/rustlib/${targets[0]} ]] &&
        [[ -d $(rustc --print sysroot)/lib/rustlib/${targets[1]} ]] && at_least "$min_rust" rustc
}

# Debian's Rust has no bare-metal targets, but it has the source of `core` to build them from.
use_debian() {
    at_least "$min_rust" /usr/bin/rustc && [[ -x /usr/bin/cargo && -L /usr/bin/rust-lld ]] &&
        [[ -d $(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library ]] || return
    # The linker is a link to a package that nothing depends on.
    [[ -x /usr/bin/rust-lld ]] || install "$(basename "$(readlink /usr/bin/rust-lld)")"
    export PATH=/usr/bin:/bin:$PATH RUSTC_BOOTSTRAP=1
}

use_rustup() {
    local limit=()
    have timeout && limit=(timeout 45)
    have rustup && at_least "$min_rust" rustc &&
        ${limit[@]+"${limit[@]}"} rustup target add "${targets[@]}" >&2 && has_targets
}

if [[ ${1-} == --install ]]; then
    install "${@:2}"
    exit
fi

have qemu-system-aarch64 || install qemu-system-arm
at_least $min_qemu qemu-system-aarch64 || die "needs QEMU $min_qemu or later"
have cc || install gcc libc6-dev
has_targets || use_debian || use_rustup || { install "${debian_rust[@]}" && use_debian; } ||
    die "needs Rust $min_rust or later with the targets ${targets[*]}; see https://rustup.rs"

[[ ${1-} != --tools ]] || exit 0

export MORULA_ROOT=$root
cd "$root"
cargo build --package morula >&2
morula=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)/debug/morula
cd - >/dev/null
exec "$morula" "$@"
