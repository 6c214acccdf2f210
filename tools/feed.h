/* Pushes an input through a pipeline, on the caller's own thread. */
#pragma once

#include "input/input.h"

/* Is given each warning and element message. */
typedef void (*FeedListener) (GstMessage *message, gpointer data);

/* Feeds the element "head" to the input's end, or until its window is closed, and stops the
 * pipeline. `progress` is atomic, and counts thousandths. */
gboolean feed (GstElement *pipeline, Input *input, FeedListener listener, gpointer data,
    int *progress, GError **error);
