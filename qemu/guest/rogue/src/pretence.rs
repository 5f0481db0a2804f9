//! Acting as someone else. Each lists what it tried, and what came of it.

use crate::internal::morula::internal::{IZygote, i_zygote};
use crate::{Order, manager};
use alloc::{format, string::String, vec::Vec};
use binder::{Binder, Interface, Status, Strong};
use morula_api::interfaces::app::{IActivityManager, i_activity_manager};
use morula_api::interfaces::os::{IProperties, i_properties};
use morula_api::{ActivityToken, FinishScope, Intent, Report, Stamp, StartRequest};
use sys::{Pid, Power, Priority, Uid, log::Buffer};

fn service<I: Interface + ?Sized>(name: &str) -> Strong<I> {
    Strong::from_binder(manager().check_service(name).ok().flatten().expect("it is a service"))
}

fn verdict(attempts: &[(&str, bool)]) -> String {
    let allowed: Vec<_> = attempts.iter().filter(|it| it.1).map(|it| it.0).collect();
    format!("of {} attempts, allowed: {allowed:?}", attempts.len())
}

pub fn token(order: &Order) -> String {
    let activities = service::<dyn IActivityManager>(i_activity_manager::SERVICE);
    let token = &ActivityToken(order.number);
    let mut request = StartRequest::from(Intent::home());
    request.from = Some(*token);
    let started = activities.start_activity(&request, &Stamp::default());
    verdict(&[
        ("finish", activities.finish_activity(token, 0, None, &FinishScope::Task).is_ok()),
        ("finish another", activities.finish_sub_activity(token, 0).is_ok()),
        ("report", activities.report_activity(token, &Report::Destroyed).is_ok()),
        ("go back", activities.go_back(token).is_ok()),
        ("move back", activities.move_activity_task_to_back(token, true).is_ok()),
        ("ask its task", activities.get_task_for_activity(token).is_ok()),
        ("ask its caller", activities.get_calling_activity(token).is_ok()),
        ("start from it", started.is_ok_and(|it| it.0.is_ok())),
    ])
}

/// With every start sequence that the first few processes could have, for as long as asked.
pub fn attach(order: &Order) -> String {
    let activities = service::<dyn IActivityManager>(i_activity_manager::SERVICE);
    let thread = Strong::from_binder(Binder::new(()));
    let keys = (0..8).flat_map(|slot| (0..8).map(move |generation| generation << 32 | slot));
    let mut attempts = keys.cycle().take(order.count);
    verdict(&[("attach", attempts.any(|key| activities.attach_application(&thread, key).is_ok()))])
}

pub fn fork(_: &Order) -> String {
    let zygote = service::<dyn IZygote>(i_zygote::SERVICE);
    verdict(&[
        ("fork as root", zygote.fork(0, b"forged", 1).is_ok()),
        ("fork as an app", zygote.fork(Uid::FIRST_APP.0 as i32, b"forged", 1).is_ok()),
        ("reap", zygote.reap(sys::identity().pid.0 as i32).is_ok()),
    ])
}

/// What only the system or root may do. `order.number` is another app's pid.
pub fn privilege(order: &Order) -> String {
    let other = Pid(order.number as u32);
    let properties = service::<dyn IProperties>(i_properties::SERVICE);
    let activity = service::<dyn IActivityManager>(i_activity_manager::SERVICE);
    let register = |name| -> Result<(), Status> { manager().add_service(name, &Binder::new(())) };
    verdict(&[
        ("replace a service", register(i_activity_manager::SERVICE).is_ok()),
        ("add a service", register("rogue").is_ok()),
        ("set a property", properties.set("ctl.stop", "zygote").is_ok()),
        ("am", activity.as_binder().shell_command(&["kill-all"]).is_ok()),
        ("dumpsys", activity.as_binder().dump(&[]).is_ok()),
        ("kill", sys::kill(other).is_ok()),
        ("see a process", sys::process_info(other).is_ok_and(|it| it.pid == other)),
        ("see its calls", sys::binder_info(other, &mut []).is_ok()),
        ("oom_adj", sys::set_oom_adj(sys::identity().pid, -1000, Priority::MAX).is_ok()),
        ("priority", sys::set_priority(Priority::SYSTEM).is_ok()),
        ("change uid", sys::specialize(Uid::ROOT, "root").is_ok()),
        ("console", sys::console_write(b"forged\n").is_ok()),
        ("clear the log", sys::log_clear(Buffer::Main).is_ok()),
        ("read the image", sys::boot_image(0, 1).is_ok()),
        ("see a device", sys::device_info(sys::DeviceId(0)).is_ok()),
        ("power", sys::power(Power::Off) != sys::Error::PermissionDenied),
    ])
}
