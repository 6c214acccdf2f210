/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "steady.h"

#include <math.h>
#include <string.h>

/* A frame is steady if its THD+N is this near to that of the frames before and after it, and its
 * two ends are this near in level. */
#define AGREEING 3
#define AGREEMENT_DB 1.5
#define STEADY_LEVEL_DB 3
/* A frame lies well within the tone if the levels before and after it are this near. */
#define SAME_LEVEL_DB 0.5
/* Levels this far apart are those of two sounds, such as a test tone and the hum in its pauses. */
#define OTHER_LEVEL_DB 10
#define MUCH_WORSE_DB 10
/* When there are this many readings, every other one is dropped. */
#define MOST_KEPT 256

void
steady_clear (Steady *self)
{
  g_clear_pointer (&self->kept, g_array_unref);
}

/* Whether `count` of the latest readings have a tone, and agree. */
static gboolean
agree (const Steady *self, guint count)
{
  double least = 0, most = -INFINITY;

  for (const Reading *each = self->recent; each < self->recent + count; each++) {
    least = fmin (least, each->thd_n);
    most = fmax (most, each->thd_n);
  }
  return most < 0 && most - least < AGREEMENT_DB;
}

static double
level_change (const Steady *self, guint later, guint earlier)
{
  return fabs (self->recent[later].rms_db - self->recent[MIN (earlier, self->count - 1)].rms_db);
}

static int
cleaner_first (const void *a, const void *b)
{
  double first = ((const Reading *) a)->thd_n, second = ((const Reading *) b)->thd_n;

  return (first > second) - (first < second);
}

static void
keep (Steady *self, const Reading *reading, gboolean is_whole)
{
  if (self->kept && reading->rms_db < self->level_db - OTHER_LEVEL_DB)
    return;
  if (!self->kept || is_whole > self->has_whole_frames ||
      reading->rms_db > self->level_db + OTHER_LEVEL_DB) {
    steady_clear (self);
    self->kept = g_array_new (FALSE, FALSE, sizeof (Reading));
    self->seen = 0;
    self->stride = 1;
    self->has_whole_frames = is_whole;
    self->level_db = reading->rms_db;
    self->dropout_seconds = 0;
  }
  self->has_break = self->dropout_seconds > 0;
  if (is_whole < self->has_whole_frames || self->seen++ % self->stride != 0)
    return;
  g_array_append_vals (self->kept, reading, 1);
  g_array_sort (self->kept, cleaner_first);
  if (self->kept->len == MOST_KEPT) {
    for (guint i = 1; i < self->kept->len; i++)
      g_array_remove_index (self->kept, i);
    self->stride *= 2;
  }
}

static void
consider_as_worst (Steady *self, const Reading *reading, double level_db)
{
  double louder_db = level_db - self->worst.rms_db;

  if (self->worst.thd_n == 0 || louder_db > OTHER_LEVEL_DB ||
      (louder_db > -OTHER_LEVEL_DB && reading->thd_n > self->worst.thd_n)) {
    self->worst = *reading;
    self->worst.rms_db = level_db;
  }
}

void
steady_add (Steady *self, const Reading *reading, gboolean starts_run)
{
  const Reading *middle = &self->recent[1];

  memmove (self->recent + 1, self->recent, sizeof self->recent - sizeof (Reading));
  self->recent[0] = *reading;
  self->count = starts_run ? 1 : self->count + 1;
  self->has_tone |= reading->thd_n != 0;
  if (self->count >= AGREEING && agree (self, AGREEING) &&
      level_change (self, 1, STEADY_FRAME_RESULTS) < STEADY_LEVEL_DB)
    keep (self, middle, self->count > STEADY_FRAME_RESULTS);
  if (self->kept && self->dropout_seconds == 0 &&
      reading->rms_db < self->level_db - 2 * OTHER_LEVEL_DB)
    self->dropout_seconds =
        reading->seconds + (STEADY_FRAME_RESULTS / 2. - 1) / STEADY_RESULTS_PER_SECOND;
  if (self->count >= G_N_ELEMENTS (self->recent) && middle->thd_n != 0 &&
      level_change (self, 0, STEADY_FRAME_RESULTS + 1) < SAME_LEVEL_DB)
    consider_as_worst (self, middle, reading->rms_db);
}

const Reading *
steady_flaw (const Steady *self, const Reading *steady)
{
  return self->worst.thd_n != 0 && self->worst.thd_n > steady->thd_n + MUCH_WORSE_DB &&
          fabs (self->worst.rms_db - steady->rms_db) < OTHER_LEVEL_DB
      ? &self->worst
      : NULL;
}

const Reading *
steady_reading (const Steady *self)
{
  if (self->kept)
    return &g_array_index (self->kept, Reading, (self->kept->len - 1) / 2);
  /* A clip of one or two results has no other readings to be checked against. */
  return self->count < AGREEING && agree (self, (guint) MAX (self->count, 1)) ? self->recent : NULL;
}
