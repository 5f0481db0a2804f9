package test;

import android.net.Uri;
import test.Versions.Generic;

interface IEverything {
    const int REFUSED = 7;

    oneway interface IListener {
        void heard(String what);
    }

    String scalars(boolean z, byte b, char c, int i, long j, float f, double d, Color color);
    byte[] reverse(in byte[] input, out int[] lengths, inout List<String> log);
    @nullable String[] nulls(@nullable String text, in @nullable int[] numbers, out @nullable long[] slots);
    Settings settings(in Settings settings, out Settings fresh);
    Color[] colors(in Color[] colors, inout int[2][2] square, out String[2] pair);
    void binders(IBinder token, out IBinder[] copies, out Point point, Uri uri);
    @nullable IListener tell(IListener listener, String what);
    int[][] ragged(in byte[][] rows, out int[][2] pairs);
    Shape.Tag[] tags(in List<Shape> shapes);
    Generic generic(in Generic value);
    Map untyped(in List list, inout Map<String, Point> points);
    void refuse(int code);
    oneway void note(String what);
}
