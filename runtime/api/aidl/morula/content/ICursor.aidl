package morula.content;

import morula.Window;

/** The rest of an answer that is larger than one window. It lasts until its client lets go. */
interface ICursor {
    /** The rows from `start`. */
    Window getWindow(long start) = 0;
}
