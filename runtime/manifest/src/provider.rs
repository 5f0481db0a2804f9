//! `<provider>`.

use morula_api::{Declared, PathPermission, ProviderInfo};

use crate::Result;
use crate::application::{Parent, component};
use crate::element::Element;
use crate::filter::patterns;

pub(crate) fn read(element: Element, parent: Parent) -> Result<Declared<ProviderInfo>> {
    let mut provider = component(element, parent, ProviderInfo::new)?;
    let info = &mut provider.info;
    let listed = element.text("authorities")?.unwrap_or_default();
    let authorities = listed.split(';').map(str::trim).filter(|authority| !authority.is_empty());
    info.authorities = authorities.map(Into::into).collect();
    if info.authorities.is_empty() {
        element.gap(element.error("needs android:authorities"));
    }
    let both = info.component.permission.take();
    let permission =
        |name| Ok(element.text(name)?.or(both.clone()).filter(|name| !name.is_empty()));
    info.read_permission = permission("readPermission")?;
    info.write_permission = permission("writePermission")?;
    info.init_order = element.int("initOrder")?.unwrap_or(0);

    for child in element.kept("grant-uri-permission") {
        info.grant_uri_patterns.extend(paths(child)?);
    }
    info.grant_uri_permissions = element.flag("grantUriPermissions")?.unwrap_or(false)
        || !info.grant_uri_patterns.is_empty();
    for child in element.kept("path-permission") {
        let both = child.nonempty("permission")?;
        for path in paths(child)? {
            let mut entry = PathPermission::new(path);
            entry.read_permission = child.nonempty("readPermission")?.or(both.clone());
            entry.write_permission = child.nonempty("writePermission")?.or(both.clone());
            info.path_permissions.push(entry);
        }
    }
    Ok(provider)
}

fn paths(element: Element) -> Result<Vec<morula_api::PatternMatcher>> {
    match patterns(element, "path")? {
        none if none.is_empty() => {
            Err(element.error("needs android:path, pathPrefix or pathPattern"))
        }
        some => Ok(some),
    }
}
