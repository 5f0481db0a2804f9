package test.names;

/** Names that Rust, the binder library or the generated code has a use for. */
interface IAwkward {
    const int TRANSACTION_TYPE = 99;
    const int self = 1;

    parcelable Result { int type; int self; int Self; int _parcel; int __; int fooBar; int foo_bar; }
    union Option { Result none; @nullable String self; Ok tag; }
    enum Ok { crate, Self, ok, OK }
    enum Some { A }
    parcelable Vec<Box> { Box[] items; }
    parcelable Status {}
    parcelable i32 { int i32; }
    interface Strong { Strong clone(); }

    Result type(int data, int reply, int _data, int _reply, int self, int match, int code);
    @nullable Option asBinder(in Option result, out Status status, in Vec<i32> service);
    int getURL();
    int getUrl();
    void serve();
    void proxy();
}
