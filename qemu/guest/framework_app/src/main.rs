//! Tries what the framework offers, and logs what it finds.
#![no_std]
#![no_main]

extern crate alloc;

mod bytes;
mod threads;

use morula_sdk::prelude::*;

struct App;

impl Application for App {
    fn on_create(cx: &Context) -> Self {
        let product = cx.system_property("ro.product.name");
        log::info!("application of {} on {product:?}", cx.package_name());
        Self
    }
}

/// Logs its intent. Asked to, it starts another with more extras than a call can carry.
struct Echo;

impl Activity for Echo {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        log::info!("echo {} {:?}", cx.intent(), cx.intent().extras());
        if let Some(size) = cx.intent().extras().get_int("relay") {
            let next = Intent::explicit(cx.component_name().clone());
            log::info!(
                "relay {:?}",
                cx.start_activity(next.with_extra("load", vec![7_u8; size as usize]))
            );
        }
        if let Some(load) = cx.intent().extras().get_bytes("load") {
            log::info!("load of {} sevens", load.iter().filter(|&&byte| byte == 7).count());
        }
        Self
    }
}

/// Sends itself more than its receive buffer holds, while its one thread is busy.
struct Flood(usize);

impl Activity for Flood {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let again = Intent::explicit(cx.component_name().clone())
            .with_flags(IntentFlags::SINGLE_TOP)
            .with_extra("load", vec![7_u8; 100_000]);
        for _ in 0..12 {
            cx.start_activity(again.clone()).unwrap();
        }
        Self(0)
    }

    fn on_new_intent(&mut self, _: &mut ActivityContext, intent: Intent) {
        self.0 += intent.extras().get_bytes("load").unwrap().len();
        log::info!("flooded with {} bytes", self.0);
    }
}

/// Takes more than all the cores for ever.
struct Spin;

impl Activity for Spin {
    fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let spin = || loop {
            core::hint::spin_loop();
        };
        for _ in 0..4 {
            morula_sdk::thread::spawn(spin).unwrap();
        }
        log::info!("spinning");
        spin()
    }
}

/// Keeps a number on its heap, and says where.
struct Keeper(#[expect(dead_code, reason = "only its address is used")] Box<u64>);

impl Activity for Keeper {
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let secret = Box::new(cx.intent().extras().get_long("secret").unwrap() as u64);
        log::info!("kept at {}", (&raw const *secret).expose_provenance());
        Self(secret)
    }
}

/// Reads a word from any address.
struct Peek;

impl Activity for Peek {
    #[allow(unsafe_code)]
    fn on_create(cx: &mut ActivityContext, _: Option<&Bundle>) -> Self {
        let address = cx.intent().extras().get_long("address").unwrap();
        // SAFETY: none is claimed. The test is of what the kernel lets this see.
        log::info!("peeked {}", unsafe { (address as *const u64).read_volatile() });
        cx.finish();
        Self
    }
}

morula_sdk::app! {
    application ".App" => App,
    activity ".Echo" => Echo,
    activity ".Threads" => threads::Threads,
    activity ".Bytes" => bytes::Bytes,
    activity ".Flood" => Flood,
    activity ".Spin" => Spin,
    activity ".Keeper" => Keeper,
    activity ".Peek" => Peek,
}
