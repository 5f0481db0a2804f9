package morula.internal;

import morula.Rect;
import morula.internal.Layer;

/** The compositor, as system_server sees it. */
oneway interface IDisplay {
    /** Shows `layers`, back to front, of which only `damage` has changed. Calls `composed` then. */
    void compose(in Layer[] layers, in Rect[] damage);
}
