/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a pipeline's bytes go. They are written to a draft that has no name, so that nothing can
 * stay behind, and the output appears only when it is whole. Text for a stream, and a log of
 * the microphone, are written directly instead. */
#pragma once

#include "cli/options.h"

typedef struct {
  /* The name as the user gave it, and where its symbolic links lead. The second is NULL for a
   * stream. */
  const char *name;
  char *path;
  /* What is written to; and the stream that a draft is copied to at the end, or -1. */
  int descriptor, stream;
  gboolean is_draft, may_replace;
  /* Nothing is held back. */
  gboolean is_live;

  /* Bytes that are still to be written, where they belong, and where the next do. */
  GByteArray *pending;
  guint64 pending_at, position;
} Output;

/* `name` is kept. Waits for a FIFO's reader until the atomic `interrupted` is set. */
gboolean output_open (Output *output, const char *name, const Options *options, gboolean is_live,
    const int *interrupted, GError **error);
/* Writes at `position`, which only a draft may move. */
gboolean output_write (Output *output, const guint8 *bytes, gsize count, GError **error);
gboolean output_commit (Output *output, GError **error);
void output_clear (Output *output);
