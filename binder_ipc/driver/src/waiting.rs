//! The bound on an app's calls that no thread has taken yet.

use crate::parcel::{Parcel, Sending};
use crate::process::Process;
use sys::binder::Failure;
use sys::{Error, Uid};

impl Process {
    /// Refuses a call of an app that has `limit` calls and objects waiting here. A share of the buffer
    /// is not enough of a bound: their records are in the kernel's heap, and not charged to the app.
    pub fn check_waiting(&self, app: Uid, parcel: &Parcel, limit: usize) -> Sending<()> {
        let room = limit.saturating_sub(parcel.objects);
        if ((self.messages.count() + self.handles.count()) as usize) < room {
            return Ok(());
        }
        let own = self.messages.iter().filter(|(_, message)| message.uid == app);
        let waiting: usize = own.map(|(_, message)| 1 + message.parcel.objects as usize).sum();
        if waiting == 0 || waiting < room {
            return Ok(());
        }
        let needed = parcel.words.saturating_mul(4).try_into().unwrap_or(u32::MAX);
        Err(Failure { error: Error::ReceiverFull, needed, available: 0 })
    }
}
