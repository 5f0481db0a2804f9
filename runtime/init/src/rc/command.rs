//! The commands of actions and of `onrestart`.

use super::{Mistake, Place};
use alloc::{string::String, vec::Vec};

/// Android's commands for what Morula does not have: files, mounts, SELinux, modules, a network.
const WITHOUT_MEANING: &str = "bootchart chmod chown class_reset_post_data class_start_post_data \
    copy copy_per_line domainname enter_default_mount_ns export hostname ifup init_user0 insmod \
    installkey interface_restart interface_start interface_stop load_all_props load_exports \
    load_persist_props load_system_props loglevel mark_post_data mkdir mount mount_all \
    perform_apex_config readahead remount_userdata restorecon restorecon_recursive rm rmdir \
    setrlimit swapoff swapon_all symlink sysclktz umount umount_all update_linker_config \
    verity_update_state wait write";

/// What a command does. Each is named after its keyword.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Start,
    Stop,
    Restart { only_if_running: bool },
    Enable,
    ClassStart,
    ClassStop,
    ClassReset,
    ClassRestart { only_enabled: bool },
    Exec { background: bool },
    ExecStart,
    SetProp,
    WaitForProp,
    Trigger,
}

/// One command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    /// What it does.
    pub verb: Verb,
    /// As many as the verb takes. Properties in them are expanded when the command runs.
    pub arguments: Vec<String>,
    /// Where it is written.
    pub place: Place,
}

impl Command {
    pub(super) fn parse(keyword: &str, words: &[String], place: &Place) -> Result<Self, Mistake> {
        let mut arguments = words;
        let mut flag = |flag: &str| {
            words.first().is_some_and(|word| word == flag) && arguments.split_off_first().is_some()
        };
        let (verb, counts, usage) = match keyword {
            "start" => (Verb::Start, 1..=1, "SERVICE"),
            "stop" => (Verb::Stop, 1..=1, "SERVICE"),
            "restart" => {
                let verb = Verb::Restart { only_if_running: flag("--only-if-running") };
                (verb, 1..=1, "[--only-if-running] SERVICE")
            }
            "enable" => (Verb::Enable, 1..=1, "SERVICE"),
            "class_start" => (Verb::ClassStart, 1..=1, "CLASS"),
            "class_stop" => (Verb::ClassStop, 1..=1, "CLASS"),
            "class_reset" => (Verb::ClassReset, 1..=1, "CLASS"),
            "class_restart" => {
                let verb = Verb::ClassRestart { only_enabled: flag("--only-enabled") };
                (verb, 1..=1, "[--only-enabled] CLASS")
            }
            "exec" | "exec_background" => {
                let verb = Verb::Exec { background: keyword == "exec_background" };
                (verb, 1..=usize::MAX, "[[LABEL [USER [GROUP...]]] --] PROGRAM [ARGUMENT...]")
            }
            "exec_start" => (Verb::ExecStart, 1..=1, "SERVICE"),
            "setprop" => (Verb::SetProp, 2..=2, "NAME VALUE"),
            "wait_for_prop" => (Verb::WaitForProp, 2..=2, "NAME VALUE"),
            "trigger" => (Verb::Trigger, 1..=1, "EVENT"),
            _ => return Err(Mistake::unknown(keyword, "command", WITHOUT_MEANING)),
        };
        if !counts.contains(&arguments.len()) {
            return Err(Mistake::Usage(keyword.into(), usage));
        }
        Ok(Self { verb, arguments: arguments.to_vec(), place: place.clone() })
    }
}
