//! The parcel forms of what is said about activities. An enum is a tag and then its contents.

use alloc::sync::Arc;

use binder::{Error, Parcel, Parcelable, Reader, Result, abi::Outcome};

use super::*;
use crate::ActivityInfo;
use crate::wire::{Field, parcelable, record};

record!(Configuration { screen_width, screen_height, font_scale, night_mode, locale });
record!(Launch { activity, intent, configuration, saved_state });
record!(ClientTransaction { token, launch, callbacks, final_state });
record!(ActivityResult { request_code, code, data });
record!(RecentTask { id, activity, running });

/// Gives each variant its tag. A tag that is not listed reads as `unknown`.
macro_rules! tagged {
    ($type:ty, unknown: $unknown:expr, $(
        $tag:literal => $name:ident $(($($item:ident),*))? $({ $($field:ident),* })?,
    )*) => {
        impl Field for $type {
            fn write(&self, parcel: &mut Parcel) -> Result<()> {
                match self {$(
                    Self::$name $(($($item),*))? $({ $($field),* })? => {
                        parcel.write_u32($tag);
                        $($($item.write(parcel)?;)*)?
                        $($($field.write(parcel)?;)*)?
                    }
                )*}
                Ok(())
            }

            fn read(reader: &mut Reader) -> Result<Self> {
                match reader.read_u32()? {
                    $($tag => {
                        $($(let $item = Field::read(reader)?;)*)?
                        $($(let $field = Field::read(reader)?;)*)?
                        Ok(Self::$name $(($($item),*))? $({ $($field),* })?)
                    })*
                    _ => $unknown,
                }
            }
        }
    };
}

tagged!(Callback, unknown: Err(Error::BadValue),
    0 => NewIntent(intent),
    1 => Result(result),
    2 => ConfigurationChanged(configuration),
    3 => Relaunch(configuration),
    4 => BackPressed,
);
tagged!(FinalState, unknown: Err(Error::BadValue),
    0 => Start,
    1 => Resume,
    2 => Pause { user_leaving, finishing },
    3 => Stop,
    4 => Destroy,
);
tagged!(Report, unknown: Err(Error::BadValue),
    0 => Resumed,
    1 => Paused,
    2 => Stopped(saved),
    3 => Destroyed,
);
tagged!(FinishScope, unknown: Err(Error::BadValue),
    0 => Activity,
    1 => Affinity,
    2 => Task,
);
tagged!(StartOutcome, unknown: Ok(Self::Success),
    0 => Success,
    1 => ReturnIntentToCaller,
    2 => TaskToFront,
    3 => DeliveredToTop,
);
tagged!(StartError, unknown: Ok(Self::Aborted),
    0 => Aborted,
    1 => NotFound,
    2 => NotDeclared(activity),
    3 => ForwardAndRequestConflict,
    4 => NotExported(activity),
    5 => MissingPermission { activity, permission },
    6 => ForeignToken,
    7 => TooManyActivities(activity),
    8 => TooMuchPending(activity),
    9 => TooLarge(activity),
    10 => NotSent(error),
    11 => CannotGrant(why),
);
tagged!(LaunchKind, unknown: Err(Error::BadValue),
    0 => Cold,
    1 => Warm,
    2 => Hot,
);

macro_rules! newtypes {
    ($($type:ty),*) => {$(
        impl Field for $type {
            fn write(&self, parcel: &mut Parcel) -> Result<()> {
                self.0.write(parcel)
            }

            fn read(reader: &mut Reader) -> Result<Self> {
                Field::read(reader).map(Self)
            }
        }
    )*};
}

newtypes!(ActivityToken, ResultCode, TaskId);

impl Field for Error {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.code())
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        let outcome = Outcome { code: reader.read()?, ..Outcome::OK };
        outcome.into_result().err().ok_or(Error::BadValue)
    }
}

impl Field for Arc<ActivityInfo> {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        self.write_to(parcel)
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        ActivityInfo::read_from(reader).map(Arc::new)
    }
}

/// A token's first word can be any number, so a flag says whether there is one.
impl Field for StartRequest {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| {
            self.intent.write(parcel)?;
            parcel.write_bool(self.from.is_some());
            self.from.map_or(Ok(()), |token| token.write(parcel))?;
            self.request_code.write(parcel)?;
            self.only_if_needed.write(parcel)
        })
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read_sized(|reader| {
            Ok(Self {
                intent: Field::read(reader)?,
                from: reader.read_bool()?.then(|| Field::read(reader)).transpose()?,
                request_code: Field::read(reader)?,
                only_if_needed: Field::read(reader)?,
            })
        })
    }
}

impl Field for StartResult {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| {
            parcel.write_bool(self.0.is_ok());
            match &self.0 {
                Ok(outcome) => outcome.write(parcel),
                Err(error) => error.write(parcel),
            }
        })
    }

    fn read(reader: &mut Reader) -> Result<Self> {
        reader.read_sized(|reader| match reader.read_bool()? {
            true => Field::read(reader).map(Ok).map(Self),
            false => Field::read(reader).map(Err).map(Self),
        })
    }
}

parcelable!(ActivityResult);
parcelable!(ActivityToken);
parcelable!(ClientTransaction);
parcelable!(Configuration);
parcelable!(FinishScope);
parcelable!(LaunchKind);
parcelable!(RecentTask);
parcelable!(Report);
parcelable!(StartRequest);
parcelable!(StartResult);
