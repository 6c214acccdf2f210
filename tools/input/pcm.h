/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Goes on past the end of a WAV or AIFF file's chunk of samples, if the audio does. Their
 * lengths have 32 bits, and a writer that cannot seek, or is killed, leaves a wrong one. */
#pragma once

#include <glib.h>
#include <libavformat/avformat.h>

typedef struct {
  /* Where the header says that the samples end. 0 if it does not, or they are not plain PCM. */
  gint64 end;
  int frame_bytes;
  /* `end` is at about 2 or 4 GiB, as writers of streams put it. */
  gboolean is_placeholder;
  /* Where the demuxer's latest packet ended; and the packets are now read here, beyond its last. */
  gint64 position;
  gboolean is_beyond;
} Pcm;

gboolean pcm_is_placeholder (gint64 offset);
/* Directly after the header has been read. */
void pcm_init (Pcm *self, AVFormatContext *format);
/* As av_read_frame(). `size` is that of the whole file, or -1. */
int pcm_read (Pcm *self, AVFormatContext *format, gint64 size, AVPacket *packet);
