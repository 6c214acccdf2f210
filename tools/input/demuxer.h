/* The packets of one audio track, from libavformat. */
#pragma once

#include "decoder.h"
#include "ogg.h"

#include <libavformat/avformat.h>

typedef struct {
  const Source *source;
  const Request *request;
  char *url;
  AVIOContext *io;
  const AVInputFormat *kind;
  Ogg ogg;
  AVFormatContext *format;
  AVStream *stream;
  /* The file ends too soon; or it was written as a stream, and its lengths are placeholders. */
  gboolean truncated, streamed;
  /* Told the true size, the WAV demuxer would quietly put it in place of the header's. */
  gboolean hides_size;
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
