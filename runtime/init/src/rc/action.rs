//! `on` sections.

use super::{Command, Mistake};
use crate::properties::{self, Properties};
use alloc::{string::String, vec::Vec};

/// Commands, and when to run them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Action {
    /// What sets it off. Without one, a change to any property among the conditions does.
    pub event: Option<String>,
    /// Properties, and the value that each must have: `*` for any.
    pub conditions: Vec<(String, String)>,
    /// In order.
    pub commands: Vec<Command>,
}

/// What can set an action off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    Event(String),
    Property {
        name: String,
        value: String,
    },
    /// Happens once, when the events of boot are over. Until then properties set nothing off.
    AllProperties,
}

impl Action {
    pub(super) fn parse(words: &[String]) -> Result<Self, Mistake> {
        let usage =
            || Mistake::Usage("on".into(), "one EVENT and any property:NAME=VALUE, joined by &&");
        let mut action = Self::default();
        for part in words.split(|word| word == "&&") {
            let [trigger] = part else { return Err(usage()) };
            if let Some(condition) = trigger.strip_prefix("property:") {
                let (name, value) = condition.split_once('=').ok_or_else(usage)?;
                properties::check_name(name)?;
                action.conditions.push((name.into(), value.into()));
            } else if trigger.is_empty() || action.event.replace(trigger.clone()).is_some() {
                return Err(usage());
            }
        }
        Ok(action)
    }

    pub(crate) fn fires(&self, trigger: &Trigger, properties: &Properties) -> bool {
        let holds = |(name, wanted): &(String, String)| match trigger {
            // The value that was set counts, though the property may have changed again.
            Trigger::Property { name: changed, value } if changed == name => {
                wanted == "*" || wanted == value
            }
            _ if wanted == "*" => !properties.get(name).is_empty(),
            _ => properties.get(name) == wanted,
        };
        let concerned = match trigger {
            Trigger::Event(event) => self.event.as_ref() == Some(event),
            Trigger::Property { name, .. } => {
                self.event.is_none() && self.conditions.iter().any(|(watched, _)| watched == name)
            }
            Trigger::AllProperties => self.event.is_none(),
        };
        concerned && self.conditions.iter().all(holds)
    }
}
