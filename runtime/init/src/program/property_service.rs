//! The service "property", with the shell's `getprop`, `setprop` and `waitprop`.

use super::{Shared, persistent};
use alloc::{format, string::String, string::ToString};
use binder::{Exception, Interface, Object, Parcel, Reader, ShellIo, Status};
use core::time::Duration;
use morula_api::interfaces::os::IProperties;
use sys::Uid;

/// How often a wait asks whether the user has interrupted it.
const GLANCE: Duration = Duration::from_secs(1);

pub struct PropertyService(pub(super) &'static Shared);

impl PropertyService {
    fn list(&self) -> String {
        let init = self.0.init.lock();
        init.properties().iter().map(|(name, value)| format!("[{name}]: [{value}]\n")).collect()
    }

    fn request(&self, name: &str, value: &str) -> Result<(), init::Error> {
        let caller = Uid(binder::calling_uid());
        let set = || self.0.init.lock().request(caller, name, value);
        let outcome = if name.starts_with(persistent::PREFIX) {
            self.0.init.lock().check_request(caller, name, value)?;
            persistent::save(name, value, set)
        } else {
            set()
        };
        self.0.changed.notify_all();
        outcome
    }

    fn wait(&self, name: &str, value: &str, limit: Duration, io: &mut ShellIo) -> bool {
        let deadline = rt::time::after(limit);
        loop {
            let until = rt::time::after(GLANCE).min(deadline);
            let differs = |init: &mut init::Init<_>| init.properties().get(name) != value;
            if !differs(&mut self.0.changed.wait_while(self.0.init.lock(), until, differs)) {
                return true;
            }
            if until == deadline || io.flush().is_err() {
                return false;
            }
        }
    }

    /// Runs a command, and returns what it prints.
    fn command(&self, args: &[&str], io: &mut ShellIo) -> Result<String, String> {
        match *args {
            ["getprop"] => Ok(self.list()),
            ["getprop", name, ref default @ ..] if default.len() <= 1 => {
                let init = self.0.init.lock();
                let value = Some(init.properties().get(name)).filter(|value| !value.is_empty());
                Ok(format!("{}\n", value.or(default.first().copied()).unwrap_or_default()))
            }
            ["setprop", name, value] => (self.request(name, value).map(|()| String::new()))
                .map_err(|error| format!("Failed to set property '{name}' to '{value}': {error}")),
            ["waitprop", name, value, ref seconds @ ..] if seconds.len() <= 1 => {
                let limit = seconds.first().map_or(Ok(Duration::MAX), |text| {
                    let limit =
                        text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
                    limit.ok_or_else(|| format!("Bad number of seconds: {text}"))
                })?;
                let reached = self.wait(name, value, limit, io);
                reached.then(String::new).ok_or_else(|| format!("{name} has not become '{value}'"))
            }
            ["getprop", ..] => Err("usage: getprop [NAME [DEFAULT]]".into()),
            ["setprop", ..] => Err("usage: setprop NAME VALUE".into()),
            ["waitprop", ..] => Err("usage: waitprop NAME VALUE [SECONDS]".into()),
            _ => Err("The commands are getprop, setprop and waitprop".into()),
        }
    }
}

impl Object for PropertyService {
    fn descriptor(&self) -> &str {
        <dyn IProperties>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        <dyn IProperties>::dispatch(self, code, data, reply)
    }

    fn dump(&self, _: &[&str], out: &mut String) {
        out.push_str(&self.list());
    }

    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        let outcome = self.command(args, io);
        match &outcome {
            Ok(text) => io.out.push_str(text),
            Err(complaint) => io.err.extend([complaint, "\n"]),
        }
        outcome.is_err().into()
    }
}

impl IProperties for PropertyService {
    fn get(&self, name: &str) -> Result<String, Status> {
        Ok(self.0.init.lock().properties().get(name).into())
    }

    fn set(&self, name: &str, value: &str) -> Result<(), Status> {
        self.request(name, value).map_err(|error| {
            let denied = matches!(error, init::Error::PermissionDenied(_));
            let exception = if denied { Exception::Security } else { Exception::IllegalArgument };
            Status::new(exception, error.to_string())
        })
    }
}
