//! `morula manifest`.

use manifest::{Options, Parsed};
use morula_api::{
    ActivityInfo, ComponentInfo, Declared, IntentFilter, PatternMatcher, ProviderInfo, ServiceInfo,
};
use serde_json::{Value, json};
use std::fmt::Debug;
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::process::ExitCode;

/// Show what an AndroidManifest.xml declares, with every default filled in
#[derive(clap::Args)]
pub struct Args {
    /// The manifest, or the folder that has it
    file: PathBuf,
    /// The package's name, for a manifest that leaves it to the build
    #[arg(long, value_name = "NAME")]
    package: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const KINDS: [(&str, &str); 5] = [
    ("activities", "activity"),
    ("aliases", "alias"),
    ("services", "service"),
    ("receivers", "receiver"),
    ("providers", "provider"),
];

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let file = if args.file.is_dir() { args.file.join(manifest::FILE_NAME) } else { args.file };
    let parsed = manifest::read(&file, &Options { package: args.package, ..Options::default() })?;
    for gap in &parsed.gaps {
        eprintln!("warning: {gap}");
    }
    let (all, mut out) = (describe(&parsed), stdout().lock());
    if args.json {
        writeln!(out, "{all:#}")?;
        return Ok(ExitCode::SUCCESS);
    }
    writeln!(out, "package {}", parsed.manifest.package())?;
    for (key, kind) in KINDS {
        for component in all[key].as_array().into_iter().flatten() {
            let exported = if component["exported"] == true { " (exported)" } else { "" };
            writeln!(out, "{kind} {}{exported}", component["name"].as_str().unwrap_or_default())?;
            for filter in component["filters"].as_array().into_iter().flatten() {
                let parts = filter.as_object().into_iter().flatten();
                let parts = parts.filter(|(_, value)| **value != json!([]) && **value != 0);
                let parts: Vec<_> = parts.map(|(key, value)| format!("{key}={value}")).collect();
                writeln!(out, "  filter {}", parts.join(" "))?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn describe(parsed: &Parsed) -> Value {
    let (manifest, application) = (&parsed.manifest, &parsed.manifest.application);
    let activities = |aliases| {
        let all = manifest.activities.iter().filter(|it| it.info.target.is_some() == aliases);
        components(parsed, all, activity)
    };
    json!({
        "package": manifest.package(),
        "version_code": application.version_code,
        "version_name": application.version_name.as_deref(),
        "application": application.class.as_deref(),
        "label": application.label.as_deref(),
        "permissions": list(&manifest.permissions, |it| {
            json!({ "name": *it.name, "protection": word(it.protection) })
        }),
        "uses_permissions": list(&manifest.uses_permissions, |it| &**it),
        "activities": activities(false),
        "aliases": activities(true),
        "services": components(parsed, &manifest.services, service),
        "receivers": components(parsed, &manifest.receivers, |_| json!({})),
        "providers": components(parsed, &manifest.providers, provider),
    })
}

fn components<'a, T: AsRef<ComponentInfo> + 'a>(
    parsed: &Parsed,
    all: impl IntoIterator<Item = &'a Declared<T>>,
    particulars: fn(&T) -> Value,
) -> Value {
    list(all, |declared| {
        let (info, mut entry) = (declared.info.as_ref(), particulars(&declared.info));
        entry["name"] = info.name.class().into();
        entry["process"] = (*info.process).into();
        entry["exported"] = info.exported.into();
        entry["enabled"] = info.enabled.into();
        entry["removed"] = (!info.enabled && parsed.removed.contains(&info.name)).into();
        entry["permission"] = info.permission.as_deref().into();
        entry["label"] = info.label.as_deref().into();
        entry["filters"] = list(&declared.filters, filter);
        entry
    })
}

fn activity(info: &ActivityInfo) -> Value {
    json!({
        "target": info.target.as_ref().map(|target| target.class()),
        "launch_mode": word(info.launch_mode),
        "document_launch_mode": word(info.document_launch_mode),
        "task_affinity": info.task_affinity.as_deref(),
        "flags": list(info.flags.iter_names(), |(name, _)| name),
        "config_changes": list(info.config_changes.iter_names(), |(name, _)| name),
    })
}

fn service(info: &ServiceInfo) -> Value {
    json!({ "isolated_process": info.isolated_process, "stop_with_task": info.stop_with_task })
}

fn provider(info: &ProviderInfo) -> Value {
    json!({
        "authorities": list(&info.authorities, |it| &**it),
        "read_permission": info.read_permission.as_deref(),
        "write_permission": info.write_permission.as_deref(),
        "grant_uri_permissions": info.grant_uri_permissions,
    })
}

fn filter(filter: &IntentFilter) -> Value {
    json!({
        "priority": filter.priority(),
        "actions": Value::from_iter(filter.actions()),
        "categories": Value::from_iter(filter.categories()),
        "types": Value::from_iter(filter.types()),
        "schemes": Value::from_iter(filter.schemes()),
        "authorities": list(filter.authorities(), |(host, port)| json!({ "host": host, "port": port })),
        "paths": list(filter.paths(), pattern),
        "scheme_specific_parts": list(filter.scheme_specific_parts(), pattern),
    })
}

fn pattern(pattern: &PatternMatcher) -> Value {
    json!({ "kind": word(pattern.kind()), "text": pattern.text() })
}

fn list<T, V: Into<Value>>(items: impl IntoIterator<Item = T>, each: impl Fn(T) -> V) -> Value {
    items.into_iter().map(each).collect()
}

/// A variant as a manifest spells it: `SingleTop` is `singleTop`.
fn word(variant: impl Debug) -> String {
    let mut word = format!("{variant:?}");
    word[..1].make_ascii_lowercase();
    word
}
