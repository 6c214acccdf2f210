/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libavformat's connections for one URI and all that it leads to: verified, and never awaited for
 * ever. */
#pragma once

#include "timeout.h"

#include <libavformat/avformat.h>

typedef struct {
  const int *interrupted;
  /* The URI's own bytes. */
  AVIOContext *io;
  /* A server stopped answering; a playlist's segment could not be had; or that would have taken TLS
   * which this FFmpeg cannot verify. */
  gboolean stalled, lost_a_segment, lacks_tls;

  Timeout timeout;
  gint64 bytes_seen;
  gboolean has_begun;
  int (*default_io_open) (AVFormatContext *, AVIOContext **, const char *, int, AVDictionary **);
} Network;

/* Returns 0, or FFmpeg's error. The network must not move afterwards. */
int network_open (Network *self, const char *uri, const int *interrupted);
/* Takes charge of the connections that a demuxer opens. FALSE if that kind would get round it. */
gboolean network_attach (Network *self, AVFormatContext *format, const AVInputFormat *kind);
/* Before each packet. */
void network_await (Network *self);
void network_close (Network *self);
