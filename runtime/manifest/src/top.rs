//! `<manifest>`, and what stands beside `<application>`.

use morula_api::{ApplicationInfo, InstrumentationInfo, Manifest, PermissionInfo, Protection};

use crate::element::{Element, parse_int};
use crate::{Result, application};

const TAGS: [&str; 5] =
    ["application", "permission", "uses-permission", "instrumentation", "protected-broadcast"];

pub(crate) fn manifest(root: Element) -> Result<Manifest> {
    root.check_spelling(&TAGS);
    if let Some(stray) = root.children().find(|it| application::COMPONENTS.contains(&it.tag())) {
        return Err(stray.error("belongs inside <application>"));
    }
    let mut info = ApplicationInfo::new(&root.reading.package);
    let number = |name| {
        let parse = |text: &str| parse_int(text).and_then(|it| u64::try_from(it).ok());
        root.parsed(name, "a whole number below 2147483648", parse).map(Option::unwrap_or_default)
    };
    info.version_code = number("versionCodeMajor")? << 32 | number("versionCode")?;
    info.version_name = root.nonempty("versionName")?;

    let mut applications = root.kept("application");
    let mut manifest = match (applications.next(), applications.next()) {
        (_, Some(second)) => return Err(second.error("may come only once")),
        (Some(element), None) => application::read(element, info)?,
        (None, None) => Manifest::new(info),
    };
    manifest.shared_user_id = root.nonempty("sharedUserId")?;
    for element in root.children().filter(|it| !it.is_removed()) {
        match element.tag() {
            "permission" => manifest.permissions.push(permission(element)?),
            "uses-permission" | "uses-permission-sdk-23" => {
                let name = element.required("name")?;
                if !manifest.uses_permissions.contains(&name) {
                    manifest.uses_permissions.push(name);
                }
            }
            "protected-broadcast" => manifest.protected_broadcasts.push(element.required("name")?),
            "instrumentation" => {
                let (name, target) = (element.class("name")?, element.required("targetPackage")?);
                element.declares(&name);
                manifest.instrumentation.push(InstrumentationInfo::new(name, &target));
            }
            _ => {}
        }
    }
    Ok(manifest)
}

fn permission(element: Element) -> Result<PermissionInfo> {
    // The words after the base, such as `privileged`, only add ways to get it that do not exist here.
    let base = |word: &str| match (word.trim(), parse_int(word.trim()).map(|bits| bits & 0xf)) {
        ("normal", _) | (_, Some(0)) => Some(Protection::Normal),
        ("dangerous", _) | (_, Some(1)) => Some(Protection::Dangerous),
        ("signature" | "signatureOrSystem" | "internal", _) | (_, Some(_)) => {
            Some(Protection::Signature)
        }
        _ => None,
    };
    let protection =
        element.parsed("protectionLevel", "normal, dangerous or signature", |text| {
            text.split('|').filter_map(base).max_by_key(|&protection| protection as u32)
        })?;
    Ok(PermissionInfo::new(&element.required("name")?, protection.unwrap_or(Protection::Normal)))
}
