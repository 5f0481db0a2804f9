//! A clock, and a timer that outlives its activity and even its process.
#![no_std]
#![no_main]

extern crate alloc;

mod screen;
mod timer;

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

morula_sdk::app! {
    activity ".Main" => screen::Main,
    service ".TimerService" => timer::TimerService,
}
