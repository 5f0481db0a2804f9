//! A broadcast on its way to the system, and from there to a receiver.

use alloc::sync::Arc;

use binder::{Parcel, Reader, Result};

use crate::wire::{Field, parcelable, read_text, record, write_text};
use crate::{Bundle, Intent};

/// What the receivers of an ordered broadcast pass from one to the next, and then to its sender.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BroadcastResult {
    /// By convention an activity's result code: -1 is OK.
    pub code: i32,
    /// Any text, up to [`Bundle::MAX_BYTES`].
    pub data: Option<Arc<str>>,
    /// Any values.
    pub extras: Bundle,
}

impl BroadcastResult {
    /// A result with this code and nothing else.
    pub fn new(code: i32) -> Self {
        Self { code, ..Self::default() }
    }
}

/// How a broadcast is sent. The default is a normal broadcast, to anyone.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BroadcastOptions {
    /// What a receiver's app must hold to get it.
    pub permission: Option<Arc<str>>,
    /// Whether the system keeps it for receivers that register later.
    pub sticky: bool,
}

impl BroadcastOptions {
    /// Only for apps that hold `permission`.
    pub fn requiring(permission: &str) -> Self {
        Self { permission: Some(permission.into()), sticky: false }
    }

    /// Kept for receivers that register later. The sender needs `BROADCAST_STICKY`.
    pub fn sticky() -> Self {
        Self { permission: None, sticky: true }
    }
}

/// Whose broadcasts a registered receiver takes. Those of its own app and the system's always come.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Senders {
    /// No other app's: Android's `RECEIVER_NOT_EXPORTED`.
    #[default]
    OwnApp,
    /// Every app's: `RECEIVER_EXPORTED`.
    Anyone,
    /// Those of apps that hold this permission.
    Holding(Arc<str>),
}

/// One broadcast for one receiver.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Delivery {
    /// The receiver says this when it has finished.
    pub serial: u64,
    pub intent: Intent,
    pub result: BroadcastResult,
    pub ordered: bool,
    /// It was sent, and kept, before the receiver registered.
    pub initial_sticky: bool,
}

impl Field for BroadcastResult {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| {
            parcel.write_i32(self.code);
            parcel.write_bool(self.data.is_some());
            self.data.iter().try_for_each(|data| write_text(parcel, data, Bundle::MAX_BYTES))?;
            self.extras.write(parcel)
        })
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read_sized(|reader| {
            let code = reader.read()?;
            let data = reader.read_bool()?.then(|| read_text(reader, Bundle::MAX_BYTES));
            let data = data.transpose()?.map(Arc::from);
            Ok(Self { code, data, extras: Field::read(reader)? })
        })
    }
}

impl Field for Senders {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_bool(*self != Self::OwnApp);
        let permission = if let Self::Holding(it) = self { Some(it.clone()) } else { None };
        permission.write(parcel)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(match (reader.read_bool()?, Field::read(reader)?) {
            (false, _) => Self::OwnApp,
            (true, None) => Self::Anyone,
            (true, Some(permission)) => Self::Holding(permission),
        })
    }
}

record!(BroadcastOptions { permission, sticky });
record!(Delivery { serial, intent, result, ordered, initial_sticky });
parcelable!(BroadcastResult);
parcelable!(BroadcastOptions);
parcelable!(Senders);
parcelable!(Delivery);
