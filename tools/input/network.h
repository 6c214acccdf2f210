/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libavformat's connections for one URI and all that it leads to: verified, and never awaited for
 * ever. */
#pragma once

#include "timeout.h"

#include <libavformat/avformat.h>

typedef struct {
  Timeout *timeout;
  /* The URI's own bytes. */
  AVIOContext *io;
  /* A playlist's segment could not be had; or it needs TLS, which this FFmpeg cannot verify. */
  gboolean lost_a_segment, lacks_tls;
  /* Packets are being read. The owner sets this flag. */
  gboolean has_begun;
  int (*default_io_open) (AVFormatContext *, AVIOContext **, const char *, int, AVDictionary **);
} Network;

/* Returns 0, or FFmpeg's error. The caller closes `io`. */
int network_open (Network *self, const char *uri, Timeout *timeout);
/* Takes charge of the connections that a demuxer opens, and must not move afterwards. FALSE if
 * that kind would get round it. */
gboolean network_attach (Network *self, AVFormatContext *format, const AVInputFormat *kind);
