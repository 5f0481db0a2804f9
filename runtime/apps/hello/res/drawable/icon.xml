<?xml version="1.0" encoding="utf-8"?>
<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:viewportWidth="56" android:viewportHeight="56">
    <path android:fillColor="#C6A4FF"
        android:pathData="M16,0 H40 A16,16 0 0 1 56,16 V40 A16,16 0 0 1 40,56 H16 A16,16 0 0 1 0,40 V16 A16,16 0 0 1 16,0 Z" />
    <path android:strokeColor="#221040" android:strokeWidth="3"
        android:strokeLineCap="round" android:strokeLineJoin="round"
        android:pathData="M19,15 H37 A6,6 0 0 1 43,21 V31 A6,6 0 0 1 37,37 H27 L19,43 V37 A6,6 0 0 1 13,31 V21 A6,6 0 0 1 19,15 Z M22,25 Q28,32 34,25" />
</vector>
