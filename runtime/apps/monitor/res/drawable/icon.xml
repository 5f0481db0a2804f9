<?xml version="1.0" encoding="utf-8"?>
<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:viewportWidth="56" android:viewportHeight="56">
    <path android:fillColor="#7FDCC0"
        android:pathData="M16,0 H40 A16,16 0 0 1 56,16 V40 A16,16 0 0 1 40,56 H16 A16,16 0 0 1 0,40 V16 A16,16 0 0 1 16,0 Z" />
    <path android:strokeColor="#221040" android:strokeWidth="3"
        android:strokeLineCap="round" android:strokeLineJoin="round"
        android:pathData="M12,29 H20 L25,16 L32,40 L36,29 H44" />
</vector>
