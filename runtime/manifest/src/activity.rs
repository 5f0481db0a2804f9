//! `<activity>` and `<activity-alias>`.

use std::sync::Arc;

use morula_api::{
    ActivityFlags, ActivityInfo, ConfigChanges, Declared, DocumentLaunchMode, LaunchMode,
};

use crate::Result;
use crate::application::{Parent, component, within_package};
use crate::element::{Element, parse_int};

const LAUNCH_MODES: [(&str, LaunchMode); 5] = [
    ("standard", LaunchMode::Standard),
    ("singleTop", LaunchMode::SingleTop),
    ("singleTask", LaunchMode::SingleTask),
    ("singleInstance", LaunchMode::SingleInstance),
    ("singleInstancePerTask", LaunchMode::SingleInstancePerTask),
];

const DOCUMENT_MODES: [(&str, DocumentLaunchMode); 4] = [
    ("none", DocumentLaunchMode::None),
    ("intoExisting", DocumentLaunchMode::IntoExisting),
    ("always", DocumentLaunchMode::Always),
    ("never", DocumentLaunchMode::Never),
];

const FLAGS: [(&str, ActivityFlags); 9] = [
    ("finishOnTaskLaunch", ActivityFlags::FINISH_ON_TASK_LAUNCH),
    ("clearTaskOnLaunch", ActivityFlags::CLEAR_TASK_ON_LAUNCH),
    ("alwaysRetainTaskState", ActivityFlags::ALWAYS_RETAIN_TASK_STATE),
    ("stateNotNeeded", ActivityFlags::STATE_NOT_NEEDED),
    ("excludeFromRecents", ActivityFlags::EXCLUDE_FROM_RECENTS),
    ("allowTaskReparenting", ActivityFlags::ALLOW_TASK_REPARENTING),
    ("noHistory", ActivityFlags::NO_HISTORY),
    ("relinquishTaskIdentity", ActivityFlags::RELINQUISH_TASK_IDENTITY),
    ("autoRemoveFromRecents", ActivityFlags::AUTO_REMOVE_FROM_RECENTS),
];

pub(crate) fn read(element: Element, parent: Parent) -> Result<Declared<ActivityInfo>> {
    let mut activity = component(element, parent, ActivityInfo::new)?;
    let info = &mut activity.info;
    info.launch_mode = element.choice("launchMode", &LAUNCH_MODES)?.unwrap_or_default();
    info.document_launch_mode =
        element.choice("documentLaunchMode", &DOCUMENT_MODES)?.unwrap_or_default();
    info.task_affinity = affinity(element)?.unwrap_or(info.task_affinity.take());

    let theme = element.reference("theme")?.or(parent.element.reference("theme")?);
    info.flags = element.reading.resources.theme(theme.as_deref().unwrap_or(""));
    let reparents = parent.element.flag("allowTaskReparenting")?.unwrap_or(false);
    info.flags.set(ActivityFlags::ALLOW_TASK_REPARENTING, reparents);
    for (name, flag) in FLAGS {
        element.flag(name)?.inspect(|&value| info.flags.set(flag, value));
    }
    let expected = "parts of the configuration joined by |, such as orientation|screenSize";
    let changes = |text: &str| text.split('|').map(|word| config_change(word.trim())).collect();
    info.config_changes = element.parsed("configChanges", expected, changes)?.unwrap_or_default();
    Ok(activity)
}

/// An alias has its own name, filters and rules of access. The rest is its target's.
pub(crate) fn alias(element: Element, parent: Parent) -> Result<Declared<ActivityInfo>> {
    let name = element.class("targetActivity")?;
    let is_target = |other: &Element| other.class("name").is_ok_and(|other| other == name);
    let mut target = match parent.element.kept("activity").find(is_target) {
        Some(target) => read(target, parent)?.info,
        None => {
            let cause = format!("is {}, which no <activity> here declares", name.class());
            element.gap(element.error_in("targetActivity", cause));
            ActivityInfo::new(parent.info, name.class())
        }
    };
    let process = target.component.process.clone();
    target.target = Some(name);
    target.component.name = element.class("name")?;
    let mut alias = component(element, parent, |_, _| target)?;
    alias.info.component.process = process;
    Ok(alias)
}

/// The outer `None` inherits. The inner one, for an empty value, is an affinity for no task.
pub(crate) fn affinity(element: Element) -> Result<Option<Option<Arc<str>>>> {
    Ok(match element.text("taskAffinity")?.as_deref() {
        None => None,
        Some("") => Some(None),
        Some(name) => Some(Some(within_package(element, "taskAffinity", name)?)),
    })
}

/// `keyboardHidden` is `KEYBOARD_HIDDEN`, and so on.
fn config_change(word: &str) -> Option<ConfigChanges> {
    let mut named = ConfigChanges::all().iter_names();
    match word {
        "" | "assetsPaths" | "resourcesUnused" => Some(ConfigChanges::empty()),
        "allKnown" => Some(ConfigChanges::all()),
        _ => (named.find(|(name, _)| name.replace('_', "").eq_ignore_ascii_case(word)))
            .map(|(_, change)| change)
            .or(parse_int(word).map(|bits| ConfigChanges::from_bits_truncate(bits as u32))),
    }
}
