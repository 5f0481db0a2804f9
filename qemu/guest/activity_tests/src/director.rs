//! Passes one deed from the shell to its actor.

use crate::actor::{CAST, obey};
use morula_sdk::binder::Parcel;
use morula_sdk::prelude::*;
use morula_sdk::{Instrumentation, InstrumentationContext};

pub struct Director;

impl Instrumentation for Director {
    fn on_start(cx: &InstrumentationContext) -> (ResultCode, Bundle) {
        let deed = cx.arguments().get_str("deed").and_then(decode).expect("-e deed HEX");
        let actor = deed.get_int("actor").and_then(|number| CAST.lock().get(&number).cloned());
        let by_actor = actor.and_then(|actor| {
            let deed = deed.clone();
            cx.on_activity(&actor, move |_, cx| obey(cx, &deed))
        });
        let outcome = by_actor.unwrap_or_else(|| {
            deed.get_intent("start")
                .map_or(Ok(()), |intent| cx.start_activity(intent.clone()).map(drop))
        });
        cx.wait_for_idle_sync();
        match outcome {
            Ok(()) => (ResultCode::OK, Bundle::new()),
            Err(error) => (ResultCode::OK, Bundle::new().with("refused", error.to_string())),
        }
    }
}

fn decode(hex: &str) -> Option<Bundle> {
    let bytes =
        (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok());
    Parcel::from_bytes(&bytes.collect::<Option<Vec<_>>>()?).reader().read().ok()
}
