//! Compiles the interfaces between the tests and their peers.

fn main() {
    morula_aidl::Compiler::new().binder_crate("morula_sdk::binder").input("aidl").build();
}
