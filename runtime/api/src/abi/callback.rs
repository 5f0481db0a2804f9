//! What the framework asks of an app.

/// Names an object of the app's among those of its kind. The framework chooses the number when it
/// has the object created, and an activity's is its token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct InstanceId(pub u64);

impl InstanceId {
    /// The application.
    pub const APPLICATION: Self = Self(0);
}

/// A callback's number.
///
/// Each kind of object has a range of 256. The first of a range creates the object, and its first
/// argument is the class's `ComponentName`. After the last of a range the object is dropped.
///
/// Each constant lists its other arguments, in the order that they are in the parcel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Callback(pub u32);

#[allow(missing_docs)]
impl Callback {
    pub const APPLICATION_CREATE: Self = Self(0x000);
    /// The `Configuration`.
    pub const APPLICATION_CONFIGURATION_CHANGED: Self = Self(0x001);
    /// The `TrimLevel`'s number.
    pub const APPLICATION_TRIM_MEMORY: Self = Self(0x002);

    /// The `Intent`, and the saved `Bundle` or null.
    pub const ACTIVITY_CREATE: Self = Self(0x100);
    pub const ACTIVITY_START: Self = Self(0x101);
    /// The saved `Bundle`.
    pub const ACTIVITY_RESTORE_INSTANCE_STATE: Self = Self(0x102);
    /// The saved `Bundle` or null.
    pub const ACTIVITY_POST_CREATE: Self = Self(0x103);
    pub const ACTIVITY_RESUME: Self = Self(0x104);
    /// Whether it now is the top resumed activity.
    pub const ACTIVITY_TOP_RESUMED_CHANGED: Self = Self(0x105);
    pub const ACTIVITY_USER_LEAVE_HINT: Self = Self(0x106);
    pub const ACTIVITY_PAUSE: Self = Self(0x107);
    pub const ACTIVITY_STOP: Self = Self(0x108);
    /// Its result is a `Bundle`, unless that is empty.
    pub const ACTIVITY_SAVE_INSTANCE_STATE: Self = Self(0x109);
    pub const ACTIVITY_RESTART: Self = Self(0x10a);
    /// The `Intent`.
    pub const ACTIVITY_NEW_INTENT: Self = Self(0x10b);
    /// The `ActivityResult`.
    pub const ACTIVITY_RESULT: Self = Self(0x10c);
    /// The `Configuration`.
    pub const ACTIVITY_CONFIGURATION_CHANGED: Self = Self(0x10d);
    pub const ACTIVITY_BACK_PRESSED: Self = Self(0x10e);
    /// Runs none of the app's own code: the system is finishing the activity.
    pub const ACTIVITY_MARK_FINISHING: Self = Self(0x10f);
    /// Runs none of the app's own code, and only asks for the [`Answer`].
    pub const ACTIVITY_IS_FINISHING: Self = Self(0x110);
    /// The `TrimLevel`'s number.
    pub const ACTIVITY_TRIM_MEMORY: Self = Self(0x111);
    /// The `WindowSpec`: it is visible, and is to present a frame.
    pub const ACTIVITY_SHOW: Self = Self(0x120);
    /// The `Input`.
    pub const ACTIVITY_INPUT: Self = Self(0x121);
    /// Its result is the `Intent`, for the instance that follows, if one does.
    pub const ACTIVITY_DESTROY: Self = Self(0x1ff);

    pub const SERVICE_CREATE: Self = Self(0x200);
    /// The `ServiceCommand`. Its result is the `ServiceReport`.
    pub const SERVICE_COMMAND: Self = Self(0x201);
    /// The `Configuration`.
    pub const SERVICE_CONFIGURATION_CHANGED: Self = Self(0x202);
    /// The `TrimLevel`'s number.
    pub const SERVICE_TRIM_MEMORY: Self = Self(0x203);
    pub const SERVICE_DESTROY: Self = Self(0x2ff);

    /// The `Delivery`, which it receives at once.
    pub const RECEIVER_CREATE: Self = Self(0x300);
    pub const RECEIVER_RELEASE: Self = Self(0x3ff);

    pub const PROVIDER_CREATE: Self = Self(0x400);
    /// Its result is the `IContentProvider`.
    pub const PROVIDER_GET_INTERFACE: Self = Self(0x401);
    /// The `Configuration`.
    pub const PROVIDER_CONFIGURATION_CHANGED: Self = Self(0x402);
    /// The `TrimLevel`'s number.
    pub const PROVIDER_TRIM_MEMORY: Self = Self(0x403);

    /// For a listener, which the app itself has made and numbered: the `ConnectionEvent` and the
    /// service's `ComponentName`, or the `Delivery`, or the `Uri` that has changed.
    pub const LISTENER: Self = Self(0x501);

    /// The `Bundle` of arguments. It starts the run, on a thread of its own.
    pub const INSTRUMENTATION_CREATE: Self = Self(0x700);
    pub const INSTRUMENTATION_RELEASE: Self = Self(0x7ff);

    /// The callback that creates the kind of object that this one is for.
    pub const fn creator(self) -> Self {
        Self(self.0 & !0xff)
    }

    /// Whether the object is dropped afterwards.
    pub const fn is_last(self) -> bool {
        self.0 & 0xff == 0xff
    }
}

/// How a callback went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Answer(pub u32);

impl Answer {
    /// It ran.
    pub const DONE: Self = Self(0);
    /// There is no such object, or the app was built before there was such a callback.
    pub const UNKNOWN: Self = Self(1);
    /// The app has no class of that kind and name.
    pub const NO_SUCH_CLASS: Self = Self(2);
    /// It ran, and the activity is finishing.
    pub const FINISHING: Self = Self(3);
}
