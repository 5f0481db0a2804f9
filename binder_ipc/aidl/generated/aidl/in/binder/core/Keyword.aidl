package in.binder.core;

parcelable Keyword { int[2] pair; }
