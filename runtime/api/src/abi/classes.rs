//! The list of an app's classes that its ELF carries, for tools.

use crate::ComponentName;

/// Holds a line for each class: the manifest's name for its kind, a space, and its name.
pub const CLASSES_SECTION: &str = ".morula.classes";

/// The kind and the name on each line of a [`CLASSES_SECTION`].
pub fn declared_classes(section: &str) -> impl Iterator<Item = (&str, &str)> {
    section.lines().filter_map(|line| line.split_once(' '))
}

/// Whether `declared`, which is relative to the package if it starts with a dot, names `class`.
pub fn is_class(declared: &str, component: &ComponentName) -> bool {
    declared == component.class() || declared == component.short_class()
}
