//! Services, broadcasts and providers across packages.
//!
//! As `test.components` this code runs the tests. Under the manifest `peer.xml` it is the apps that
//! they use, which note each callback in the tests' journal and do what that answers.
#![no_std]
#![no_main]

extern crate alloc;

mod journal;
mod peer;
mod tests;

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

use peer::{provider, receiver, service};

morula_sdk::app! {
    instrumentation ".Tests" => tests::Tests,
    provider ".Journal" => journal::Journal,

    application ".App" => peer::App,
    activity ".Screen" => peer::Screen,
    activity ".PrivateScreen" => peer::Screen,
    activity ".GuardedScreen" => peer::Screen,
    activity ".LockedScreen" => peer::Screen,
    service ".Service" => service::Noting,
    service ".Witness" => service::Witness,
    service ".Far" => service::Witness,
    service ".Isolated" => service::Witness,
    service ".PrivateService" => service::Noting,
    service ".GuardedService" => service::Noting,
    service ".LockedService" => service::Noting,
    receiver ".Receiver" => receiver::Noting,
    receiver ".Disabled" => receiver::Noting,
    receiver ".Flush" => receiver::Deaf,
    receiver ".System" => receiver::Logging,
    receiver ".PrivateReceiver" => receiver::Noting,
    receiver ".GuardedReceiver" => receiver::Noting,
    receiver ".LockedReceiver" => receiver::Noting,
    provider ".Provider" => provider::Noting,
    provider ".Hidden" => provider::Plain,
    provider ".Locked" => provider::Plain,
    provider ".ReadOnly" => provider::Plain,
}
