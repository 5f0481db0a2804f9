package test;

parcelable Versions {
    parcelable Old { int id; }
    parcelable New { int id; String name = "unnamed"; @nullable Old parent; }
    parcelable WithBinder { int id; IBinder token; }

    parcelable Pair<A, B> { A first; List<B> rest; }
    parcelable Marked<T> { int value; }
    union Either<L, R, Unused> { L left; R right; }
    parcelable Generic { Pair<int, Old> pair; Either<String, Point, Color> either; Marked<Old> marked; }
}
