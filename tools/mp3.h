/* The Xing or Info tag that most MP3 encoders put in the first frame. */
#pragma once

#include <glib.h>

typedef struct {
  /* The stream's length; 0 if it is not given. */
  guint32 bytes;
  /* Decoded samples that come before the audio, and the audio's own; 0 unless they are given, and
   * GStreamer does not trim by them itself. */
  guint64 delay_samples, samples;
} Mp3Tag;

/* All zero if the file has no such tag. */
Mp3Tag mp3_read_tag (const guint8 *data, gsize size);
