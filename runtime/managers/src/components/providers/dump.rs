//! `dumpsys activity providers`, and `dumpsys content`.

use alloc::{string::ToString, vec::Vec};
use core::fmt;

use crate::components::Components;
use crate::system::System;

impl Components {
    pub(crate) fn dump_providers(&self, system: &System, part: &str) -> impl fmt::Display {
        let state = &self.providers;
        fmt::from_fn(move |f| {
            writeln!(f, "ACTIVITY MANAGER CONTENT PROVIDERS (dumpsys activity providers)")?;
            let hosts = state.hosts.iter();
            let all = hosts.flat_map(|(process, host)| {
                host.providers.iter().map(move |it| (it, process, host))
            });
            let mut all: Vec<_> = all.collect();
            all.retain(|((info, _), ..)| info.component.name.to_string().contains(part));
            all.sort_unstable_by_key(|((info, _), ..)| &info.component.name);
            if all.is_empty() {
                writeln!(f, "  (nothing)")?;
            }
            for ((info, binder), &process, host) in all {
                let (name, process) = (&info.component.name, &system.processes[process]);
                writeln!(f, "  * ContentProviderRecord{{{name}}} proc={process}")?;
                let (authorities, published) = (info.authorities.join(";"), binder.is_some());
                writeln!(f, "    authority={authorities} published={published}")?;
                for key in &host.references {
                    let reference = &state.references[key];
                    if reference.provider.component.name == *name {
                        let kind = if reference.stable { "stable" } else { "unstable" };
                        let waiting = if reference.deadline.is_some() { " WAITING" } else { "" };
                        writeln!(f, "    -> {} {kind}{waiting}", system.describe(key.0))?;
                    }
                }
            }
            writeln!(f, "  Observers ({}):", state.observers.all.len())?;
            state.observers.all.iter().try_for_each(|(&(process, _), observer)| {
                let (process, descendants) = (&system.processes[process], observer.descendants);
                writeln!(f, "    * {} by {process} descendants={descendants}", observer.uri)
            })
        })
    }
}
