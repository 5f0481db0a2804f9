//! `<application>`, and what all its components have in common.

use std::collections::HashSet;
use std::sync::Arc;

use morula_api::{
    ApplicationInfo, Bundle, ComponentInfo, Declared, Manifest, ReceiverInfo, ServiceInfo, Value,
};

use crate::element::{Element, parse_int};
use crate::{Result, activity, filter, provider};

pub(crate) const COMPONENTS: [&str; 5] =
    ["activity", "activity-alias", "service", "receiver", "provider"];

/// The application that components are read against.
#[derive(Clone, Copy)]
pub(crate) struct Parent<'a> {
    pub element: Element<'a>,
    pub info: &'a Arc<ApplicationInfo>,
}

pub(crate) fn read(element: Element, mut info: ApplicationInfo) -> Result<Manifest> {
    if element.nonempty("name")?.is_some() {
        let name = element.class("name")?;
        element.declares(&name);
        info.class = Some(name.class().into());
    }
    info.process = process(element)?.unwrap_or(info.process);
    info.task_affinity = activity::affinity(element)?.unwrap_or(info.task_affinity);
    info.label = element.nonempty("label")?;
    info.icon = element.reference("icon")?;
    info.enabled = element.flag("enabled")?.unwrap_or(true);
    info.persistent = element.flag("persistent")?.unwrap_or(false);
    info.meta_data = meta_data(element)?;

    let info = Arc::new(info);
    let parent = Parent { element, info: &info };
    let (mut manifest, mut seen) = (Manifest::new(info.clone()), HashSet::new());
    element.check_spelling(&COMPONENTS);
    for child in element.children() {
        let tag = child.tag();
        match tag {
            "activity" => manifest.activities.push(activity::read(child, parent)?),
            "activity-alias" => manifest.activities.push(activity::alias(child, parent)?),
            "service" => manifest.services.push(service(child, parent)?),
            "receiver" => manifest.receivers.push(component(child, parent, ReceiverInfo::new)?),
            "provider" => manifest.providers.push(provider::read(child, parent)?),
            "intent-filter" => return Err(child.error("belongs inside a component")),
            "uses-permission" | "permission" | "instrumentation" => {
                child.gap(child.error("belongs beside <application>, not inside it"));
                continue;
            }
            _ => continue,
        }
        let name = child.class("name")?;
        let is_new_name = tag == "activity-alias" && child.class("targetActivity")? != name;
        let kind = if is_new_name { "activity" } else { tag };
        if !child.is_removed() && !seen.insert((kind, name.clone())) {
            child.gap(child.error(format!("{} is declared twice", name.class())));
        }
    }
    Ok(manifest)
}

/// Reads what all kinds have into the component that `new` makes.
pub(crate) fn component<T: AsMut<ComponentInfo>>(
    element: Element,
    parent: Parent,
    new: impl FnOnce(&Arc<ApplicationInfo>, &str) -> T,
) -> Result<Declared<T>> {
    element.check_spelling(&["intent-filter", "meta-data", "path-permission"]);
    for child in element.children() {
        match child.tag() {
            "action" | "category" | "data" => {
                child.gap(child.error("belongs inside <intent-filter>"));
            }
            tag if COMPONENTS.contains(&tag) => {
                return Err(child.error(format!("cannot be inside <{}>", element.tag())));
            }
            _ => {}
        }
    }
    let name = element.class("name")?;
    element.declares(&name);
    let filters: Vec<_> = element.kept("intent-filter").map(filter::read).collect::<Result<_>>()?;

    let mut declared = new(parent.info, name.class());
    let info = declared.as_mut();
    info.process = process(element)?.unwrap_or(info.process.clone());
    let exported_by_filter = !filters.is_empty() && element.tag() != "provider";
    info.exported = element.flag("exported")?.unwrap_or(exported_by_filter);
    info.enabled = element.flag("enabled")?.unwrap_or(true) && !element.is_removed();
    let permission = element.text("permission")?.or(parent.element.text("permission")?);
    info.permission = permission.filter(|name| !name.is_empty());
    info.label = element.nonempty("label")?.or(info.label.take());
    info.icon = element.reference("icon")?.or(info.icon.take());
    info.meta_data = meta_data(element)?;
    Ok(Declared::new(declared, filters))
}

fn service(element: Element, parent: Parent) -> Result<Declared<ServiceInfo>> {
    let mut service = component(element, parent, ServiceInfo::new)?;
    service.info.isolated_process = element.flag("isolatedProcess")?.unwrap_or(false);
    service.info.stop_with_task = element.flag("stopWithTask")?.unwrap_or(false);
    Ok(service)
}

fn process(element: Element) -> Result<Option<Arc<str>>> {
    let Some(name) = element.nonempty("process")? else { return Ok(None) };
    let private = name.len() > 1 && name.starts_with(':');
    let global = name.contains(['.', '$', '@']) || &*name == "system";
    if name.contains(char::is_whitespace) || !(private || global) {
        let cause = format!("is {name:?}, but must be one word with a colon first or a dot in it");
        return Err(element.error_in("process", cause));
    }
    within_package(element, "process", &name).map(Some)
}

/// A name that starts with a colon has the package put in front.
pub(crate) fn within_package(element: Element, attribute: &str, name: &str) -> Result<Arc<str>> {
    let package = if name.starts_with(':') { &element.reading.package[..] } else { "" };
    element.bounded(attribute, &[package, name].concat())
}

fn meta_data(parent: Element) -> Result<Bundle> {
    let mut bundle = Bundle::new();
    for element in parent.kept("meta-data") {
        let value = match (element.long_text("value")?, element.reference("resource")?) {
            (Some(text), _) => typed(&text),
            (None, Some(reference)) => Value::from(&*reference),
            (None, None) => Value::Null,
        };
        bundle.put(&element.required("name")?, value);
    }
    Ok(bundle)
}

/// A value has the type that it looks like.
fn typed(text: &str) -> Value {
    let is_decimal = text.contains('.') && !text.contains(char::is_alphabetic);
    (text.parse().ok().map(Value::Bool))
        .or(parse_int(text).map(Value::Int))
        .or(text.parse().ok().filter(|_| is_decimal).map(Value::Float))
        .unwrap_or_else(|| text.into())
}
