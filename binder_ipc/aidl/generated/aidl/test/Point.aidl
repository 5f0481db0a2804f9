package test;

parcelable Point cpp_header "point.h";
