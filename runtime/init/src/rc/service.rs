//! `service` sections.

use super::{Command, Mistake, Place};
use crate::properties::{self, Properties};
use alloc::{string::String, vec, vec::Vec};
use core::{str::FromStr, time::Duration};
use sys::Uid;

/// Android's options for what Morula does not have.
const WITHOUT_MEANING: &str = "capabilities console enter_namespace file gentle_kill group \
    interface ioprio keycodes memcg.limit_in_bytes memcg.limit_percent memcg.limit_property \
    memcg.soft_limit_in_bytes memcg.swappiness namespace priority rlimit seclabel setenv \
    shared_kallsyms shutdown sigstop socket stdio_to_kmsg task_profiles updatable writepid";

/// Android's names for the uids that a board without a radio or a network has a use for.
const USERS: [(&str, u32); 12] = [
    ("root", 0),
    ("system", 1000),
    ("graphics", 1003),
    ("input", 1004),
    ("audio", 1005),
    ("camera", 1006),
    ("log", 1007),
    ("media", 1013),
    ("keystore", 1017),
    ("logd", 1036),
    ("shell", 2000),
    ("nobody", 9999),
];

const MINUTE: u64 = 60;

/// A program that init keeps running.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Service {
    /// What commands call it.
    pub name: String,
    /// The program's path and arguments.
    pub words: Vec<String>,
    /// The groups that it starts and stops with.
    pub classes: Vec<String>,
    /// Whom it runs as.
    pub uid: Uid,
    /// How expendable it is when memory runs out.
    pub oom_adj: i16,
    /// It does not start with its class.
    pub disabled: bool,
    /// It is not restarted.
    pub oneshot: bool,
    /// It replaces an earlier service of its name.
    pub overrides: bool,
    /// A fifth crash within this time restarts the machine.
    pub critical: Option<Duration>,
    /// Any failure restarts the machine.
    pub reboot_on_failure: bool,
    /// The least time from one start to the next, after a death.
    pub restart_period: Duration,
    /// How long it may run.
    pub timeout: Option<Duration>,
    /// Run when it has died and is to be restarted.
    pub on_restart: Vec<Command>,
    /// Where it is written.
    pub place: Place,
}

impl Service {
    pub(crate) fn new(name: &str, words: &[String], place: &Place) -> Self {
        Self {
            name: name.into(),
            words: words.to_vec(),
            classes: vec!["default".into()],
            uid: Uid::ROOT,
            oom_adj: -1000,
            disabled: false,
            oneshot: false,
            overrides: false,
            critical: None,
            reboot_on_failure: false,
            restart_period: Duration::from_secs(5),
            timeout: None,
            on_restart: Vec::new(),
            place: place.clone(),
        }
    }

    pub(super) fn parse(words: &[String], place: &Place) -> Result<Self, Mistake> {
        let Some((name, program @ [_, ..])) = words.split_first() else {
            return Err(Mistake::Usage("service".into(), "NAME PROGRAM [ARGUMENT...]"));
        };
        // The name is part of `init.svc.NAME`, and the value of `ctl.start`.
        if properties::check_name(name).is_err() || name.len() > properties::MAX_VALUE {
            return Err(Mistake::BadValue(name.clone(), "a name for a service"));
        }
        Ok(Self::new(name, program, place))
    }

    pub(super) fn parse_option(
        &mut self,
        keyword: &str,
        arguments: &[String],
        place: &Place,
        properties: &Properties,
    ) -> Result<(), Mistake> {
        let usage = |usage| Mistake::Usage(keyword.into(), usage);
        let flag = || arguments.is_empty().then_some(true).ok_or(usage("no arguments"));
        let one = |what| match arguments {
            [argument] => Ok(argument.as_str()),
            _ => Err(usage(what)),
        };
        let seconds = || number(one("SECONDS")?).map(|n: u32| Duration::from_secs(n.into()));
        match keyword {
            "class" if arguments.is_empty() => return Err(usage("CLASS...")),
            "class" => self.classes = arguments.to_vec(),
            "user" => self.uid = user(one("USER")?)?,
            "disabled" => self.disabled = flag()?,
            "oneshot" => self.oneshot = flag()?,
            "override" => self.overrides = flag()?,
            "critical" => self.critical = critical_window(arguments, properties)?,
            "reboot_on_failure" => self.reboot_on_failure = one("TARGET").map(|_| true)?,
            "restart_period" => self.restart_period = seconds()?,
            "timeout_period" => self.timeout = Some(seconds()?),
            "oom_score_adjust" => {
                let adj = Some(number(one("SCORE")?)?).filter(|adj| (-1000..=1000).contains(adj));
                self.oom_adj = adj.ok_or(usage("a score from -1000 to 1000"))?;
            }
            "onrestart" => {
                let (keyword, arguments) = arguments.split_first().ok_or(usage("COMMAND"))?;
                self.on_restart.push(Command::parse(keyword, arguments, place)?);
            }
            _ => return Err(Mistake::unknown(keyword, "service option", WITHOUT_MEANING)),
        }
        Ok(())
    }
}

fn number<T: FromStr>(word: &str) -> Result<T, Mistake> {
    word.parse().map_err(|_| Mistake::BadValue(word.into(), "a number in range"))
}

/// A uid, by name or number.
pub(crate) fn user(word: &str) -> Result<Uid, Mistake> {
    let named = USERS.iter().find(|(name, _)| *name == word).map(|&(_, uid)| uid);
    let uid = named.or_else(|| word.parse().ok());
    uid.map(Uid).ok_or_else(|| Mistake::BadValue(word.into(), "a known user or a uid"))
}

fn critical_window(words: &[String], properties: &Properties) -> Result<Option<Duration>, Mistake> {
    let mut window = Some(Duration::from_secs(4 * MINUTE));
    for word in words {
        match properties.expand(word)?.split_once('=') {
            Some(("window", "off")) => window = None,
            Some(("window", minutes)) => {
                window = Some(Duration::from_secs(u64::from(number::<u32>(minutes)?) * MINUTE));
            }
            // There is one thing to boot into.
            Some(("target", _)) => {}
            _ => return Err(Mistake::Usage("critical".into(), "[window=MINUTES] [target=NAME]")),
        }
    }
    Ok(window)
}
