//! Tests of binder on the booted system. `binder_tests` lists the cases, and `binder_tests CASE`
//! runs one, against copies of this program that it starts as its peers.
#![no_std]
#![no_main]

extern crate alloc;

mod calls;
#[allow(unsafe_code)]
mod forged;
mod memory;
mod objects;
mod peer;
mod services;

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
    let all = [objects::CASES, calls::CASES, memory::CASES, services::CASES, forged::CASES];
    let mut cases = all.into_iter().flatten();
    match rt::args().nth(1) {
        None => cases.for_each(|(name, _)| stdio::println!("{name}")),
        Some(peer::ARGUMENT) => peer::serve(),
        Some(name) => cases.find(|case| case.0 == name).expect("there is no such case").1(),
    }
}
