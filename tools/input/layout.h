/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFmpeg's channel layouts as GStreamer's positions, which tell loudness how to weigh them. */
#pragma once

#include "decoder.h"

#include <libavutil/channel_layout.h>

typedef struct {
  /* The file names no positions, and `layout` is FFmpeg's default for that many channels. */
  gboolean is_guess;
  /* The demuxer names the file's channels, but not their order. */
  gboolean lacks_order;
  /* The file's order is not GStreamer's, and its buffers are to be reordered from this one. */
  gboolean reorders;
  GstAudioChannelPosition positions[64];
} Layout;

/* Gives the decoder's `info` its positions, if it can, and warns of a guess that matters. */
void layout_apply (Layout *self, const AVChannelLayout *layout, const Request *request,
    Decoder *decoder);
