//! Compiles the system's interfaces.

/// Types of this crate that the interfaces name, each as `morula.TYPE`.
const TYPES: &[&str] = &[
    "ActivityInfo",
    "ActivityToken",
    "ApplicationInfo",
    "Attachment",
    "Binding",
    "ClientTransaction",
    "ComponentName",
    "Configuration",
    "FinishScope",
    "Input",
    "Intent",
    "RecentTask",
    "Rect",
    "Report",
    "ServiceInfo",
    "Stamp",
    "StartRequest",
    "StartResult",
    "WindowSpec",
];

fn main() {
    let compiler = TYPES.iter().fold(morula_aidl::Compiler::new(), |compiler, name| {
        compiler.map(format!("morula.{name}"), format!("crate::{name}"))
    });
    compiler.map("android.os.SharedMemory", "binder::SharedMemory").input("aidl").build();
}
