//! What the system and a service say to each other.

use binder::{Binder, Error, Parcel, Reader, Result};

use crate::wire::{Field, parcelable};
use crate::{ComponentName, Intent};

/// Names one instance of a service. The system accepts it only from the process that hosts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ServiceToken(pub u64);

/// Numbers the starts of a service, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StartId(pub u32);

/// What becomes of a started service if its process is killed: Android's `START_*`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartMode {
    /// It is created again, and gets no start command unless one is waiting.
    StickyCompatibility = 0,
    /// It is created again, and gets a start command with no intent unless one is waiting.
    #[default]
    Sticky = 1,
    /// It stays down, unless a start is waiting.
    NotSticky = 2,
    /// It is created again, and gets each start again that it has not stopped by id.
    RedeliverIntent = 3,
}

bitflags::bitflags! {
    /// Why a start comes again: Android's `START_FLAG_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct StartFlags: u32 {
        /// An earlier instance asked for it with [`StartMode::RedeliverIntent`].
        const REDELIVERY = 1;
        /// An earlier instance died before it returned from this start.
        const RETRY = 2;
    }

    /// How a client is bound to a service: Android's `Context.BIND_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct BindFlags: u32 {
        /// Create the service, and keep it for as long as the binding lasts.
        const AUTO_CREATE = 0x1;
        /// Changes nothing: a process is scheduled by its importance alone.
        const NOT_FOREGROUND = 0x4;
        /// The same as `IMPORTANT`.
        const ABOVE_CLIENT = 0x8;
        /// Let the service's process be managed as if it were only started.
        const ALLOW_OOM_MANAGEMENT = 0x10;
        /// Do not raise the importance of the service's process.
        const WAIVE_PRIORITY = 0x20;
        /// Make the service's process fully as important as the client's.
        const IMPORTANT = 0x40;
    }
}

/// One request to a started service.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Start {
    /// What it was started with. A sticky service that comes back by itself gets none.
    pub intent: Option<Intent>,
    /// Whether, and why, this start has come before.
    pub flags: StartFlags,
    /// To stop the service with, unless a later start has come.
    pub id: StartId,
}

impl Start {
    /// The start numbered `id`.
    pub fn new(intent: Option<Intent>, flags: StartFlags, id: StartId) -> Self {
        Self { intent, flags, id }
    }
}

/// A callback that a service is to run. Each is answered with a [`ServiceReport`], in order.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub enum ServiceCommand {
    Create(ComponentName),
    Start(Start),
    /// With the intent that began the task.
    TaskRemoved(Intent),
    Bind(Intent),
    Rebind(Intent),
    Unbind(Intent),
    Destroy,
}

impl ServiceCommand {
    /// Android's name for the callback.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Create(_) => "onCreate",
            Self::Start(_) => "onStartCommand",
            Self::TaskRemoved(_) => "onTaskRemoved",
            Self::Bind(_) => "onBind",
            Self::Rebind(_) => "onRebind",
            Self::Unbind(_) => "onUnbind",
            Self::Destroy => "onDestroy",
        }
    }
}

/// What a service's callback returned.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub enum ServiceReport {
    Done,
    Started(StartMode),
    Bound(Option<Binder>),
    Unbound { wants_rebind: bool },
}

/// What a client hears of the service that it is bound to: Android's `ServiceConnection`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ConnectionEvent {
    /// The service is running, and this is its interface.
    Connected(Binder),
    /// The service is running, and offers no interface.
    NullBinding,
    /// The service is gone. If it comes back, `Connected` follows.
    Disconnected,
    /// The service was stopped, and this binding will never connect again.
    BindingDied,
}

impl Field for Start {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| {
            parcel.write_words(&[self.id.0, self.flags.bits()]);
            parcel.write(&self.intent)
        })
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read_sized(|reader| {
            let (id, flags) = (StartId(reader.read()?), reader.read()?);
            Ok(Self::new(reader.read()?, StartFlags::from_bits_retain(flags), id))
        })
    }
}

fn tagged(parcel: &mut Parcel, tag: u32, body: &impl binder::Serialize) -> Result<()> {
    parcel.write_u32(tag);
    parcel.write(body)
}

impl Field for ServiceCommand {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        match self {
            Self::Destroy => parcel.write(&0),
            Self::Create(name) => tagged(parcel, 1, name),
            Self::Start(start) => tagged(parcel, 2, start),
            Self::TaskRemoved(intent) => tagged(parcel, 3, intent),
            Self::Bind(intent) => tagged(parcel, 4, intent),
            Self::Rebind(intent) => tagged(parcel, 5, intent),
            Self::Unbind(intent) => tagged(parcel, 6, intent),
        }
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(match reader.read_u32()? {
            0 => Self::Destroy,
            1 => Self::Create(reader.read()?),
            2 => Self::Start(reader.read()?),
            3 => Self::TaskRemoved(reader.read()?),
            4 => Self::Bind(reader.read()?),
            5 => Self::Rebind(reader.read()?),
            6 => Self::Unbind(reader.read()?),
            _ => return Err(Error::BadValue),
        })
    }
}

impl Field for ServiceReport {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        match self {
            Self::Done => parcel.write(&0),
            Self::Started(mode) => tagged(parcel, 1, &(*mode as u32)),
            Self::Bound(binder) => tagged(parcel, 2, binder),
            Self::Unbound { wants_rebind } => tagged(parcel, 3, wants_rebind),
        }
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        use StartMode::*;
        const MODES: [StartMode; 4] = [StickyCompatibility, Sticky, NotSticky, RedeliverIntent];
        Ok(match reader.read_u32()? {
            0 => Self::Done,
            1 => Self::Started(*MODES.get(reader.read_u32()? as usize).ok_or(Error::BadValue)?),
            2 => Self::Bound(reader.read()?),
            3 => Self::Unbound { wants_rebind: reader.read()? },
            _ => return Err(Error::BadValue),
        })
    }
}

impl Field for ConnectionEvent {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        match self {
            Self::Connected(binder) => tagged(parcel, 0, binder),
            Self::NullBinding => parcel.write(&1),
            Self::Disconnected => parcel.write(&2),
            Self::BindingDied => parcel.write(&3),
        }
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(match reader.read_u32()? {
            0 => Self::Connected(reader.read()?),
            1 => Self::NullBinding,
            2 => Self::Disconnected,
            3 => Self::BindingDied,
            _ => return Err(Error::BadValue),
        })
    }
}

parcelable!(Start);
parcelable!(ServiceCommand);
parcelable!(ServiceReport);
parcelable!(ConnectionEvent);
