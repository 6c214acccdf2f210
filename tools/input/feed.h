/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pushes inputs through a pipeline and into an output, on the caller's own thread. */
#pragma once

#include "input.h"

#include "output/output.h"

#define MOST_BRANCHES 10

/* A part of a pipeline that is given all of the audio, through a sink pad that is not linked. */
typedef struct {
  GstElement *bin;
  /* The feed's own pads, which lead into it and out of it. The second may be NULL. */
  GstPad *head, *tail;
} Branch;

typedef struct {
  GstElement *pipeline;
  /* The branches that the pipeline is made of. */
  Branch *branches;
  guint count;
  /* NULL drops what comes out. */
  Output *output;
  /* NULL, or a radix2enc that is to know the time of day. */
  GstElement *encoder;
  /* A file may be decoded on another thread. */
  gboolean has_spare_core;
  /* The listener is given each warning and element message. */
  void (*listener) (GstMessage *message, gpointer data);
  gpointer data;
  /* Atomic: how far the input is, in thousandths. */
  int *progress;

  /* The fields from here on are private to feed.c. */
  Input *input;
  /* How many branches have yet to end. */
  guint running;
  /* The pipeline has ended, or its window was closed. */
  gboolean is_over;
} Feed;

/* Each input is a stream of its own. The feed must not move after the first. */
gboolean feed_push (Feed *feed, Input *input, GError **error);
/* Waits for the last of the output to come out. */
gboolean feed_finish (Feed *feed, GError **error);
/* Stops the pipeline. */
void feed_clear (Feed *feed);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Feed, feed_clear)
