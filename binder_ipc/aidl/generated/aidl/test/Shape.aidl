package test;

union Shape {
    int radius = 3;
    String label;
    @nullable Point corner;
    Shape[] group;
    Shape inverse;
}
