/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes one audio track, in the format of its first part, a buffer at a time. */
#pragma once

#include "devices.h"

#include <gst/audio/audio.h>

/* Times that jump by more than this mean a gap, or a new part. */
#define GAP_THRESHOLD (100 * GST_MSECOND)

typedef struct {
  /* Counts from 1. */
  int track;
  /* No audio before `start` is needed. */
  GstClockTime start;
  /* Optional conversions, as the ffmpeg command would do them: this rate, a mono mix, AC-3's
   * compression. */
  int rate;
  gboolean mixes, compresses;
  /* The user counts the channels, so they stay in the file's order; and loudness is measured. */
  gboolean keeps_order, weighs_channels;
  /* The output has no times, so gaps are to be filled with silence. */
  gboolean fills_gaps;
  /* Which sound input is the microphone; NULL for the default. */
  const char *device;
  /* Atomic: once the flag is set, nothing waits. */
  const int *interrupted;
  /* Strings for the user, which any thread may take. input_open() makes it. */
  GAsyncQueue *warnings;
} Request;

typedef struct {
  /* NULL for a file, which is open as `descriptor`; or for the microphone, which has neither. */
  char *uri, *path;
  int descriptor;
  /* The size of a regular file; otherwise -1. */
  gint64 bytes;
} Source;

/* How the input stores its audio, before any conversion. What is not known is empty or 0. */
typedef struct {
  char codec[24];
  int rate, bits, channels;
  gboolean is_lossy;
} Coding;

typedef struct Decoder Decoder;
struct Decoder {
  /* NULL at the end, or with `error` set. A buffer's time and duration are what the container says
   * of the audio that it was decoded from. It may be empty. It is flagged CORRUPTED if audio just
   * before it could not be decoded, and DISCONT if some may have been lost. */
  GstBuffer *(*read) (Decoder *decoder, GError **error);
  void (*free) (Decoder *decoder);

  /* Known once a buffer has been read. The duration may be a guess, or GST_CLOCK_TIME_NONE. */
  GstAudioInfo info;
  GstClockTime duration;
  /* The file itself states `duration`. */
  gboolean duration_is_stated;
  /* A part was cut short; or its end may be missing, unless it has exactly its stated length. */
  gboolean damaged, may_lack_end;
  /* The container's times only count packets, so they miss any that are lost without trace. */
  gboolean counts_packets;
  /* The container can hold a pause, so a gap is a loss only after a sign of damage. */
  gboolean may_pause;
  Coding coding;
  /* For people: the codec, rate and depth; and that these may be raw PCM's, misread. */
  char description[80];
  gboolean is_guess;
  /* Only of the microphone: the Unix time of the stream's 0, in ns, as the latest audio has it. */
  guint64 clock_origin;
};

/* Each decoder keeps the pointers that it is given. */
Decoder *ffmpeg_decoder_new (const Source *source, const Request *request, GError **error);
Decoder *gstreamer_decoder_new (const Source *source, const Request *request, GError **error);
Decoder *gstreamer_decoder_for_device (const SoundInput *input, const Request *request,
    GError **error);
Decoder *microphone_decoder_new (const Request *request, GError **error);
