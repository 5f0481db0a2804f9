//! Burns a known number of instructions in the callback whose digit is in the property `debug.burn`.
#![no_std]
#![no_main]

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
use morula_sdk::prelude::*;

const INSTRUCTIONS: u64 = 50_000;

static CHOSEN: AtomicU8 = AtomicU8::new(0);

#[allow(unsafe_code)]
#[inline(never)]
fn burn_if_chosen(digit: u8) {
    if CHOSEN.load(Relaxed) == digit {
        // SAFETY: it only counts a register down.
        unsafe {
            core::arch::asm!("2: subs {0}, {0}, #1", "b.ne 2b", inout(reg) INSTRUCTIONS / 2 => _)
        };
    }
}

struct App;

impl Application for App {
    fn on_create(cx: &Context) -> Self {
        let chosen = cx.system_property("debug.burn").unwrap_or_default();
        CHOSEN.store(chosen.bytes().next().unwrap_or_default(), Relaxed);
        burn_if_chosen(b'1');
        Self
    }
}

struct Main;

impl Activity for Main {
    fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let _span = morula_sdk::trace::span("kindling \"<dry>\"");
        burn_if_chosen(b'2');
        Self
    }

    fn on_start(&mut self, _: &mut ActivityContext) {
        burn_if_chosen(b'3');
    }

    fn on_resume(&mut self, _: &mut ActivityContext) {
        burn_if_chosen(b'4');
    }
}

morula_sdk::app! {
    application ".App" => App,
    activity ".Main" => Main,
}
