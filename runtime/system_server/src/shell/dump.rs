//! `dumpsys activity`.

use super::say;
use crate::server::{self, State};
use alloc::string::String;

/// Each section's names, and what prints it, given the word that follows the name.
type Section = (&'static [&'static str], fn(&State, &str, &mut String));

const SECTIONS: &[Section] = &[
    (&["recents", "r"], |state, _, out| {
        say!(out, "{}", state.managers.activity_state().dump_recents())
    }),
    (&["broadcasts", "b"], |state, _, out| say!(out, "{}", state.managers.dump_broadcasts())),
    (&["providers", "prov"], |state, part, out| {
        say!(out, "{}", state.managers.dump_providers(part))
    }),
    (&["services", "s"], |state, part, out| say!(out, "{}", state.managers.dump_services(part))),
    (&["activities", "a"], |state, _, out| say!(out, "{}", state.managers.dump_activities())),
    (&["processes", "p"], |state, _, out| say!(out, "{}", state.managers.dump_processes())),
    (&["starts"], |state, _, out| state.launches.cold_starts.dump(state.managers.packages(), out)),
];

pub fn activity(args: &[&str], out: &mut String) {
    let wanted = |names: &[&str]| args.first().is_none_or(|arg| names.contains(arg));
    let mut sections = SECTIONS.iter().filter(|(names, _)| wanted(names)).peekable();
    if sections.peek().is_none() {
        say!(out, "Bad activity command: {}. The sections are:", args[0]);
        SECTIONS.iter().for_each(|(names, _)| say!(out, "  {}", names[0]));
    }
    server::with(|state| {
        sections.for_each(|(_, print)| print(state, args.get(1).unwrap_or(&""), out))
    });
}
