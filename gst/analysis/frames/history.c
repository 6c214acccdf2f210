/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "history.h"

#define VECTOR_SLACK 128

static size_t
capacity_for (size_t held, size_t span)
{
  return r2_next_power_of_two (MAX (held, 2 * span) + VECTOR_SLACK);
}

size_t
r2_history_footprint (size_t held, size_t span, R2Precision precision)
{
  /* An odd number of lines, so that the channels fall in different cache sets. */
  size_t bytes = (capacity_for (held, span) + span + VECTOR_SLACK) * r2_sample_bytes (precision);

  return ((bytes / R2_CACHE_LINE + 1) | 1) * R2_CACHE_LINE;
}

gboolean
r2_history_init (R2History *history, guint channels, size_t held, size_t span,
    R2Precision precision)
{
  size_t stride_bytes = r2_history_footprint (held, span, precision);

  *history = (R2History){ { r2_alloc (channels * stride_bytes), stride_bytes, channels, precision },
    capacity_for (held, span), span };
  return history->rings.data != NULL;
}

void
r2_history_clear (R2History *history)
{
  g_clear_pointer (&history->rings.data, r2_free);
}

static void
copy (const R2History *history, size_t to, size_t from, size_t count)
{
  size_t width = r2_sample_bytes (history->rings.precision);

  for (guint channel = 0; channel < history->rings.channels; channel++) {
    char *ring = r2_rows_get (&history->rings, channel);

    memcpy (ring + to * width, ring + from * width, count * width);
  }
}

void
r2_history_commit (R2History *history, gint64 position, size_t count)
{
  size_t at = (size_t) position & (history->capacity - 1);

  if (at + count > history->capacity)
    copy (history, 0, history->capacity, at + count - history->capacity);
  else if (at < history->span)
    copy (history, history->capacity + at, at, MIN (count, history->span - at));
}

static void
clip (const R2Rows *rows, size_t count)
{
  for (guint channel = 0; channel < rows->channels; channel++) {
    void *row = r2_rows_get (rows, channel);

    for (size_t i = 0; i < count; i++) {
      double sample = r2_sample_get (row, i, rows->precision);

      r2_sample_set (row, i, rows->precision, CLAMP (sample, -R2_LOUD_SAMPLE, R2_LOUD_SAMPLE));
    }
  }
}

guint
r2_history_read (R2History *history, gint64 position, R2Source *source, size_t offset, size_t count,
    gboolean clips)
{
  guint notices = 0;

  for (size_t done = 0, step; done < count; done += step, position += (gint64) step) {
    R2Rows rows = r2_history_at (history, position);

    step = MIN (count - done, history->capacity - ((size_t) position & (history->capacity - 1)));
    notices |= source->read (source, offset + done, step, &rows);
    if (clips && (notices & R2_NOTICE_LOUD))
      clip (&rows, step);
    r2_history_commit (history, position, step);
  }
  return notices;
}

void
r2_history_get (const R2History *history, gint64 position, size_t count, const R2Rows *rows)
{
  size_t width = r2_sample_bytes (rows->precision);

  for (size_t done = 0, step; done < count; done += step) {
    R2Rows held = r2_history_at (history, position + (gint64) done);

    step = MIN (count - done, history->span);
    for (guint channel = 0; channel < rows->channels; channel++)
      memcpy ((char *) r2_rows_get (rows, channel) + done * width, r2_rows_get (&held, channel),
          step * width);
  }
}

void
r2_history_fill (R2History *history, gint64 from, gint64 to, const double *values)
{
  for (size_t step; from < to; from += (gint64) step) {
    R2Rows rows = r2_history_at (history, from);

    step = MIN ((size_t) (to - from), history->span);
    for (guint channel = 0; channel < rows.channels; channel++)
      for (size_t i = 0; i < step; i++)
        r2_sample_set (r2_rows_get (&rows, channel), i, rows.precision, values[channel]);
    r2_history_commit (history, from, step);
  }
}
