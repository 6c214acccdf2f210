/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tempo.h"
#include "flux.h"

#include <math.h>

/* "Fitted" means as in beat.c. */

/* Fitted: the time constants of the autocorrelation and of the mean. */
#define CORRELATION_HOPS 250.F
#define MEAN_HOPS 50
/* Fitted: the weights of the comb's teeth, which favour bars of two and four beats. */
static const float teeth[R2_COMB_TEETH] = { 4 / 9.F, 2 / 9.F, 1 / 9.F, 2 / 9.F };
/* Fitted: most beats are divided in two by weaker notes, so correlation halfway between the teeth
 * adds to the salience. What it has above a share of the teeth's own counts against the period,
 * because those notes are then beats themselves. */
#define SUBDIVISION_GAIN 0.7F
#define MAX_SUBDIVISION_SHARE 0.52F
/* Fitted: the prior is a Gaussian over octaves of tempo. It leans to fast tempi, as the gain for
 * subdivisions leans to slow ones. */
#define PRIOR_CENTRE_HOPS 32.
#define PRIOR_OCTAVES 1.5
/* Fitted: the cost of a change of tempo, in salience times seconds; and the path's step. */
#define TEMPO_CHANGE_PENALTY 0.22F
#define STEP_HOPS 20

static float
period_of (int candidate)
{
  return R2_SHORTEST_BEAT + (float) candidate / R2_COMB_TEETH;
}

void
r2_tempo_restart (R2Tempo *self, R2Cpu cpu)
{
  *self = (R2Tempo){ .kernels = r2_row_kernels (cpu), .period = PRIOR_CENTRE_HOPS };
  for (int i = 0; i < R2_TEMPO_CANDIDATES; i++)
    self->priors[i] =
        (float) exp (-0.5 * pow (log2 (period_of (i) / PRIOR_CENTRE_HOPS) / PRIOR_OCTAVES, 2));
}

/* The weighted mean of the correlation coefficients at each multiple of the period, less `back`
 * periods. */
static float
comb (const R2Tempo *self, float period, float back)
{
  float sum = 0;

  for (int tooth = 0; tooth < R2_COMB_TEETH; tooth++) {
    float lag = ((float) tooth + 1 - back) * period;
    const float *at = self->correlation + (int) lag;

    sum += teeth[tooth] * (at[0] + (lag - (float) (int) lag) * (at[1] - at[0]));
  }
  return sum / self->correlation[0];
}

static float
salience (const R2Tempo *self, float period)
{
  float beats = comb (self, period, 0), halves = comb (self, period, 0.5F);
  float excess = period >= 2 * R2_SHORTEST_BEAT ? halves - MAX_SUBDIVISION_SHARE * beats : 0;

  return beats + SUBDIVISION_GAIN * MAX (halves, 0) - MAX (excess, 0);
}

/* The top of the parabola at each peak tells the period, and more finely the later it is. */
static double
refine (const R2Tempo *self, double period)
{
  double sum = 0, weights = 0, refined = period;

  for (int multiple = 1; multiple * refined < R2_TEMPO_LAGS - 4; multiple++) {
    const float *at = self->correlation + lround (multiple * refined);

    at += (at[1] > at[0]) - (at[-1] > at[0]);

    double bend = 2 * at[0] - at[-1] - at[1], weight = (double) multiple * multiple * at[0];

    if (at[0] <= 0 || at[0] <= at[-1] || at[0] < at[1])
      continue;
    sum += weight * ((double) (at - self->correlation) + (at[1] - at[-1]) / (2 * bend)) / multiple;
    weights += weight;
    refined = multiple < R2_COMB_TEETH ? period : sum / weights;
  }
  return weights > 0 ? CLAMP (sum / weights, R2_SHORTEST_BEAT, R2_LONGEST_BEAT) : period;
}

static void
extend_paths (R2Tempo *self)
{
  int best = 0;

  for (int i = 0; i < R2_TEMPO_CANDIDATES; i++) {
    self->paths[i] = MAX (self->paths[i], -TEMPO_CHANGE_PENALTY) +
        salience (self, period_of (i)) * self->priors[i] * STEP_HOPS / R2_HOPS_PER_SECOND;
    best = self->paths[i] > self->paths[best] ? i : best;
  }

  float top = self->paths[best];

  for (int i = 0; i < R2_TEMPO_CANDIDATES; i++)
    self->paths[i] -= top;
  self->clarity = comb (self, period_of (best), 0);
  self->period = refine (self, period_of (best));
}

/* The place in `past` from which the accents lie, newest first. */
static gint64
newest_place (const R2Tempo *self)
{
  return R2_TEMPO_LAGS - 1 - self->hops % R2_TEMPO_LAGS;
}

void
r2_tempo_add (R2Tempo *self, float accent)
{
  self->hops++;

  float *newest = self->past + newest_place (self);

  self->mean += (accent - self->mean) / (float) MIN (self->hops, MEAN_HOPS);
  newest[0] = newest[R2_TEMPO_LAGS] = accent - self->mean;
  self->kernels->combine (self->correlation, R2_TEMPO_LAGS, 1 - 1 / CORRELATION_HOPS,
      R2_COMBINE_SET, self->correlation);
  self->kernels->combine (newest, R2_TEMPO_LAGS, *newest, R2_COMBINE_ADD, self->correlation);
  if (self->hops % STEP_HOPS == 0 && self->correlation[0] > 0)
    extend_paths (self);
}

float
r2_tempo_standard_score (const R2Tempo *self, int hops_ago)
{
  float deviation = sqrtf (self->correlation[0] / MIN ((float) self->hops, CORRELATION_HOPS));

  return deviation > 0 ? self->past[newest_place (self) + hops_ago] / deviation : 0;
}
