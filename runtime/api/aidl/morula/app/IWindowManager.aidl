package morula.app;

import android.os.SharedMemory;
import morula.ActivityToken;
import morula.Rect;

/** The service "window". A token that is not of a visible activity of the caller's does nothing. */
interface IWindowManager {
    const String SERVICE = "window";

    /**
     * A window has a frame in a new surface. Returns once that is on the screen, and says whether
     * the window is visible.
     *
     * `surface` is the window's rows of 32-bit pixels, 0xAARRGGBB with premultiplied alpha. Without
     * one, the window is plain.
     */
    boolean present(in ActivityToken token, in @nullable SharedMemory surface) = 0;

    /** The window has dealt with its input, and is ready for more. */
    void finishInput(in ActivityToken token) = 1;

    /** Shows a short message for a few seconds, after those that are waiting. */
    void showToast(String text) = 2;

    /** As `present`, for a frame in the same surface as the last. Only `damage` is composed. */
    boolean update(in ActivityToken token, in Rect[] damage) = 3;
}
