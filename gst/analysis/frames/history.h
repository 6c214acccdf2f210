/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The recent samples of a run, by their position in it, which may be negative.
 *
 * It is a ring whose start is repeated after its end, so that any `span` samples lie in a row. */
#pragma once

#include "analysis/kernels/samples.h"

typedef struct {
  R2Rows rings;
  size_t capacity, span;
} R2History;

/* The history holds at least `held` samples. Vectors may read and write a little beyond a span.
 * FALSE for lack of memory. */
gboolean r2_history_init (R2History *history, guint channels, size_t held, size_t span,
    R2Precision precision);
void r2_history_clear (R2History *history);
/* Bytes per channel. */
size_t r2_history_footprint (size_t held, size_t span, R2Precision precision);

/* To read or write up to a span from `position` on. */
static inline R2Rows
r2_history_at (const R2History *history, gint64 position)
{
  R2Rows rows = history->rings;

  rows.data = (char *) rows.data +
      ((size_t) position & (history->capacity - 1)) * r2_sample_bytes (rows.precision);
  return rows;
}

/* Repeats newly written samples at the ring's other end. Call this after each write. */
void r2_history_commit (R2History *history, gint64 position, size_t count);
/* Reads samples in, and if it `clips`, cuts any to R2_LOUD_SAMPLE. Returns R2Notice bits. */
guint r2_history_read (R2History *history, gint64 position, R2Source *source, size_t offset,
    size_t count, gboolean clips);
/* Copies any number of samples out, to rows of the same channels and precision. */
void r2_history_get (const R2History *history, gint64 position, size_t count, const R2Rows *rows);
/* Sets a stretch of each channel to that channel's value. */
void r2_history_fill (R2History *history, gint64 from, gint64 to, const double *values);
