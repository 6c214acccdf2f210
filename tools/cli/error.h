/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tool's errors. Each message is a cause, to follow a file's name and a colon. */
#pragma once

#include <glib.h>

#define TOOL_ERROR (g_quark_from_static_string ("gst-radix2-error"))

enum {
  ERROR_FAILED,
  ERROR_UNKNOWN_FORMAT,
  /* The format is known, and this decoder lacks something for it. */
  ERROR_UNSUPPORTED,
  ERROR_NO_AUDIO,
  ERROR_STALLED
};

/* Each macro sets `error`, and is FALSE. Read errno beforehand: TOOL_ERROR takes a lock, which can
 * change it. */
#define FAIL_AS(error, code, ...) (g_set_error (error, TOOL_ERROR, code, __VA_ARGS__), FALSE)
#define FAIL(error, ...) FAIL_AS (error, ERROR_FAILED, __VA_ARGS__)

#define RAW_PCM_ADVICE \
  "raw PCM needs a header, as from ffmpeg -f s16le -ar RATE -ac CHANNELS -i FILE -f wav -"
#define FAIL_UNKNOWN(error) \
  FAIL_AS (error, ERROR_UNKNOWN_FORMAT, \
      "it is not audio, or its header is damaged; " RAW_PCM_ADVICE)
#define FAIL_TRACK(error, wanted, count) \
  ((count) ? FAIL (error, "there is no audio track %d; it has %d", wanted, count) \
           : FAIL_AS (error, ERROR_NO_AUDIO, "it has no audio track"))
