//! Android's init language. As there, a line with a mistake is reported and the rest still counts.

mod action;
mod command;
mod lexer;
mod service;

pub use self::{action::Action, command::Command, command::Verb, service::Service};
pub(crate) use self::{action::Trigger, service::user};

use crate::properties::{self, Properties};
use alloc::{string::String, sync::Arc, vec::Vec};
use core::fmt;

/// The largest script.
pub const MAX_BYTES: usize = 1 << 20;

/// A line of a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The script's path.
    pub file: Arc<str>,
    /// From 1.
    pub line: u32,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// Why a line is left out.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Mistake {
    /// The only one that is not an error.
    #[error("`{0}` has no meaning here, and is ignored")]
    NoMeaning(String),
    #[error("`{0}` is not a {1}")]
    Unknown(String, &'static str),
    #[error("`{0}` takes {1}")]
    Usage(String, &'static str),
    #[error("`{0}` is not {1}")]
    BadValue(String, &'static str),
    #[error("`{0}` is outside any `on` or `service` section")]
    OutsideSection(String),
    #[error("a script holds at most {MAX_BYTES} bytes, so none of this one is read")]
    TooLarge,
    #[error("a quote is never closed")]
    UnclosedQuote,
    #[error("service `{0}` is already defined at {1}; add `override` to replace it")]
    DuplicateService(String, Place),
    #[error("cannot import {0}: no such file or directory")]
    ImportNotFound(String),
    #[error("{0} has been read already")]
    ImportedTwice(String),
    #[error(transparent)]
    Property(#[from] properties::Error),
}

impl Mistake {
    fn unknown(keyword: &str, kind: &'static str, without_meaning: &str) -> Self {
        if without_meaning.split(' ').any(|known| known == keyword) {
            Self::NoMeaning(keyword.into())
        } else {
            Self::Unknown(keyword.into(), kind)
        }
    }
}

/// What one file says.
#[allow(missing_docs)]
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Script {
    pub actions: Vec<Action>,
    pub services: Vec<Service>,
    /// Paths, with properties not yet expanded.
    pub imports: Vec<(Place, String)>,
    pub mistakes: Vec<(Place, Mistake)>,
}

enum Section {
    None,
    /// It is left out for a mistake. Its other lines must not fall to the section before it.
    Broken,
    Action(Action),
    Service(Service),
}

impl Script {
    /// Parses the file at `path`.
    pub fn parse(path: &str, bytes: &[u8], properties: &Properties) -> Self {
        let (mut script, mut section, file) = (Self::default(), Section::None, Arc::from(path));
        if bytes.len() > MAX_BYTES {
            script.mistakes.push((Place { file, line: 1 }, Mistake::TooLarge));
            return script;
        }
        for (line, words) in lexer::Lines::new(&String::from_utf8_lossy(bytes)) {
            let place = Place { file: Arc::clone(&file), line };
            let parsed = words.and_then(|w| script.add(&mut section, &w, &place, properties));
            script.mistakes.extend(parsed.err().map(|mistake| (place, mistake)));
        }
        script.close(&mut section);
        script
    }

    fn add(
        &mut self,
        section: &mut Section,
        words: &[String],
        place: &Place,
        properties: &Properties,
    ) -> Result<(), Mistake> {
        let Some((keyword, rest)) = words.split_first() else { return Ok(()) };
        if matches!(keyword.as_str(), "on" | "service" | "import") {
            self.close(section);
        }
        match (keyword.as_str(), &mut *section) {
            ("on", _) => *section = Section::Action(Action::parse(rest)?),
            ("service", _) => *section = Section::Service(Service::parse(rest, place)?),
            ("import", _) => {
                *section = Section::None;
                let [path] = rest else { return Err(Mistake::Usage(keyword.clone(), "PATH")) };
                self.imports.push((place.clone(), path.clone()));
            }
            (_, Section::None) => return Err(Mistake::OutsideSection(keyword.clone())),
            (_, Section::Broken) => {}
            (_, Section::Action(on)) => on.commands.push(Command::parse(keyword, rest, place)?),
            (_, Section::Service(service)) => {
                let outcome = service.parse_option(keyword, rest, place, properties);
                // Without its user it would run as root.
                if outcome.is_err() && keyword == "user" {
                    *section = Section::Broken;
                }
                outcome?;
            }
        }
        Ok(())
    }

    fn close(&mut self, section: &mut Section) {
        match core::mem::replace(section, Section::Broken) {
            Section::Action(action) => self.actions.push(action),
            Section::Service(service) => self.services.push(service),
            Section::None | Section::Broken => {}
        }
    }
}
