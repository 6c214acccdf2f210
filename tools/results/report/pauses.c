/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pauses.h"
#include "messages.h"

#include <math.h>

#define LONG_PAUSE_SECONDS 2
/* Times are sums of rounded nanoseconds. */
#define ROUNDING_SECONDS 1e-6

void
pauses_clear (Pauses *self)
{
  g_clear_pointer (&self->long_pauses, g_array_unref);
}

static void
add_sound (Pauses *self, double from, double to)
{
  if (self->has_sound && from - self->sound_end > LONG_PAUSE_SECONDS - ROUNDING_SECONDS) {
    if (!self->long_pauses)
      self->long_pauses = g_array_new (FALSE, FALSE, sizeof (double));
    g_array_append_vals (self->long_pauses, (double[]){ self->sound_end, from }, 2);
  }
  self->sound_start = self->has_sound ? self->sound_start : from;
  self->sound_end = to;
  self->has_sound = TRUE;
}

void
pauses_add (Pauses *self, const GstStructure *fields, guint channel)
{
  guint64 start_ns = 0, duration_ns = 0;

  gst_structure_get (fields, "stream-time", G_TYPE_UINT64, &start_ns, "duration", G_TYPE_UINT64,
      &duration_ns, NULL);

  double start = (double) start_ns / GST_SECOND, end = start + (double) duration_ns / GST_SECOND;
  double from = start + message_value (fields, "leading-silence", channel);
  double to = end - message_value (fields, "trailing-silence", channel);

  self->start = self->has_results ? self->start : start;
  self->end = end;
  self->has_results = TRUE;
  if (from < to)
    add_sound (self, from, to);
  /* A few samples at the edge of a sound can have any correlation. */
  if (to - from < 0.5 * PAUSES_INTERVAL / GST_SECOND ||
      !gst_structure_has_field (fields, "correlation"))
    return;

  double correlation = message_value (fields, "correlation", channel);

  if (!self->has_least || correlation < self->least_correlation) {
    self->least_correlation = correlation;
    self->least_at = start;
  }
  self->has_least = TRUE;
}

double
pauses_lead_in (const Pauses *self)
{
  return (self->has_sound ? self->sound_start : self->end) - self->start;
}

double
pauses_tail (const Pauses *self)
{
  return self->end - (self->has_sound ? self->sound_end : self->start);
}

void
pauses_write_time (double seconds, GString *out)
{
  guint64 ms = (guint64) llround (seconds * 1000);

  if (ms >= 3600000)
    g_string_append_printf (out, "%u:", (guint) (ms / 3600000));
  g_string_append_printf (out, "%0*u:%06.3f", ms >= 3600000 ? 2 : 1, (guint) (ms / 60000 % 60),
      (double) (ms % 60000) / 1000);
}

void
pauses_write (const Pauses *self, int indent, GString *out)
{
  if (!self->long_pauses)
    g_string_append_printf (out, "none of %d s or more\n", LONG_PAUSE_SECONDS);
  for (guint i = 0; self->long_pauses && i < self->long_pauses->len; i += 2) {
    const double *ends = &g_array_index (self->long_pauses, double, i);

    g_string_append_printf (out, "%*s", i ? indent : 0, "");
    pauses_write_time (ends[0], out);
    pauses_write_time (ends[1], g_string_append (out, " to "));
    g_string_append_printf (out, " (%.3f s)\n", ends[1] - ends[0]);
  }
}
