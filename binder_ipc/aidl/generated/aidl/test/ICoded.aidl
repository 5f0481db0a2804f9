package test;

@Descriptor("x.IY")
interface ICoded {
    int add(int a, in Color[] colors, out int[] slots, in @nullable Shape shape) = 41;
    oneway void poke() = 0;
}
