parcelable Unpackaged {
    const char MARK = 'x';
    parcelable Inner { @nullable Unpackaged outer; }
    in.binder.core.Keyword keyword;
}
