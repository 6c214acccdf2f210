/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The packets of one audio track, from libavformat. */
#pragma once

#include "decoder.h"
#include "network.h"
#include "ogg.h"
#include "pcm.h"

#include <libavformat/avformat.h>

typedef struct {
  const Source *source;
  const Request *request;
  char *url;
  /* Our context, on a descriptor or the network's bytes; and the one in use: ours or the
   * network's. */
  AVIOContext *io, *bytes;
  Network network;
  /* The decoder restarts the timeout for each frame. */
  Timeout timeout;
  /* The size of a file, or of a reply that states one; otherwise -1. */
  gint64 size;
  const AVInputFormat *kind;
  Ogg ogg;
  Pcm pcm;
  AVFormatContext *format;
  AVStream *stream;
  /* The file ends too soon; or it was written as a stream, and its lengths are placeholders. */
  gboolean truncated, streamed;
  /* Reading ended at bytes that are no packets, and there are more of them than a small tag has. */
  gboolean has_trailing_bytes;
  /* The demuxer has met damage since the flag was last cleared. */
  gboolean has_met_damage;
  /* The file's bytes show that it is of that `kind`, so that a failure means damage. */
  gboolean is_recognised;
  /* Neither the file's bytes nor its name tell its format and rate. Raw PCM can pass for such a
   * file. */
  gboolean is_guess;
  /* The file's first bytes, or zeros. */
  guint8 head[4];
  gboolean reads_header, has_read, needs_seeking;
} Demuxer;

gboolean demuxer_open (Demuxer *self, const Source *source, const Request *request, GError **error);
/* After the last packet: goes on to the next part of a chained file, which has a new `format` and
 * `stream`. Without one, both are NULL. */
gboolean demuxer_next_part (Demuxer *self);
void demuxer_close (Demuxer *self);
gboolean demuxer_is (const Demuxer *self, const char *formats);
/* Goes to before the request's start, if that can be done exactly. */
void demuxer_seek (Demuxer *self);
/* Returns 0, or FFmpeg's error. */
int demuxer_read (Demuxer *self, AVPacket *packet);
/* Fails for a file that gave no audio. The error's code says whether GStreamer may try it. */
gboolean demuxer_fail_without_audio (const Demuxer *self, int status, const char *cause,
    GError **error);
/* After the last packet, or a failure to open: FALSE if the source is to blame. */
gboolean demuxer_check_source (const Demuxer *self, GError **error);
