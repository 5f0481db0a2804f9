//! Compiles the interfaces that the SDK keeps from apps.

fn main() {
    morula_aidl::Compiler::new()
        .input("../../../runtime/servicemanager/aidl")
        .input("../../../runtime/system_server/aidl/morula/internal/IZygote.aidl")
        .build();
}
