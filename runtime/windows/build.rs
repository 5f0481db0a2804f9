//! Compiles the interfaces between system_server and the display and input processes.

fn main() {
    (morula_aidl::Compiler::new().input("aidl"))
        .map("android.os.SharedMemory", "::binder::SharedMemory")
        .map("morula.Input", "::morula_api::Input")
        .map("morula.Rect", "::morula_api::Rect")
        .map("morula.Size", "::morula_api::Size")
        .map("morula.internal.Layer", "crate::SharedLayer")
        .build();
}
