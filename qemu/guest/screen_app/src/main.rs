//! A translucent activity that logs what is typed, hangs on `h` and crashes on `c`.
#![no_std]
#![no_main]

use core::time::Duration;
use morula_sdk::{Input, prelude::*, thread};

struct Glass;

impl Activity for Glass {
    fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        Self
    }

    fn view(&self, _: &ActivityContext) -> View<'_, Self> {
        View::empty().background(Color::rgb(0xFF_0000).with_alpha(0x80))
    }

    fn on_input(&mut self, _: &mut ActivityContext, input: Input) -> bool {
        match input {
            Input::Char('h') => thread::sleep(Duration::from_secs(3600)),
            Input::Char('c') => panic!("asked to crash"),
            _ => log::info!("Glass got {input:?}"),
        }
        true
    }
}

morula_sdk::app! { activity ".Glass" => Glass }
