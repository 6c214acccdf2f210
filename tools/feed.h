/* Pushes an input through a pipeline and into an output, on the caller's own thread. */
#pragma once

#include "input/input.h"
#include "output.h"

typedef struct {
  /* It has one pad of each direction that is not linked, or if it plays, only a sink pad. */
  GstElement *pipeline;
  Input *input;
  /* NULL drops what comes out. */
  Output *output;
  /* Is given each warning and element message. */
  void (*listener) (GstMessage *message, gpointer data);
  gpointer data;
  /* Atomic: how far it is, in thousandths. */
  int *progress;
} Feed;

/* Runs to the input's end, or until the pipeline's window is closed, and stops the pipeline. */
gboolean feed_run (const Feed *feed, GError **error);
