//! The smallest app.
#![no_std]
#![no_main]

use morula_sdk::prelude::*;

struct Main;

impl Activity for Main {
    fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        log::info!("Hello, world");
        Self
    }

    fn view(&self, _: &ActivityContext) -> View<'_, Self> {
        View::title("Hello, world").center()
    }
}

morula_sdk::app! { activity ".Main" => Main }
