//! What generated code does.

mod calls;
mod data;

#[test]
fn androids_constant_expressions_have_their_values() {
    #[cfg(not(corpus))]
    eprintln!("skipped: ../shared is absent");
    #[cfg(corpus)]
    {
        use aidl_generated::corpus::android::aidl::tests::StructuredParcelable;

        let value = StructuredParcelable::default();
        assert_eq!(value.int8_1, [1; 5]);
        assert_eq!(value.int32_1, [1; 63]);
        assert_eq!(value.int64_1, [1; 18]);
        assert_eq!(value.int8_t_large, [0xff, 0xc0]);
        assert_eq!((value.int32_min, value.hex_int32_pos_1), (i32::MIN, 1));
        assert_eq!(value.add_string1, "hello world!");
        assert_eq!(data::convert(&value), Ok(value));
    }
}
