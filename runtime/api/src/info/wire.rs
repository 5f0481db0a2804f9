//! The parcel forms of what a manifest declares.

use alloc::sync::Arc;

use binder::{Parcel, Parcelable, Reader, Result};

use super::*;
use crate::wire::{Field, parcelable, record};

record!(ApplicationInfo {
    package,
    uid,
    system,
    class,
    process,
    task_affinity,
    label,
    icon,
    enabled,
    persistent,
    version_code,
    version_name,
    meta_data
});
parcelable!(ApplicationInfo);
record!(PathPermission { path, read_permission, write_permission });

/// What belongs to an application. A manifest has the application once, and then these.
pub(crate) trait Member: Sized {
    fn write_member(&self, parcel: &mut Parcel) -> Result<()>;
    fn read_member(reader: &mut Reader, application: &Arc<ApplicationInfo>) -> Result<Self>;
}

impl Member for ComponentInfo {
    fn write_member(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|parcel| {
            self.name.write(parcel)?;
            let own_process = self.process != self.application.process;
            own_process.then(|| self.process.clone()).write(parcel)?;
            self.exported.write(parcel)?;
            self.enabled.write(parcel)?;
            self.permission.write(parcel)?;
            self.label.write(parcel)?;
            self.icon.write(parcel)?;
            self.meta_data.write(parcel)
        })
    }

    fn read_member(reader: &mut Reader, application: &Arc<ApplicationInfo>) -> Result<Self> {
        reader.read_sized(|reader| {
            Ok(Self {
                application: application.clone(),
                name: Field::read(reader)?,
                process: Option::read(reader)?.unwrap_or_else(|| application.process.clone()),
                exported: Field::read(reader)?,
                enabled: Field::read(reader)?,
                permission: Field::read(reader)?,
                label: Field::read(reader)?,
                icon: Field::read(reader)?,
                meta_data: Field::read(reader)?,
            })
        })
    }
}

/// A component is its common part and then the listed fields. Sent alone, it has its application
/// before it.
macro_rules! component {
    ($type:ty { $($field:ident),* $(,)? }) => {
        impl Member for $type {
            fn write_member(&self, parcel: &mut Parcel) -> Result<()> {
                parcel.write_sized(|parcel| {
                    self.component.write_member(parcel)?;
                    $(self.$field.write(parcel)?;)*
                    Ok(())
                })
            }

            fn read_member(reader: &mut Reader, application: &Arc<ApplicationInfo>) -> Result<Self> {
                reader.read_sized(|reader| {
                    let component = ComponentInfo::read_member(reader, application)?;
                    Ok(Self { component, $($field: Field::read(reader)?),* })
                })
            }
        }

        impl Parcelable for $type {
            fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
                self.component.application.write(parcel)?;
                self.write_member(parcel)
            }

            fn read_from(reader: &mut Reader) -> Result<Self> {
                let application = Arc::new(ApplicationInfo::read(reader)?);
                Self::read_member(reader, &application)
            }
        }

        binder::impl_parcelable!($type);
    };
}

component!(ActivityInfo {
    target,
    launch_mode,
    document_launch_mode,
    task_affinity,
    flags,
    config_changes
});
component!(ServiceInfo { isolated_process, stop_with_task });
component!(ReceiverInfo {});
component!(ProviderInfo {
    authorities,
    read_permission,
    write_permission,
    path_permissions,
    grant_uri_permissions,
    grant_uri_patterns,
    init_order,
});

/// A type that travels as one word, given the way there and back.
macro_rules! word {
    ($type:ty, $to:expr, $from:expr) => {
        impl Field for $type {
            fn write(&self, parcel: &mut Parcel) -> Result<()> {
                parcel.write::<u32>(&$to(*self))
            }

            fn read(reader: &mut Reader) -> Result<Self> {
                reader.read_u32().map($from)
            }
        }
    };
}

word!(Uid, |Uid(uid)| uid, Uid);
word!(ActivityFlags, |flags: Self| flags.bits(), Self::from_bits_retain);
word!(ConfigChanges, |changes: Self| changes.bits(), Self::from_bits_retain);

// An app may be told of a mode that is newer than it is.
word!(LaunchMode, |mode| mode as u32, |word| match word {
    1 => Self::SingleTop,
    2 => Self::SingleTask,
    3 => Self::SingleInstance,
    4 => Self::SingleInstancePerTask,
    _ => Self::Standard,
});
word!(DocumentLaunchMode, |mode| mode as u32, |word| match word {
    1 => Self::IntoExisting,
    2 => Self::Always,
    3 => Self::Never,
    _ => Self::None,
});
word!(Protection, |protection| protection as u32, |word| match word {
    0 => Self::Normal,
    1 => Self::Dangerous,
    _ => Self::Signature,
});
