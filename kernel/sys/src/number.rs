//! System call numbers. Each is documented on the stub of the same name.

use bytemuck::Contiguous;

/// The value of `x8`.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u64)]
pub enum Syscall {
    Call,
    Receive,
    FreeBuffer,
    NodeCreate,
    NodeDestroy,
    NodeTakeReleased,
    HandleAdjust,
    Link,
    Unlink,
    PoolConfigure,
    BecomeContextManager,
    BinderInfo,

    Identity,
    Spawn,
    Fork,
    Specialize,
    Exit,
    Wait,
    Kill,
    SetOomAdj,
    ProcessInfo,

    ThreadCreate,
    ThreadExit,
    SetPriority,
    Yield,
    FutexWait,
    FutexWake,

    Map,
    Unmap,
    Protect,
    MemoryCreate,
    MemoryMap,
    MemorySeal,
    MemoryInfo,
    BootImage,
    LoadElf,
    MemoryWait,

    DeviceInfo,
    DeviceClaim,
    DeviceDma,
    DeviceWait,
    DeviceRelease,

    ConsoleRead,
    ConsoleWrite,
    LogWrite,
    LogRead,
    LogClear,
    SystemInfo,
    Counters,
    Power,

    Mark,
    TraceWrite,
    TraceStart,
    TraceStop,
    TraceRead,
    FailAllocation,
}
