//! Compiles the system's interfaces.

/// Types of this crate that the interfaces name, each as `morula.TYPE`.
const TYPES: &[&str] = &[
    "ActivityInfo",
    "ActivityToken",
    "ApplicationInfo",
    "Attachment",
    "Binding",
    "BroadcastOptions",
    "BroadcastResult",
    "Bundle",
    "ClientTransaction",
    "ColdStart",
    "ComponentError",
    "ComponentName",
    "Configuration",
    "ConnectionEvent",
    "ContentValues",
    "Delivery",
    "FinishScope",
    "Input",
    "Intent",
    "IntentFilter",
    "MemoryUsage",
    "OpenedRows",
    "Query",
    "RecentTask",
    "Rect",
    "Report",
    "Selection",
    "Senders",
    "ServiceCommand",
    "ServiceInfo",
    "ServiceReport",
    "Stamp",
    "StartRequest",
    "StartResult",
    "Uri",
    "Window",
    "WindowSpec",
];

fn main() {
    let compiler = TYPES.iter().fold(morula_aidl::Compiler::new(), |compiler, name| {
        compiler.map(format!("morula.{name}"), format!("crate::{name}"))
    });
    compiler.map("android.os.SharedMemory", "binder::SharedMemory").input("aidl").build();
}
