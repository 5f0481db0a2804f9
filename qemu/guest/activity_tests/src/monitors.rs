//! Tests of activity monitors, written as an app's own tests are.

use crate::actor::Actor;
use core::{error::Error, time::Duration};
use morula_sdk::prelude::*;
use morula_sdk::{Instrumentation, InstrumentationContext, IntentFilter};

type Outcome = Result<(), Box<dyn Error>>;

pub struct Monitors;

impl Instrumentation for Monitors {
    fn on_start(cx: &InstrumentationContext) -> (ResultCode, Bundle) {
        match cx.arguments().get_str("trouble") {
            Some("fail") => cx.run_tests(&[("fails", |_| Err("as it was asked to".into()))]),
            Some(_) => cx.run_tests(&[("panics", |_| panic!("as it was asked to"))]),
            None => cx.run_tests(&[("watches_and_counts", watches_and_counts), ("blocks", blocks)]),
        }
    }
}

fn intent(cx: &Context, class: &str) -> Intent {
    Intent::explicit(ComponentName::new(cx.package_name(), class))
}

fn watches_and_counts(cx: &InstrumentationContext) -> Outcome {
    let (of_b, of_c) = (cx.monitor_class(".B"), cx.monitor_class(".C"));
    let a = cx.start_activity_sync::<Actor>(intent(cx, ".A"))?;
    cx.on_activity(&a, |_, cx| cx.start_activity(intent(cx, ".B"))).ok_or("A is gone")??;
    let b = of_b.wait_for_activity::<Actor>(Duration::from_secs(60)).ok_or("B did not come")?;
    let name = cx.on_activity(&b, |_, cx| cx.component_name().to_string());
    assert_eq!(name.as_deref(), Some("android.server.wm.cts/.B"));
    assert_eq!((of_b.hits(), of_c.hits()), (1, 0));
    assert!(of_c.wait_for_activity::<Actor>(Duration::from_millis(1)).is_none());
    Ok(())
}

fn blocks(cx: &InstrumentationContext) -> Outcome {
    let top = cx.start_activity_sync::<Actor>(intent(cx, ".Top"))?;
    let pick = || Intent::new().with_action("test.PICK");
    let monitor = cx.monitor_intents(IntentFilter::new().with_action("test.PICK"));
    let monitor = monitor.block(ResultCode(9), Some(Intent::new().with_data("picked:3")));
    cx.on_activity(&top, move |_, cx| cx.start_activity_for_result(pick(), 4))
        .ok_or("it is gone")??;
    let result =
        cx.on_activity(&top, |this, _| this.last_result.take()).flatten().ok_or("no result")?;
    assert_eq!((monitor.hits(), result.request_code, result.code), (1, 4, ResultCode(9)));
    assert_eq!(result.data, Some(Intent::new().with_data("picked:3")));
    drop(monitor);
    assert!(cx.start_activity(pick()).is_err());
    Ok(())
}
