/* A sink finishes its state change on its first buffer. If that is a result which takes seconds of
 * audio, the other branches of a tee fill up first, and the pipeline hangs. An empty gap serves the
 * sink as well. */
#pragma once

#include <gst/gst.h>

/* Pushes such a gap, unless it would do harm. Like a buffer, it blocks until the pipeline plays. */
void gst_radix2_let_sinks_preroll (GstPad *sinkpad, GstPad *srcpad, GstClockTime timestamp);
