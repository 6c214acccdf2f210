/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `onset`: peaks of the spectral flux that stand above its recent mean.
 *
 * "Fitted" means for the best F-measure on the tuning halves of the onset sets in docs/scores.md,
 * while the noise, vibrato and legato of test_onsets.py keep their right onsets. */
#include "meter.h"
#include "onset.h"

#include <math.h>

/* Fitted: a peak's height is the flux of its hop and the next two, with these weights, less a share
 * of the mean flux before it. */
static const float smoothing[R2_HOPS_AHEAD] = { 0.41F, 0.35F, 0.24F };
#define MEAN_HOPS 5
#define MEAN_SHARE 0.34F
/* Fitted: the height that a peak needs. One with little novelty may be a wide vibrato, and needs
 * more. */
#define MIN_HEIGHT 0.205
#define MIN_NOVELTY 0.028
#define MIN_HEIGHT_WITHOUT_NOVELTY 0.27
/* Derived: the bands at 44.1 kHz, where the heights were fitted. A mean of fewer bands varies more
 * in noise, by the root of the ratio. */
#define FITTED_BANDS 138.
/* Fitted: a sound that stops leaves a click, and then less than this share of the power that it had
 * this many hops before. */
#define STOPPED_SHARE 0.2
#define STOPPED_HOPS 2
/* Derived: the mean square of two steps of 16 bits, which is 12 dB above their dither. */
#define MIN_POWER (4. / 32768 / 32768)
/* Fitted to the tests' drums: in a narrow range, an onset has these shares of the range's recent
 * peak power and of the whole frame's. Less is only leakage from a sound outside the range. */
#define RANGE_SHARE 0.08
#define WHOLE_SHARE 1e-3
/* By definition: onsets are at least 50 ms apart, and this height has a strength of 0.5. */
#define MIN_SPACING_HOPS 5
#define HALF_STRENGTH_HEIGHT 1.

typedef struct {
  R2Meter meter;
  R2Flux flux;
  double low_hz, high_hz;
  int rest;
  double strongest;
} Onset;

/* The flux of a run's edge must not hide a note just after it, nor its lack make one. */
static float
recent_mean (const R2Flux *flux, int at)
{
  float sum = 0, last = r2_flux_hop (flux, at)->flux;

  for (int i = at - 2; i > at - 2 - MEAN_HOPS; i--) {
    const R2Hop *hop = r2_flux_hop (flux, i);

    last = flux->first_known < 0 ? 0 : last;
    last = hop->is_at_edge || hop->whole_power == 0 ? last : hop->flux;
    sum += last;
  }
  return sum / MEAN_HOPS;
}

static float
height_at (const R2Flux *flux, int at)
{
  float height = -MEAN_SHARE * recent_mean (flux, at);

  for (int i = 0; i < R2_HOPS_AHEAD; i++)
    height += smoothing[i] * r2_flux_hop (flux, at + i)->flux;
  return height;
}

static double
height_needed (const R2Flux *flux)
{
  gboolean is_novel =
      (r2_flux_hop (flux, 0)->novelty + r2_flux_hop (flux, 1)->novelty) / 2 > MIN_NOVELTY;

  return (is_novel ? MIN_HEIGHT : MIN_HEIGHT_WITHOUT_NOVELTY) * sqrt (FITTED_BANDS / flux->count);
}

static gboolean
is_a_sound (const R2Flux *flux)
{
  const R2Hop *before = r2_flux_hop (flux, -STOPPED_HOPS),
              *after = r2_flux_hop (flux, R2_HOPS_AHEAD);
  double power = fmaxf (r2_flux_hop (flux, 1)->power, after->power);
  double narrowness = pow (1 - (double) flux->count / flux->bands, 2);

  return power > MIN_POWER * flux->meter->inputs &&
      after->whole_power > STOPPED_SHARE * before->whole_power &&
      power > narrowness * fmax (RANGE_SHARE * after->loudest, WHOLE_SHARE * after->whole_power);
}

double
r2_onset_pick (const R2Flux *flux, int *rest)
{
  double height = height_at (flux, 0);

  *rest = MAX (*rest - 1, 0);
  if (*rest > 0 || height <= height_needed (flux) || !is_a_sound (flux))
    return 0;
  for (int at = (int) MAX (-1, R2_HOPS_AHEAD + 1 - flux->made); at <= 1; at++)
    if (height_at (flux, at) > height)
      return 0;
  *rest = MIN_SPACING_HOPS;
  return height / (height + HALF_STRENGTH_HEIGHT);
}

static gboolean
init (R2Meter *meter)
{
  ((Onset *) meter)->low_hz = ((Onset *) meter)->high_hz = -1;
  return r2_flux_init (&((Onset *) meter)->flux, meter);
}

static void
clear (R2Meter *meter)
{
  r2_flux_clear (&((Onset *) meter)->flux);
}

static void
restart (R2Meter *meter)
{
  Onset *self = (Onset *) meter;

  r2_flux_restart (&self->flux);
  self->strongest = self->rest = 0;
}

static void
follow (R2Meter *meter, gint64 to)
{
  Onset *self = (Onset *) meter;
  const R2Settings *s = &meter->config->settings;

  if (s->onset_min_hz != self->low_hz || s->onset_max_hz != self->high_hz) {
    self->low_hz = s->onset_min_hz;
    self->high_hz = s->onset_max_hz;
    if (!r2_flux_set_range (&self->flux, self->low_hz,
            self->high_hz < 0 ? INFINITY : self->high_hz))
      meter->audio->notices |= R2_NOTICE_EMPTY_ONSET_RANGE;
  }
  while (r2_flux_step (&self->flux, to))
    self->strongest = fmax (self->strongest, r2_onset_pick (&self->flux, &self->rest));
}

static void
take (R2Meter *meter, gint64 end, double *values)
{
  follow (meter, end);
  values[R2_ONSET] = ((Onset *) meter)->strongest;
  ((Onset *) meter)->strongest = 0;
}

const R2Family r2_family_onset = { .size = sizeof (Onset),
  .needs = r2_flux_needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .follow = follow,
  .take = take };
