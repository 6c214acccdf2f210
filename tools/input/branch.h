/* A part of a pipeline that is given all of the audio, through a pad of its own. */
#pragma once

#include <gst/audio/audio.h>

typedef struct {
  /* It has a sink pad that is not linked. */
  GstElement *bin;
  /* The parts of a stream with gaps follow each other directly, so that one result can cover them
   * all; but for this much silence before each and after the last. */
  gboolean closes_gaps;
  double margin_seconds;

  /* Its own: the pads that lead into it and out of it, of which the second may be NULL; and the
   * stream's format, start, and samples so far. */
  GstPad *head, *tail;
  const GstAudioInfo *info;
  GstClockTime start;
  guint64 samples;
} Branch;

/* `info` is kept. */
void branch_begin_stream (Branch *self, const GstAudioInfo *info, GstClockTime start);
/* Takes `buffer`. A part's first is flagged DISCONT. */
GstFlowReturn branch_push (Branch *self, GstBuffer *buffer);
void branch_end (Branch *self);
