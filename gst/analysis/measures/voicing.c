/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "voicing.h"

#include <math.h>

/* A pitch needs a match of some deviations above chance, and at least this. */
#define DEVIATIONS 3.2
#define LEAST_MATCH 0.4
/* Below a share of the loudest frame of late, it needs a little more for each 10 dB. Below a lesser
 * share, or an absolute power, it soon needs too much. */
#define SOFT_SHARE 0.15
#define MATCH_PER_10_DB 0.1
#define QUIET_SHARE 3e-3
#define QUIET_POWER 1.6e-7
#define LOUDEST_DECAY_PER_SECOND 0.5
/* A stretch repeats as soon as a sound reaches into it, so its middle must have a share of the
 * power. */
#define MIDDLE_SHARE 0.06
#define MIDDLE_WEIGHT 0.3
/* A pitch this close to that of the mains is hum, unless it has this power. */
#define MAINS_TOLERANCE 0.04
#define HUM_POWER 1e-4

/* By how much of its amplitude a power falls short, from 0 to 1. */
static double
shortfall (double power, double wanted)
{
  return fmax (0, 1 - sqrt (power / wanted));
}

static gboolean
is_mains (double hz)
{
  return fabs (hz / 50 - 1) < MAINS_TOLERANCE || fabs (hz / 60 - 1) < MAINS_TOLERANCE;
}

void
r2_voicing_weigh (R2Voicing *voicing, const R2Evidence *evidence, R2ContourFrame *frame)
{
  double power = evidence->power;
  double loudest = r2_envelope_follow (&voicing->loudest, power,
      1 - LOUDEST_DECAY_PER_SECOND * evidence->hop_seconds, voicing->glitch.state);

  if (power == 0)
    return;
  frame->candidates[0].score = CLAMP (DEVIATIONS * evidence->chance, LEAST_MATCH, R2_SURE_MATCH) +
      MATCH_PER_10_DB * fmax (0, log10 (SOFT_SHARE * loudest / power)) +
      shortfall (power, QUIET_SHARE * loudest) + shortfall (power, QUIET_POWER) +
      MIDDLE_WEIGHT * fmax (0, 1 - evidence->middle_power / (MIDDLE_SHARE * power));
  for (guint i = 1; i < frame->count; i++)
    if (is_mains (evidence->rate / frame->candidates[i].samples))
      frame->candidates[i].score -= shortfall (power, HUM_POWER);
}
