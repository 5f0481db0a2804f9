//! The text of `dumpsys package`.

use core::fmt::{self, Display, Formatter};

use morula_api::{ActivityInfo, IntentFilter, ProviderInfo, ReceiverInfo, ServiceInfo};

use super::{Component, Package, PackageManager, Signer};

impl PackageManager {
    /// The text of `dumpsys package`, for one package or for all.
    pub fn dump(&self, only: Option<&str>) -> impl Display {
        fmt::from_fn(move |f| {
            if let Some(unknown) = only.filter(|name| self.package(name).is_none()) {
                return write!(f, "Unable to find package: {unknown}");
            }
            f.write_str("Packages:")?;
            let names = self.applications().into_iter().map(|application| &*application.package);
            let names = names.filter(|&name| only.is_none_or(|only| only == name));
            names.filter_map(|name| self.package(name)).try_for_each(|it| self.dump_package(it, f))
        })
    }

    fn dump_package(&self, package: &Package, f: &mut Formatter) -> fmt::Result {
        let (app, name) = (&package.application, &*package.application.package);
        write!(
            f,
            "\n  Package [{name}]:\n    appId={} enabled={}",
            app.uid,
            self.is_enabled(name)
        )?;
        write!(f, "\n    versionCode={}", app.version_code)?;
        app.version_name
            .iter()
            .try_for_each(|it| write!(f, " versionName={}", it.escape_debug()))?;
        f.write_str("\n    signer=")?;
        match package.signer {
            Signer::Image => f.write_str("system image")?,
            Signer::Key(key) => key.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?,
        }
        for permission in &package.defines {
            write!(
                f,
                "\n    defines {}: {:?}",
                permission.name.escape_debug(),
                permission.protection
            )?;
        }
        for permission in &package.requests {
            let granted = self.holds(app.uid, permission);
            write!(f, "\n    uses {}: granted={granted}", permission.escape_debug())?;
        }
        self.dump_components::<ActivityInfo>("activity", name, f)?;
        self.dump_components::<ServiceInfo>("service", name, f)?;
        self.dump_components::<ReceiverInfo>("receiver", name, f)?;
        self.dump_components::<ProviderInfo>("provider", name, f)
    }

    fn dump_components<T: Component>(
        &self,
        kind: &str,
        name: &str,
        f: &mut Formatter,
    ) -> fmt::Result {
        for entry in T::table(&self.tables).of_package(name) {
            let (info, enabled) = (T::as_ref(&entry.info), entry.enabled);
            write!(f, "\n    {kind} {} exported={} enabled={enabled}", info.name, info.exported)?;
            info.permission
                .iter()
                .try_for_each(|it| write!(f, " permission={}", it.escape_debug()))?;
            entry.filters.iter().try_for_each(|filter| dump_filter(filter, f))?;
        }
        Ok(())
    }
}

fn dump_filter(filter: &IntentFilter, f: &mut Formatter) -> fmt::Result {
    write!(f, "\n      filter priority={}", filter.priority())?;
    let mut line = |what: &str, text: &str| write!(f, "\n        {what}: {text:?}");
    filter.actions().try_for_each(|it| line("Action", it))?;
    filter.categories().try_for_each(|it| line("Category", it))?;
    filter.types().try_for_each(|it| line("StaticType", it))?;
    filter.schemes().try_for_each(|it| line("Scheme", it))?;
    for (host, port) in filter.authorities() {
        write!(f, "\n        Authority: {host:?}: {}", port.map_or(-1, i32::from))?;
    }
    for (what, patterns) in [("Path", filter.paths()), ("Ssp", filter.scheme_specific_parts())] {
        for pattern in patterns {
            write!(f, "\n        {what}: {:?} {:?}", pattern.kind(), pattern.text())?;
        }
    }
    Ok(())
}
