//! What `logcat` is asked for.

use alloc::vec::Vec;
use bytemuck::Contiguous;
use sys::Pid;
use sys::log::{Buffer, Level};

/// The letters of the levels, from [`Level::Verbose`] up to the one that silences a tag.
const LETTERS: &str = "VDIWEFS";
const VERBOSE: u8 = Level::Verbose as u8;
const SILENT: u8 = Level::Fatal as u8 + 1;

/// The letter for a record's level.
pub fn letter(level: u8) -> char {
    LETTERS.as_bytes()[usize::from(level.clamp(VERBOSE, SILENT - 1) - VERBOSE)].into()
}

/// The level that a letter names.
pub fn level(letter: &str) -> Option<Level> {
    Level::from_integer(number(letter)?)
}

fn number(letter: &str) -> Option<u8> {
    let rank = (0..LETTERS.len()).find(|&at| LETTERS[at..=at].eq_ignore_ascii_case(letter))?;
    Some(VERBOSE + rank as u8)
}

/// What to do with the logs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Show what there is, and then what comes.
    Follow,
    /// `-d`: show what there is.
    Dump,
    /// `-t`: show the last so many records.
    Tail(usize),
    /// `-c`.
    Clear,
}

/// What is wrong with the arguments.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadArgument<'a> {
    #[error("unknown option '{0}'")]
    Option(&'a str),
    #[error("{0} needs a value")]
    NoValue(&'a str),
    #[error("unknown buffer '{0}': there are main, crash, kernel and all")]
    Buffer(&'a str),
    #[error("unknown format '{0}': there is only threadtime")]
    Format(&'a str),
    #[error("'{0}' is not a number")]
    Number(&'a str),
    #[error("invalid filter '{0}': the level is one of {LETTERS}")]
    Filter(&'a str),
}

/// The arguments, understood.
#[derive(Debug)]
pub struct Request<'a> {
    /// What to do.
    pub action: Action,
    /// With which logs. There is at least one.
    pub buffers: Vec<Buffer>,
    /// `-m`: stop after this many records.
    pub max_count: usize,
    pid: Option<Pid>,
    /// The lowest level that is shown, by tag. The last entry for a tag counts.
    levels: Vec<(&'a str, u8)>,
    default_level: u8,
    /// `-b crash`, and nothing else of the main log.
    only_crashes: bool,
}

impl<'a> Request<'a> {
    /// Reads Android's options and `TAG:LEVEL` filters.
    pub fn parse(args: &[&'a str]) -> Result<Self, BadArgument<'a>> {
        let mut request = Self {
            action: Action::Follow,
            buffers: Vec::new(),
            max_count: usize::MAX,
            pid: None,
            levels: Vec::new(),
            default_level: VERBOSE,
            only_crashes: false,
        };
        let count = |text: &'a str| text.parse::<u32>().map_err(|_| BadArgument::Number(text));
        let mut args = args.iter().copied();
        while let Some(arg) = args.next() {
            let (option, attached) = arg.split_once('=').map_or((arg, None), |(a, b)| (a, Some(b)));
            let mut value = || attached.or_else(|| args.next()).ok_or(BadArgument::NoValue(option));
            match option {
                "-d" if request.action != Action::Follow => {}
                "-d" => request.action = Action::Dump,
                "-c" | "--clear" => request.action = Action::Clear,
                "-s" => request.default_level = SILENT,
                "-b" | "--buffer" => {
                    value()?.split(',').try_for_each(|it| request.add_buffer(it))?
                }
                "-v" | "--format" => match value()? {
                    "threadtime" => {}
                    other => return Err(BadArgument::Format(other)),
                },
                "-t" => request.action = Action::Tail(count(value()?)? as usize),
                "-m" | "--max-count" => request.max_count = count(value()?)? as usize,
                "--pid" => request.pid = Some(Pid(count(value()?)?)),
                _ if arg.starts_with('-') => return Err(BadArgument::Option(arg)),
                _ => arg.split([' ', ',']).try_for_each(|filter| request.add_filter(filter))?,
            }
        }
        if request.buffers.is_empty() {
            request.buffers.push(Buffer::Main);
        }
        Ok(request)
    }

    fn add_buffer(&mut self, name: &'a str) -> Result<(), BadArgument<'a>> {
        let buffers: &[_] = match name {
            // What Android keeps apart in these is all in the main log here.
            "main" | "system" | "events" | "default" => &[Buffer::Main],
            "crash" if self.buffers.contains(&Buffer::Main) => return Ok(()),
            "crash" => &[Buffer::Main],
            "kernel" => &[Buffer::Kernel],
            "all" => &[Buffer::Main, Buffer::Kernel],
            _ => return Err(BadArgument::Buffer(name)),
        };
        if buffers.contains(&Buffer::Main) {
            self.only_crashes = name == "crash";
        }
        self.buffers.retain(|buffer| !buffers.contains(buffer));
        self.buffers.extend(buffers);
        Ok(())
    }

    fn add_filter(&mut self, filter: &'a str) -> Result<(), BadArgument<'a>> {
        let (tag, name) = filter.rsplit_once(':').unwrap_or((filter, "V"));
        let level = number(name).ok_or(BadArgument::Filter(filter))?;
        match tag {
            "*" => self.default_level = level,
            _ => self.levels.push((tag, level)),
        }
        Ok(())
    }

    /// Whether such a record passes the filters.
    pub fn shows(&self, pid: Pid, tag: &[u8], level: u8) -> bool {
        let own = self.levels.iter().rfind(|(name, _)| name.as_bytes() == tag);
        self.pid.is_none_or(|wanted| wanted == pid)
            && (!self.only_crashes || level >= Level::Fatal as u8)
            && level >= own.map_or(self.default_level, |&(_, lowest)| lowest)
    }
}
