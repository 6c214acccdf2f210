/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where one channel of a stream has sound: its silent lead-in and tail, the pauses between, and the
 * least correlation while there is sound. */
#pragma once

#include <gst/gst.h>

/* The results that pauses_add() takes are this long, which is less than any pause that is
 * listed. */
#define PAUSES_INTERVAL (100 * GST_MSECOND)

/* Times are in seconds of the stream. All zeros is the state before the first result. */
typedef struct {
  gboolean has_results, has_sound, has_least;
  double start, end, sound_start, sound_end;
  /* NULL, or each long pause's start and end. */
  GArray *long_pauses;
  double least_correlation, least_at;
} Pauses;

void pauses_clear (Pauses *self);
/* Takes a result that has both silences, and perhaps `correlation`. */
void pauses_add (Pauses *self, const GstStructure *fields, guint channel);

/* Without any sound, the lead-in and the tail are each the whole length. */
double pauses_lead_in (const Pauses *self);
double pauses_tail (const Pauses *self);

/* The long pauses, a line each, or "none". Each line but the first is indented. */
void pauses_write (const Pauses *self, int indent, GString *out);
/* As 1:23.456, with hours if there are any. */
void pauses_write_time (double seconds, GString *out);
