/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An input as one plain stream: timed by its samples, and cut to the part that was asked for. */
#pragma once

#include "decoder.h"

#include "cli/options.h"

typedef struct {
  Source source;
  Request request;
  GstClockTime end;
  Decoder *decoder;
  /* Read ahead, to learn the format; and the buffer that follows a gap which is being filled. */
  GstBuffer *first, *next;
  /* In samples: where the next buffer lies, and how much silence is still to be handed on. */
  guint64 position, silence;
  double seconds_read;
  /* Where the container said that the last buffer ends; GST_CLOCK_TIME_NONE once its times have
   * gone back. */
  GstClockTime next_pts;
  /* There was a sign of damage, so up to this time of the container's a small jump is a gap too. */
  GstClockTime suspect_until;
  /* In samples: where there was damage that no gap has accounted for yet, or 0. */
  guint64 damaged_at;
  gboolean after_gap;
  /* How many losses have been warned of. */
  guint warning_count;
  /* What ended a live input early. The audio before that is good. */
  GError *failure;
} Input;

Request input_request (const Options *options, const int *interrupted);
/* `name` is a file's if there is such a file, and otherwise may be a URI; "-" is standard input,
 * and NULL the microphone. On success there is audio to read, and the decoder knows its format. */
gboolean input_open (Input *input, const char *name, const Request *request, GstClockTime end,
    GError **error);
void input_clear (Input *input);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Input, input_clear)

/* Whether the input cannot be read again: the microphone, a pipe or a URI. */
static inline gboolean
input_is_live (const Input *input)
{
  return input->source.bytes < 0;
}

/* NULL at the end, after an interruption, or with `error` set. */
GstBuffer *input_read (Input *input, GError **error);
/* How much audio there should be in all, or GST_CLOCK_TIME_NONE. */
GstClockTime input_expected (const Input *input);

/* The file that `name` stands for, or NULL for a URI of another kind. */
char *input_path (const char *name);
