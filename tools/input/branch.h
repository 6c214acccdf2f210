/* A part of a pipeline that is given all of the audio, through a pad of its own. */
#pragma once

#include <gst/audio/audio.h>

typedef struct {
  /* It has a sink pad that is not linked. */
  GstElement *bin;
  /* It gets this much silence before the audio and after it, and must close up gaps. */
  double margin_seconds;

  /* Its own: the pads that lead into it and out of it, of which the second may be NULL; and the
   * stream's format. */
  GstPad *head, *tail;
  const GstAudioInfo *info;
} Branch;

/* `info` is kept. */
void branch_begin_stream (Branch *self, const GstAudioInfo *info, GstClockTime start);
void branch_end (Branch *self);
