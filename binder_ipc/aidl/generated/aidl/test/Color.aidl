package test;

enum Color { RED, GREEN = 5, BLUE, BLACK = 0xffu8, CRIMSON = RED }
