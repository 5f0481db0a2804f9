<?xml version="1.0" encoding="utf-8"?>
<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:viewportWidth="56" android:viewportHeight="56">
    <path android:fillColor="#F5D27A"
        android:pathData="M16,0 H40 A16,16 0 0 1 56,16 V40 A16,16 0 0 1 40,56 H16 A16,16 0 0 1 0,40 V16 A16,16 0 0 1 16,0 Z" />
    <path android:strokeColor="#221040" android:strokeWidth="3"
        android:strokeLineCap="round" android:strokeLineJoin="round"
        android:pathData="M19.5,13.5 H36.5 A4,4 0 0 1 40.5,17.5 V38.5 A4,4 0 0 1 36.5,42.5 H19.5 A4,4 0 0 1 15.5,38.5 V17.5 A4,4 0 0 1 19.5,13.5 Z M22,21.5 H34 M22,28.5 H34 M22,35.5 H28" />
</vector>
