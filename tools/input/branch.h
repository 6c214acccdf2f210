/* A part of a pipeline that is given all of the audio, through a pad of its own. */
#pragma once

#include <gst/audio/audio.h>

typedef struct {
  /* It has a sink pad that is not linked. */
  GstElement *bin;

  /* Its own: the pads that lead into it and out of it, of which the second may be NULL. */
  GstPad *head, *tail;
} Branch;

void branch_begin_stream (Branch *self, const GstAudioInfo *info, GstClockTime start);
void branch_end (Branch *self);
