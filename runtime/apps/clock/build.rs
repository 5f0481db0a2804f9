//! Compiles the timer's interface.

fn main() {
    morula_aidl::Compiler::new().binder_crate("morula_sdk::binder").input("aidl").build();
}
