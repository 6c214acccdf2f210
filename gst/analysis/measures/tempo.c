#include "tempo.h"
#include "flux.h"

#include <math.h>

#define MEMORY_SECONDS 3.5
#define MEAN_HOPS 100
#define HOPS_PER_CHOICE 10
/* The preference is a Gaussian over octaves of tempo. */
#define PREFERRED_HOPS 58.
#define PREFERENCE_OCTAVES 1.4
/* A period this near the last counts this much more. */
#define SAME_PERIOD 0.04
#define LOYALTY 1.1
/* If what falls halfway between beats is this much like them, it is a beat too. */
#define ALIKE 0.9

void
r2_tempo_restart (R2Tempo *self, R2Cpu cpu)
{
  *self = (R2Tempo){ .kernels = r2_row_kernels (cpu), .period = PREFERRED_HOPS };
  for (int i = R2_COMB_TEETH * R2_SHORTEST_BEAT; i <= R2_COMB_TEETH * R2_LONGEST_BEAT; i++)
    self->preferences[i] = (float) exp (-0.5 *
        pow (log2 (i / PREFERRED_HOPS / R2_COMB_TEETH) / PREFERENCE_OCTAVES, 2));
}

/* The mean correlation at each multiple of the period, less `back` periods. */
static double
comb (const R2Tempo *self, double period, double back)
{
  double sum = 0;

  for (int tooth = 1; tooth <= R2_COMB_TEETH; tooth++) {
    double lag = (tooth - back) * period;
    const float *at = self->correlation + (int) lag;

    sum += at[0] + (lag - (int) lag) * (at[1] - at[0]);
  }
  return sum / R2_COMB_TEETH;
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
choose (R2Tempo *self)
{
  double best = 0, chosen = self->period;

  for (int i = R2_COMB_TEETH * R2_SHORTEST_BEAT; i <= R2_COMB_TEETH * R2_LONGEST_BEAT; i++) {
    double period = (double) i / R2_COMB_TEETH;
    double score = comb (self, period, 0) * self->preferences[i] *
        (fabs (period - self->period) < SAME_PERIOD * period ? LOYALTY : 1);

    chosen = score > best ? period : chosen;
    best = MAX (best, score);
  }
  self->clarity = best > 0 ? comb (self, chosen, 0) / self->correlation[0] : 0;
  if (best > 0 && chosen >= 2 * R2_SHORTEST_BEAT &&
      comb (self, chosen, 0.5) > ALIKE * comb (self, chosen, 0))
    chosen /= 2;
  self->period = refine (self, chosen);
}

void
r2_tempo_add (R2Tempo *self, float flux)
{
  float *newest = self->past + R2_TEMPO_LAGS - 1 - self->hops++ % R2_TEMPO_LAGS;

  self->mean += (flux - self->mean) / (float) MIN (self->hops, MEAN_HOPS);
  newest[0] = newest[R2_TEMPO_LAGS] = flux - self->mean;
  self->kernels->combine (self->correlation, R2_TEMPO_LAGS,
      (float) (1 - 1 / (MEMORY_SECONDS * R2_HOPS_PER_SECOND)), R2_COMBINE_SET, self->correlation);
  self->kernels->combine (newest, R2_TEMPO_LAGS, *newest, R2_COMBINE_ADD, self->correlation);
  if (self->hops % HOPS_PER_CHOICE == 0)
    choose (self);
}
