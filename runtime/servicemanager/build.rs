//! Compiles servicemanager's interfaces.

fn main() {
    morula_aidl::Compiler::new().input("aidl").build();
}
