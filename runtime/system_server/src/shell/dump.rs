//! `dumpsys activity`.

use super::say;
use crate::server::{self, State};
use alloc::string::String;

/// Each section's names, and what prints it.
type Section = (&'static [&'static str], fn(&State, &mut String));

const SECTIONS: &[Section] = &[
    (&["recents", "r"], |state, out| {
        say!(out, "{}", state.managers.activity_state().dump_recents())
    }),
    (&["broadcasts", "b"], |state, out| say!(out, "{}", state.managers.dump_broadcasts())),
    (&["providers", "prov"], |state, out| say!(out, "{}", state.managers.dump_providers())),
    (&["services", "s"], |state, out| say!(out, "{}", state.managers.dump_services())),
    (&["activities", "a"], |state, out| say!(out, "{}", state.managers.dump_activities())),
    (&["processes", "p"], |state, out| say!(out, "{}", state.managers.dump_processes())),
    (&["starts"], |state, out| state.launches.cold_starts.dump(state.managers.packages(), out)),
];

pub fn activity(args: &[&str], out: &mut String) {
    let wanted = |names: &[&str]| args.first().is_none_or(|arg| names.contains(arg));
    let mut sections = SECTIONS.iter().filter(|(names, _)| wanted(names)).peekable();
    if sections.peek().is_none() {
        say!(out, "Bad activity command: {}. The sections are:", args[0]);
        SECTIONS.iter().for_each(|(names, _)| say!(out, "  {}", names[0]));
    }
    server::with(|state| sections.for_each(|(_, print)| print(state, out)));
}
