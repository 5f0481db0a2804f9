//! The tests. One whose name starts with a row, such as `v12`, checks that row of Android's behaviour.

/// Lists a module's tests. Each panics if it fails, and need not tidy up.
macro_rules! tests {
    ($($name:ident),* $(,)?) => {
        &[$((stringify!($name), |cx| {
            $name(cx);
            crate::tests::support::tidy(cx);
            Ok(())
        })),*]
    };
}

mod access;
mod broadcasts;
mod deadlines;
mod providers;
mod scale;
mod services;
mod support;

use morula_sdk::{Instrumentation, InstrumentationContext, prelude::*};

/// `-e set NAME` chooses among them. `deadlines` and `scale` need a clock that counts instructions.
pub struct Tests;

impl Instrumentation for Tests {
    fn on_start(cx: &InstrumentationContext) -> (ResultCode, Bundle) {
        support::tidy(cx);
        cx.run_tests(match cx.arguments().get_str("set") {
            Some("services") => services::TESTS,
            Some("broadcasts") => broadcasts::TESTS,
            Some("providers") => providers::TESTS,
            Some("access") => access::TESTS,
            Some("deadlines") => deadlines::TESTS,
            Some("scale") => scale::TESTS,
            _ => &[],
        })
    }
}
