/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sound levels of IEC 61672-1. Powers are twice mean squares, so that a full-scale sine is 1.
 */
#include "meter.h"
#include "intersample.h"
#include "weigher.h"

#include "analysis/bands/units.h"

#include <math.h>

#define FAST_SECONDS 0.125
#define SLOW_SECONDS 1.
/* The time weightings move on in steps of about this long. */
#define STEP_SECONDS 0.001
/* The Fast level's distribution is counted from here to +300 dB, beyond any samples that a meter
 * is given. */
#define LOWEST_DB (-260)
#define CLASSES_PER_DB 25
#define CLASSES (560 * CLASSES_PER_DB)

/* An exponential average, its time constant in samples, and how far it moves in a whole step. */
typedef struct {
  double power, samples, coefficient;
} Weighting;

typedef struct {
  R2Meter meter;
  R2Weigher weigher;
  size_t step;
  R2Intersample intersample;

  /* How far the meter has got, and where the block that is filtered ends. If the block was filtered
   * before all its samples had come, `cut_at` is where they ended; otherwise 0. */
  gint64 position, block_end, cut_at;
  Weighting fast, slow;

  /* The result under way: its samples; by constant, sums for the Leqs and maxima for Fast and Slow;
   * and its peak. */
  double samples, powers[R2_LA90 + 1], peak;
  /* With a percentile only: samples by Fast level, and the classes in use. */
  double *classes;
  int lowest, highest;
  double last[R2_LA90 + 1];
} Sound;

static gboolean
init (R2Meter *meter)
{
  Sound *self = (Sound *) meter;
  guint rate = meter->config->rate;
  gboolean has_percentiles = r2_meter_wants (meter, R2_LA10) || r2_meter_wants (meter, R2_LA90);

  self->step = r2_next_power_of_two ((size_t) CLAMP (rate * STEP_SECONDS, 1, 1024));
  self->fast =
      (Weighting){ 0, FAST_SECONDS * rate, -expm1 (-(double) self->step / (FAST_SECONDS * rate)) };
  self->slow =
      (Weighting){ 0, SLOW_SECONDS * rate, -expm1 (-(double) self->step / (SLOW_SECONDS * rate)) };
  r2_intersample_init (&self->intersample, meter->config->cpu);
  self->classes = has_percentiles ? r2_alloc ((size_t) CLASSES * sizeof (double)) : NULL;
  return (self->classes || !has_percentiles) &&
      r2_weigher_init (&self->weigher, meter, r2_meter_wants (meter, R2_LZEQ));
}

static void
clear (R2Meter *meter)
{
  r2_weigher_clear (&((Sound *) meter)->weigher);
  r2_free (((Sound *) meter)->classes);
}

static void
open_result (Sound *self)
{
  memset (self->powers, 0, sizeof self->powers);
  for (int i = self->lowest; self->classes && i <= self->highest; i++)
    self->classes[i] = 0;
  self->lowest = CLASSES;
  self->highest = -1;
  self->samples = self->peak = 0;
}

static void
restart (R2Meter *meter)
{
  Sound *self = (Sound *) meter;

  self->position = self->block_end = 0;
  self->fast.power = self->slow.power = 0;
  memset (self->last, 0, sizeof self->last);
  open_result (self);
}

/* Following */

static double
move (Weighting *weighting, double power, size_t count, size_t step)
{
  double coefficient =
      count == step ? weighting->coefficient : -expm1 (-(double) count / weighting->samples);

  return weighting->power += coefficient * (power - weighting->power);
}

/* The Fast average starts from 0, and is scaled by how far it could have risen yet. */
static void
classify (Sound *self, size_t count)
{
  double age = (double) self->position / self->fast.samples;
  double power = age < 20 ? self->fast.power / -expm1 (-age) : self->fast.power;
  double place = (10 * log10 (power + DBL_MIN) - LOWEST_DB) * CLASSES_PER_DB + 0.5;
  int index = (int) CLAMP (place, 0, CLASSES - 1);

  self->classes[index] += (double) count;
  self->lowest = MIN (self->lowest, index);
  self->highest = MAX (self->highest, index);
}

/* A run can end amid a block though the audio goes on. The block is then filtered again. */
static void
filter_block (Sound *self)
{
  const R2WeigherShape *shape = &self->weigher.shape;
  gint64 end = r2_meter_end (&self->meter);

  if (self->position == self->block_end)
    self->block_end += (gint64) shape->block;
  else if (self->cut_at == 0 || self->cut_at == end)
    return;
  r2_weigher_run (&self->weigher, &self->meter, self->block_end - (gint64) shape->block);
  self->cut_at = end < self->block_end + (gint64) shape->lead + R2_WEIGHER_MARGIN ? end : 0;
}

static void
take_step (Sound *self, size_t count)
{
  R2Weigher *weigher = &self->weigher;
  const R2Meter *meter = &self->meter;
  double *powers = self->powers, a = 0, scale = 2. / meter->inputs;

  filter_block (self);
  for (guint input = 0; input < meter->inputs; input++) {
    size_t offset = weigher->shape.block - (size_t) (self->block_end - self->position);
    const float *pairs = r2_weigher_pairs (weigher, input, offset);
    double squares[2];

    weigher->kernels->square_pairs (pairs, count, squares);
    a += scale * squares[0];
    powers[R2_LCEQ] += scale * squares[1];
    if (r2_meter_wants (meter, R2_LZEQ))
      powers[R2_LZEQ] +=
          scale * weigher->kernels->energy (r2_weigher_z (weigher, input, offset), count, 0);
    if (r2_meter_wants (meter, R2_LCPEAK))
      self->peak = r2_intersample_peak (&self->intersample, pairs + 1, count, 2, self->peak);
  }

  double fast = move (&self->fast, a / (double) count, count, self->step);
  double slow = move (&self->slow, a / (double) count, count, self->step);

  powers[R2_LAEQ] += a;
  powers[R2_LAFMAX] = MAX (powers[R2_LAFMAX], fast);
  powers[R2_LASMAX] = MAX (powers[R2_LASMAX], slow);
  self->position += (gint64) count;
  self->samples += (double) count;
  if (self->classes)
    classify (self, count);
}

/* Steps keep to a grid, which only a result's end cuts. */
static size_t
next_step (const Sound *self)
{
  return self->step - ((size_t) self->position & (self->step - 1));
}

static void
follow (R2Meter *meter, gint64 to)
{
  Sound *self = (Sound *) meter;

  while (self->position + (gint64) next_step (self) <= to)
    take_step (self, next_step (self));
}

/* Results */

/* The scaling at a run's start could lift it above the greatest level. */
static double
exceeded_for (const Sound *self, double share)
{
  int index = self->highest;

  for (double rest = share * self->samples; index > self->lowest && self->classes[index] < rest;
       index--)
    rest -= self->classes[index];
  return index > 0
      ? fmin (pow (10, ((double) index / CLASSES_PER_DB + LOWEST_DB) / 10), self->powers[R2_LAFMAX])
      : 0;
}

/* A result that has no samples repeats the last. */
static void
take (R2Meter *meter, gint64 end, double *values)
{
  Sound *self = (Sound *) meter;

  follow (meter, end);
  if (self->position < end)
    take_step (self, (size_t) (end - self->position));
  if (self->samples > 0) {
    for (int i = R2_LAEQ; i <= R2_LASMAX; i++)
      self->last[i] = self->powers[i] / (i <= R2_LZEQ ? self->samples : 1);
    self->last[R2_LCPEAK] = 2 * self->peak * self->peak;
    self->last[R2_LA10] = exceeded_for (self, 0.1);
    self->last[R2_LA90] = exceeded_for (self, 0.9);
    open_result (self);
  }
  for (int i = R2_LAEQ; i <= R2_LA90; i++)
    values[i] = r2_decibels_of (meter->config, fmin (self->last[i], FLT_MAX));
}

const R2Family r2_family_sound = { .size = sizeof (Sound),
  .needs = r2_weigher_needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .follow = follow,
  .take = take,
  .is_sound_level = TRUE,
  .depends_on = R2_CHANGE_CALIBRATION | R2_CHANGE_MEASURES };
