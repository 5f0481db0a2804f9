//! Numbers that apps, scripts and the shell's users know from Android.

use morula_api::{
    BindFlags, ComponentName, DocumentLaunchMode, IntentFlags, LaunchMode, ResultCode, StartError,
    StartFlags, StartMode, StartOutcome,
};

#[test]
fn k18_to_k21_results_and_the_ends_of_a_start() {
    let results = [ResultCode::OK, ResultCode::CANCELED, ResultCode::FIRST_USER];
    assert_eq!(results.map(|it| it.0), [-1, 0, 1]);
    use StartOutcome::*;
    let outcomes = [Success, ReturnIntentToCaller, TaskToFront, DeliveredToTop];
    assert_eq!(outcomes.map(|it| it as i32), [0, 1, 2, 3]);
    let name = ComponentName::new("a.b", ".C");
    let errors = [
        StartError::NotFound,
        StartError::NotDeclared(name.clone()),
        StartError::ForwardAndRequestConflict,
        StartError::NotExported(name),
        StartError::Aborted,
    ];
    assert_eq!(errors.map(|it| it.code()), [-91, -92, -93, -94, 102]);
}

#[test]
fn k22_to_k24_starting_and_binding_services() {
    use StartMode::*;
    let modes = [StickyCompatibility, Sticky, NotSticky, RedeliverIntent];
    assert_eq!(modes.map(|it| it as i32), [0, 1, 2, 3]);
    assert_eq!([StartFlags::REDELIVERY, StartFlags::RETRY].map(|it| it.bits()), [1, 2]);
    let names =
        "AUTO_CREATE - NOT_FOREGROUND ABOVE_CLIENT ALLOW_OOM_MANAGEMENT WAIVE_PRIORITY IMPORTANT";
    for (name, bit) in names.split(' ').zip(0..).filter(|&(name, _)| name != "-") {
        assert_eq!(BindFlags::from_name(name).map(|it| it.bits()), Some(1 << bit), "{name}");
    }
}

#[test]
fn k25_k26_launch_modes() {
    use {DocumentLaunchMode as Document, LaunchMode::*};
    let modes = [Standard, SingleTop, SingleTask, SingleInstance, SingleInstancePerTask];
    assert_eq!(modes.map(|it| it as i32), [0, 1, 2, 3, 4]);
    let modes = [Document::None, Document::IntoExisting, Document::Always, Document::Never];
    assert_eq!(modes.map(|it| it as i32), [0, 1, 2, 3]);
}

#[test]
fn intent_flags_have_androids_bits() {
    let activity = "NO_HISTORY SINGLE_TOP NEW_TASK MULTIPLE_TASK CLEAR_TOP FORWARD_RESULT
        PREVIOUS_IS_TOP EXCLUDE_FROM_RECENTS BROUGHT_TO_FRONT RESET_TASK_IF_NEEDED
        LAUNCHED_FROM_HISTORY NEW_DOCUMENT NO_USER_ACTION REORDER_TO_FRONT NO_ANIMATION CLEAR_TASK
        TASK_ON_HOME RETAIN_IN_RECENTS LAUNCH_ADJACENT";
    let receiver =
        "RECEIVER_REGISTERED_ONLY RECEIVER_REPLACE_PENDING RECEIVER_FOREGROUND RECEIVER_NO_ABORT";
    for (highest, descending) in [
        (30, activity),
        (30, receiver),
        (5, "INCLUDE_STOPPED_PACKAGES EXCLUDE_STOPPED_PACKAGES"),
        (1, "GRANT_WRITE_URI_PERMISSION GRANT_READ_URI_PERMISSION"),
    ] {
        for (name, bit) in descending.split_whitespace().zip((0..=highest).rev()) {
            assert_eq!(IntentFlags::from_name(name).map(|it| it.bits()), Some(1 << bit), "{name}");
        }
    }
}
