/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sink finishes its state change on its first buffer. If that is a result which takes seconds of
 * audio, the other branches of a tee fill up first, and the pipeline hangs. An empty gap serves the
 * sink as well. */
#pragma once

#include <gst/gst.h>

/* Pushes an empty gap, unless it would do harm. Like a buffer, it blocks until the pipeline
 * plays. */
void gst_radix2_let_sinks_preroll (GstPad *sinkpad, GstPad *srcpad, GstClockTime timestamp);

/* Whether an empty gap may go ahead of a picture that comes at the stream's end. A sink that has
 * begun to play by the clock would drop that picture as late. */
gboolean gst_radix2_sinks_can_await_a_still (GstPad *srcpad);
