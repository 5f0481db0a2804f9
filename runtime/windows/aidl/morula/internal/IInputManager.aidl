package morula.internal;

import morula.Input;
import morula.Size;

/** The service "input": the window manager, as the drivers see it. Apps may not call it. */
interface IInputManager {
    const String SERVICE = "input";

    /** A pointer's coordinates run from zero up to this, whatever the size of the screen. */
    const int POINTER_RANGE = 32768;

    /** There is a screen. */
    void attachDisplay(IDisplay display, in Size size);

    /** The last `compose` is on the screen. */
    void composed();

    /** Returns once the screen shows all that has happened, or after a few seconds. */
    void awaitIdle();

    /** The user has done something. */
    void inject(in Input input);
}
