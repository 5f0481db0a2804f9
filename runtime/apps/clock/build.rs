//! Compiles the timer's interface.

fn main() {
    morula_aidl::Compiler::for_app().input("aidl").build();
}
