//! Activities that log every callback, and do only what the `conformance` crate's deeds say.
#![no_std]
#![no_main]

extern crate alloc;

mod actor;
mod director;
mod monitors;

use actor::Actor;

morula_sdk::app! {
    instrumentation ".Director" => director::Director,
    instrumentation ".Monitors" => monitors::Monitors,
    activity "android.server.wm.intent.Activities$RegularActivity" => Actor,
    activity "android.server.wm.intent.Activities$SingleTopActivity" => Actor,
    activity "android.server.wm.intent.Activities$SingleInstanceActivity" => Actor,
    activity "android.server.wm.intent.Activities$SingleInstanceActivity2" => Actor,
    activity "android.server.wm.intent.Activities$SingleTaskActivity" => Actor,
    activity "android.server.wm.intent.Activities$SingleTaskActivity2" => Actor,
    activity "android.server.wm.intent.Activities$SingleInstancePerTaskActivity" => Actor,
    activity "android.server.wm.intent.Activities$SingleInstancePerTaskDocumentNeverActivity" => Actor,
    activity "android.server.wm.intent.Activities$TaskAffinity1Activity" => Actor,
    activity "android.server.wm.intent.Activities$TaskAffinity1Activity2" => Actor,
    activity "android.server.wm.intent.Activities$TaskAffinity1SingleTopActivity" => Actor,
    activity "android.server.wm.intent.Activities$TaskAffinity1RelinquishTaskIdentityActivity" => Actor,
    activity "android.server.wm.intent.Activities$TaskAffinity2Activity" => Actor,
    activity "android.server.wm.intent.Activities$TaskAffinity3Activity" => Actor,
    activity "android.server.wm.intent.Activities$ClearTaskOnLaunchActivity" => Actor,
    activity "android.server.wm.intent.Activities$DocumentLaunchIntoActivity" => Actor,
    activity "android.server.wm.intent.Activities$DocumentLaunchAlwaysActivity" => Actor,
    activity "android.server.wm.intent.Activities$DocumentLaunchNeverActivity" => Actor,
    activity "android.server.wm.intent.Activities$NoHistoryActivity" => Actor,
    activity "android.server.wm.intent.Activities$LauncherActivity" => Actor,
    activity "android.server.wm.intent.Activities$RelinquishTaskIdentityActivity" => Actor,
    activity ".A" => Actor,
    activity ".B" => Actor,
    activity ".C" => Actor,
    activity ".T" => Actor,
    activity ".U" => Actor,
    activity ".Top" => Actor,
    activity ".Windowless" => Actor,
    activity ".Elsewhere" => Actor,
    activity ".Stateless" => Actor,
    activity ".Flexible" => Actor,
    activity ".NoAffinity" => Actor,
    activity ".NoAffinity2" => Actor,
    activity ".Colon" => Actor,
    activity ".ColonInFull" => Actor,
    activity ".Dot" => Actor,
    activity ".DotInFull" => Actor,
    activity ".P1" => Actor,
    activity ".P2" => Actor,
    activity ".P3" => Actor,
    activity ".P4" => Actor,
    activity ".P5" => Actor,
    activity ".P6" => Actor,
    activity ".P7" => Actor,
    activity ".P8" => Actor,
}
