//! Tests of the kernel on the booted system. `kernel_tests` lists the cases, and `kernel_tests CASE`
//! runs one.
#![no_std]
#![no_main]

extern crate alloc;

mod exhaustion;
mod isolation;
#[allow(unsafe_code)]
mod raw;
mod scheduling;
mod support;

/// A case's name and body.
type Case = (&'static str, fn());

/// Lists a module's cases.
#[macro_export]
macro_rules! cases {
    ($($name:ident),* $(,)?) => {
        pub const CASES: &[$crate::Case] = &[$((stringify!($name), $name)),*];
    };
}

rt::main!(main);

fn main() {
    // The same as its children's, so that a thread which spins does not starve them.
    sys::set_priority(sys::Priority::APP).unwrap();
    let mut cases = [isolation::CASES, scheduling::CASES, exhaustion::CASES].into_iter().flatten();
    match rt::args().nth(1) {
        None => cases.for_each(|(name, _)| stdio::println!("{name}")),
        Some(name) => cases.find(|case| case.0 == name).expect("there is no such case").1(),
    }
}
