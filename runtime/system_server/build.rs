//! Compiles the interfaces that only the system uses.

fn main() {
    morula_aidl::Compiler::new().input("aidl").build();
}
