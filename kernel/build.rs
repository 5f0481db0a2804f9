//! Cargo does not know that the linker script is an input.

fn main() {
    println!("cargo::rerun-if-changed=../linker/kernel.ld");
}
