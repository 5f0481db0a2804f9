//! Reads scripts and what they import.

use crate::rc::{Action, Mistake, Place, Script, Service};
use crate::{Machine, properties::Properties};
use alloc::{collections::BTreeSet, string::String, vec, vec::Vec};
use sys::log::Level;

/// What all the scripts say together, in the order that they say it.
#[derive(Default)]
pub struct Loader {
    pub actions: Vec<Action>,
    pub services: Vec<Service>,
    read: BTreeSet<String>,
    warned_of: BTreeSet<String>,
}

impl Loader {
    /// Reads a file, or a directory's scripts in order of name. What a file imports comes after it,
    /// and before the next file.
    pub fn load(&mut self, path: &str, properties: &Properties, machine: &mut impl Machine) {
        let mut stack = vec![(None, String::from(path))];
        while let Some((importer, path)) = stack.pop() {
            let Some(bytes) = machine.read(&path) else {
                let mut files = machine.list(path.trim_end_matches('/'));
                if let (Some(place), []) = (&importer, &files[..]) {
                    self.report(place, Mistake::ImportNotFound(path), machine);
                }
                files.retain(|file| file.ends_with(".rc"));
                files.sort();
                stack.extend(files.into_iter().rev().map(|file| (importer.clone(), file)));
                continue;
            };
            if !self.read.insert(path.clone()) {
                if let Some(place) = &importer {
                    self.report(place, Mistake::ImportedTwice(path), machine);
                }
                continue;
            }
            let script = Script::parse(&path, &bytes, properties);
            for (place, mistake) in script.mistakes {
                self.report(&place, mistake, machine);
            }
            self.actions.extend(script.actions);
            script.services.into_iter().for_each(|service| self.define(service, machine));
            for (place, path) in script.imports.into_iter().rev() {
                match properties.expand(&path) {
                    Ok(path) => stack.push((Some(place), path)),
                    Err(error) => self.report(&place, error.into(), machine),
                }
            }
        }
    }

    fn define(&mut self, service: Service, machine: &mut impl Machine) {
        match self.services.iter_mut().find(|earlier| earlier.name == service.name) {
            None => self.services.push(service),
            Some(earlier) if service.overrides => *earlier = service,
            Some(earlier) => {
                let mistake = Mistake::DuplicateService(service.name, earlier.place.clone());
                self.report(&service.place, mistake, machine);
            }
        }
    }

    fn report(&mut self, place: &Place, mistake: Mistake, machine: &mut impl Machine) {
        let level = match &mistake {
            Mistake::NoMeaning(keyword) if !self.warned_of.insert(keyword.clone()) => return,
            Mistake::NoMeaning(_) => Level::Warn,
            _ => Level::Error,
        };
        machine.log(level, format_args!("{place}: {mistake}"));
    }
}
