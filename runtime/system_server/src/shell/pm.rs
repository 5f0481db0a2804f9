//! `pm`.

use super::{Failure, Tool, Verb, say};
use crate::packages::installer::{self, Candidate, Refusal, Running};
use crate::packages::service::ask;
use alloc::{format, string::String, vec::Vec};
use binder::{SharedMemory, ShellIo};
use managers::intent_args;
use managers::packages::{Component, PackageError, Resolved, Settings};
use morula_api::{ActivityInfo, ComponentName, Intent, ReceiverInfo, ServiceInfo, Uid};
use package::Package;

/// How much of a package is read at a time.
const PIECE: usize = 16 << 10;

pub const PM: Tool = Tool {
    name: "pm",
    verbs: &[
        Verb {
            names: &["list"],
            usage: "packages [-s|-3] [-e|-d] [-U] [--show-versioncode] [TEXT] | instrumentation",
            summary: "List packages: the image's, the others, enabled, disabled; with their uids.",
            run: list,
        },
        Verb {
            names: &["query-activities"],
            usage: "[--brief|--components] INTENT",
            summary: "List the activities whose filters match, best first.",
            run: query::<ActivityInfo>,
        },
        Verb {
            names: &["query-services"],
            usage: "[--brief|--components] INTENT",
            summary: "The same for services.",
            run: query::<ServiceInfo>,
        },
        Verb {
            names: &["query-receivers"],
            usage: "[--brief|--components] INTENT",
            summary: "The same for receivers.",
            run: query::<ReceiverInfo>,
        },
        Verb {
            names: &["resolve-activity"],
            usage: "[--brief|--components] INTENT",
            summary: "Show the activity that matches best.",
            run: resolve,
        },
        Verb {
            names: &["enable"],
            usage: "PACKAGE[/CLASS]",
            summary: "Enable a package or a component, whatever its manifest says.",
            run: |args, io| set_enabled(args, io, Some(true)),
        },
        Verb {
            names: &["disable", "disable-user"],
            usage: "PACKAGE[/CLASS]",
            summary: "Disable a package or a component, and stop the app.",
            run: |args, io| set_enabled(args, io, Some(false)),
        },
        Verb {
            names: &["default-state"],
            usage: "PACKAGE[/CLASS]",
            summary: "Leave that to the manifest again.",
            run: |args, io| set_enabled(args, io, None),
        },
        Verb {
            names: &["grant"],
            usage: "PACKAGE PERMISSION",
            summary: "Give an app a dangerous permission that it asks for.",
            run: |args, _| set_granted(args, true),
        },
        Verb {
            names: &["revoke"],
            usage: "PACKAGE PERMISSION",
            summary: "Take that back, and stop the app.",
            run: |args, _| set_granted(args, false),
        },
        Verb {
            names: &["install"],
            usage: "[-r] [-g] [-S BYTES] [-]",
            summary: "Install or upgrade the package on the input. -g: grant what it asks for.",
            run: install,
        },
        Verb {
            names: &["uninstall"],
            usage: "PACKAGE",
            summary: "Remove a package and its data.",
            run: uninstall,
        },
        Verb {
            names: &["clear"],
            usage: "PACKAGE",
            summary: "Stop an app and remove its data.",
            run: clear,
        },
    ],
    notes: intent_args::HELP,
};

/// The words without `--user N`: there is one user.
fn for_the_user<'a>(args: &'a [&'a str]) -> &'a [&'a str] {
    if let ["--user", _, rest @ ..] = args { rest } else { args }
}

fn list(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    match args {
        ["packages" | "package", rest @ ..] => list_packages(for_the_user(rest), &mut io.out),
        ["instrumentation"] => {
            ask(|packages| {
                let applications = packages.applications();
                for runner in
                    applications.iter().flat_map(|it| packages.instrumentations(&it.package))
                {
                    say!(
                        io.out,
                        "instrumentation:{} (target={})",
                        runner.name,
                        runner.target_package
                    );
                }
            });
            Ok(())
        }
        _ => Err(Failure::Usage),
    }
}

fn list_packages(args: &[&str], out: &mut String) -> Result<(), Failure> {
    let (options, text): (Vec<_>, Vec<_>) = args.iter().partition(|word| word.starts_with('-'));
    let known = ["-s", "-3", "-e", "-d", "-U", "-a", "--show-versioncode"];
    if text.len() > 1 || !options.iter().all(|option| known.contains(option)) {
        return Err(Failure::Usage);
    }
    let has = |option| options.contains(&option);
    ask(|packages| {
        for app in packages.applications() {
            let hidden = has(if app.system { "-3" } else { "-s" })
                || has(if packages.is_enabled(&app.package) { "-d" } else { "-e" });
            if hidden || !text.iter().all(|&text| app.package.contains(text)) {
                continue;
            }
            let version =
                has("--show-versioncode").then(|| format!(" versionCode:{}", app.version_code));
            let uid = has("-U").then(|| format!(" uid:{}", app.uid));
            say!(
                out,
                "package:{}{}{}",
                app.package,
                version.unwrap_or_default(),
                uid.unwrap_or_default()
            );
        }
    });
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Full,
    Brief,
    Components,
}

fn parse_query(args: &[&str]) -> Result<(Intent, Detail), Failure> {
    let mut detail = Detail::Full;
    let intent = intent_args::parse(args, |option, _| {
        detail = match option {
            "--brief" => Detail::Brief,
            "--components" => Detail::Components,
            _ => return Ok(false),
        };
        Ok(true)
    })?;
    Ok((intent, detail))
}

/// What `pm` calls one and several of a kind of component.
trait Kind: Component {
    const NAMES: (&str, &str);
}

impl Kind for ActivityInfo {
    const NAMES: (&str, &str) = ("Activity", "activities");
}

impl Kind for ServiceInfo {
    const NAMES: (&str, &str) = ("Service", "services");
}

impl Kind for ReceiverInfo {
    const NAMES: (&str, &str) = ("Receiver", "receivers");
}

fn query<T: Kind>(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let ((intent, detail), (one, several)) = (parse_query(args)?, T::NAMES);
    ask(|packages| {
        let found = packages.query::<T>(Uid::ROOT, &intent);
        if found.is_empty() {
            say!(io.out, "No {several} found");
        } else if detail == Detail::Components {
            found.iter().for_each(|it| print(it, detail, "", &mut io.out));
        } else {
            say!(io.out, "{} {several} found:", found.len());
            for (index, it) in found.iter().enumerate() {
                say!(io.out, "  {one} #{index}:");
                print(it, detail, "    ", &mut io.out);
            }
        }
    });
    Ok(())
}

/// As on Android, and unlike a start, this does not ask for the `DEFAULT` category.
fn resolve(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let (intent, detail) = parse_query(args)?;
    ask(|packages| match packages.query::<ActivityInfo>(Uid::ROOT, &intent).first() {
        Some(best) => print(best, detail, "", &mut io.out),
        None => say!(io.out, "No activity found"),
    });
    Ok(())
}

fn print<T: Kind>(found: &Resolved<T>, detail: Detail, indent: &str, out: &mut String) {
    let (Resolved { priority, is_default, .. }, info) = (found, T::as_ref(found.info));
    if detail != Detail::Components {
        let grade = found.grade.code();
        say!(
            out,
            "{indent}priority={priority} preferredOrder=0 match={grade:#x} specificIndex=-1 isDefault={is_default}"
        );
    }
    say!(out, "{indent}{}", info.name);
    if detail == Detail::Full {
        say!(
            out,
            "{indent}  name={}\n{indent}  packageName={}",
            info.name.class(),
            info.name.package()
        );
        say!(
            out,
            "{indent}  processName={} uid={} exported={}",
            info.process,
            info.uid(),
            info.exported
        );
        info.permission.iter().for_each(|needed| say!(out, "{indent}  permission={needed}"));
    }
}

fn set_enabled(args: &[&str], io: &mut ShellIo, enabled: Option<bool>) -> Result<(), Failure> {
    let &[target] = for_the_user(args) else { return Err(Failure::Usage) };
    let (running, state) = match enabled {
        Some(true) => (Running::Leave, "enabled"),
        Some(false) => (Running::Stop, "disabled"),
        None => (Running::Stop, "default"),
    };
    if target.contains('/') {
        let name: ComponentName = target.parse()?;
        installer::change_settings(name.package(), running, |packages| {
            packages.settings_with_component(&name, enabled)
        })?;
        say!(io.out, "Component {{{}}} new state: {state}", name.as_str());
    } else {
        installer::change_settings(target, running, |packages| {
            Ok(Settings { enabled, ..packages.settings(target)?.clone() })
        })?;
        say!(io.out, "Package {target} new state: {state}");
    }
    Ok(())
}

fn set_granted(args: &[&str], granted: bool) -> Result<(), Failure> {
    let &[package, permission] = for_the_user(args) else { return Err(Failure::Usage) };
    Ok(grant(package, permission, granted)?)
}

fn grant(package: &str, permission: &str, granted: bool) -> Result<(), PackageError> {
    let running = if granted { Running::Leave } else { Running::Stop };
    installer::change_settings(package, running, |packages| {
        packages.settings_with_permission(package, permission, granted)
    })
}

fn install(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let (mut size, mut grant_all, mut words) = (None, false, args.iter());
    while let Some(&word) = words.next() {
        match word {
            "-r" | "-t" | "-d" | "-" => {}
            "-g" => grant_all = true,
            "--user" => _ = words.next(),
            "-S" => size = Some(words.next().and_then(|it| it.parse().ok()).ok_or(Failure::Usage)?),
            _ if word.starts_with('-') => return Err(Failure::Usage),
            file => {
                return Err(Failure::new(format_args!(
                    "the system has no files, so a package comes as input. On the host, use \
                     `morula run -c 'pm install' < {file}`, `morula run --app {file}` or `adb install`"
                )));
            }
        }
    }
    let refused = |refusal| Failure::Refused(format!("{refusal}"));
    let candidate = receive(io, size).and_then(|it| Candidate::open(it, None)).map_err(refused)?;
    let package = candidate.manifest.application.package.clone();
    let wanted = if grant_all { candidate.manifest.uses_permissions.clone() } else { Vec::new() };
    installer::install(candidate).map_err(refused)?;
    for permission in wanted {
        match grant(&package, &permission, true) {
            Err(PackageError::NotDangerous(_)) => {}
            outcome => outcome?,
        }
    }
    say!(io.out, "Success");
    Ok(())
}

/// Reads a package straight into the memory that it will run from. `size` ends the input.
fn receive(io: &mut ShellIo, size: Option<usize>) -> Result<SharedMemory, Refusal> {
    let size = size.unwrap_or(usize::MAX);
    let mut piece = io.read(Package::HEADER_BYTES.min(size))?;
    let expected = Package::declared_len(&piece)?;
    let mut memory = SharedMemory::new(expected)?;
    let (mut mapping, mut len) = (memory.map_mut()?, 0);
    while !piece.is_empty() {
        mapping.write(len, &piece).or(Err(package::Error::TRAILING_BYTES))?;
        len += piece.len();
        piece = io.read(PIECE.min(size - len))?;
    }
    if len < expected {
        return Err(package::Error::CutShort { len, expected }.into());
    }
    drop(mapping);
    memory.seal()?;
    Ok(memory)
}

fn uninstall(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let &[package] = for_the_user(args) else { return Err(Failure::Usage) };
    installer::uninstall(package)
        .map_err(|error| Failure::Refused(format!("DELETE_FAILED_INTERNAL_ERROR: {error}")))?;
    say!(io.out, "Success");
    Ok(())
}

fn clear(args: &[&str], io: &mut ShellIo) -> Result<(), Failure> {
    let &[package] = for_the_user(args) else { return Err(Failure::Usage) };
    installer::clear(package)?;
    say!(io.out, "Success");
    Ok(())
}
