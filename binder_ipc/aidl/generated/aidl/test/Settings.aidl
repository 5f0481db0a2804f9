package test;

/**
 * A field of each kind. None of this is a doctest:
 *
 *     panic!();
 *
 * ```
 * panic!();
 * ```
 * ~~~
 * panic!();
 * ~~~
 * -     panic!();
 */
parcelable Settings {
    const int SIDE = 1 << 1;
    const String GREETING = "$Vec \"says\"\n" + "grüß\u00e9 {";

    @Backing(type="long")
    enum Size { SMALL = 1L << 40, LARGE }

    boolean on = true;
    byte level = -2;
    char initial = '\n';
    long big = Size.LARGE;
    float ratio = 0.1f;
    double third = 1.0 / 3;
    String name = GREETING;
    @nullable String nickname = "n";
    Color color = Color.BLUE;
    Size size;
    byte[] bytes = {1, 0xffu8};
    @nullable String[] words = {"a"};
    int[SIDE][3] grid = {{1, 2, 3}, {4, 5, 6}};
    byte[40] digest;
    List<Color> palette;
    Map<String, List<String>> index;
    Shape shape;
    @nullable IBinder token;
    @nullable(heap=true) Settings fallback;
    ParcelableHolder extension;
}
