/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "autocorrelation.h"

#include "analysis/kernels/rows.h"
#include "analysis/kernels/waveform.h"

#include <math.h>
#include <string.h>

/* A lag loses to a shorter one whose match is nearly as good: within a margin and its
 * own mismatch, up to a limit. Less would take a multiple of the period for it, and more a strong
 * harmonic. */
#define MISMATCH_MARGIN 0.03
#define WIDEST_MARGIN 0.1
#define LEAST_MATCH 0.1
/* A match may fall by this much over some periods, and still count in full. */
#define LASTING_SLACK 0.05
/* A multiple of the period tells it more finely; up to this share of the longest lag, within which
 * pitch holds. */
#define REFINING_SHARE 0.25

struct R2Period {
  const R2WaveformKernels *kernels;
  size_t size, longest;
  /* Of `size` floats and doubles, and of R2_LAG_STEPS times as many doubles. */
  R2Fft *forward, *exact, *back;
  void *work;
  /* One stretch, with zeros that keep the correlation from wrapping, and its power. */
  float *padded, *power;
  /* The stretches' length, the taper for that, and the taper's bins. */
  size_t length;
  float *taper;
  double *taper_bins;
  /* Sums over the stretches: of power by bin, of tapered squares by sample, and of energy. */
  double *spectrum, *squares, energy;
  /* The energy that overlaps at lag i, in place 2 i. */
  double *overlap;
  /* The spectrum with zeros above it; its transform, which becomes the match at each step of lag.
   */
  double *widened, *match;
};

double
r2_period_footprint (size_t length)
{
  return (double) r2_next_power_of_two (2 * length) * (R2_LAG_STEPS + 2) * 6 * sizeof (double);
}

R2Period *
r2_period_new (size_t length, size_t longest, R2Cpu cpu)
{
  size_t size = r2_next_power_of_two (length + longest + 2), row = size + R2_ROW_PADDING;
  R2Period *period = g_new (R2Period, 1);

  *period = (R2Period){
    .kernels = r2_waveform_kernels (cpu, R2_SINGLE),
    .size = size,
    .longest = longest,
    .forward = r2_fft_new_real (size, R2_SINGLE, cpu),
    /* The top of a long period is too flat for floats. */
    .exact = r2_fft_new_real (size, R2_DOUBLE, cpu),
    .back = r2_fft_new_real (size * R2_LAG_STEPS, R2_DOUBLE, cpu),
    .padded = r2_alloc (3 * row * sizeof (float)),
    .spectrum = r2_alloc ((4 + 2 * R2_LAG_STEPS) * row * sizeof (double)),
  };
  period->work = period->back ? r2_alloc (r2_fft_work_bytes (period->back)) : NULL;
  if (!period->forward || !period->exact || !period->work || !period->padded || !period->spectrum) {
    r2_period_free (period);
    return NULL;
  }
  period->power = period->padded + row;
  period->taper = period->power + row;
  period->squares = period->spectrum + row;
  period->taper_bins = period->squares + row;
  period->overlap = period->taper_bins + row;
  period->widened = period->overlap + row;
  period->match = period->widened + R2_LAG_STEPS * row;
  return period;
}

void
r2_period_free (R2Period *period)
{
  r2_fft_free (period->forward);
  r2_fft_free (period->exact);
  r2_fft_free (period->back);
  r2_free (period->work);
  r2_free (period->padded);
  r2_free (period->spectrum);
  g_free (period);
}

/* The root of a sine window: the product at two samples then favours the middle of the stretch. */
static void
fit_taper (R2Period *period, size_t length)
{
  for (size_t i = 0; i < period->size; i++)
    period->match[i] = period->taper[i] =
        i < length ? (float) sqrt (sin (G_PI * ((double) i + 0.5) / (double) length)) : 0;
  r2_fft_real (period->exact, period->match, NULL, period->taper_bins, period->work);
  period->length = length;
}

void
r2_period_add (R2Period *period, const float *samples, size_t count)
{
  float *x = period->padded;
  /* Scaled so that no power overflows a float. The size is a power of two, so that is exact. */
  float scale = 1 / (float) period->size, offset = (float) period->kernels->mean (samples, count);

  if (count != period->length)
    fit_taper (period, count);
  for (size_t i = 0; i < count; i++) {
    x[i] = (samples[i] - offset) * scale;
    period->squares[i] += (double) x[i] * x[i] * period->taper[i];
  }
  memset (x + count, 0, (period->size - count) * sizeof (float));
  period->energy += period->kernels->energy (samples, count, offset);
  r2_fft_power (period->forward, x, period->taper, R2_COMBINE_SET, period->power, period->work);
  for (size_t bin = 0; bin <= period->size / 2; bin++)
    period->spectrum[bin] += period->power[bin];
}

double
r2_period_energy (const R2Period *period)
{
  return period->energy;
}

static void
forget (R2Period *period)
{
  memset (period->spectrum, 0, (period->size / 2 + 1) * sizeof (double));
  memset (period->squares, 0, period->size * sizeof (double));
  period->energy = 0;
}

/* What an even function's first half counts for in its transform. */
static double
fold (const R2Period *period, size_t bin)
{
  return bin == 0 || 2 * bin == period->size ? 1 : 2;
}

/* Each pair of samples is weighted by the taper at both, so this is the correlation of the tapered
 * squares with the taper, averaged over both directions. */
static void
compute_overlap (R2Period *period)
{
  double *bins = period->match, *cross = period->squares;
  const double *taper = period->taper_bins;

  r2_fft_real (period->exact, period->squares, NULL, bins, period->work);
  memset (cross, 0, period->size * sizeof (double));
  for (size_t bin = 0; bin <= period->size / 2; bin++)
    cross[bin] = fold (period, bin) *
        (bins[2 * bin] * taper[2 * bin] + bins[2 * bin + 1] * taper[2 * bin + 1]);
  r2_fft_real (period->exact, cross, NULL, period->overlap, period->work);
}

/* The autocorrelation is the transform of the power, and zeros above that interpolate it. Returns
 * how many steps of lag there are: up to where half of a stretch overlaps. */
static size_t
compute_match (R2Period *period)
{
  size_t lags = MIN (period->longest, period->length / 2);
  double *match = period->match;

  compute_overlap (period);
  for (size_t bin = 0; bin <= period->size / 2; bin++)
    period->widened[bin] = fold (period, bin) * period->spectrum[bin];
  r2_fft_real (period->back, period->widened, NULL, match, period->work);

  /* Where next to nothing overlaps, rounding is all there is. */
  double least = 1e-4 * period->overlap[0];

  for (size_t lag = 0, i = 0; lag < lags; lag++) {
    double overlap = period->overlap[2 * lag],
           step = (period->overlap[2 * lag + 2] - overlap) / R2_LAG_STEPS;

    for (int k = 0; k < R2_LAG_STEPS; k++, i++)
      match[i] = overlap > least ? match[2 * i] / MAX (overlap + k * step, least) : 0;
  }
  return lags * R2_LAG_STEPS;
}

/* The top of the parabola through a step and its neighbours. */
static R2Repeat
top_at (const double *match, size_t i)
{
  double bend = 2 * match[i] - match[i - 1] - match[i + 1];
  double offset = bend > 0 ? (match[i + 1] - match[i - 1]) / (2 * bend) : 0;

  return (R2Repeat){ (double) i + offset, match[i] + (match[i + 1] - match[i - 1]) * offset / 4, 0,
    0 };
}

/* The highest top in the next stretch of positive match, from `*at` on. */
static R2Repeat
next_top (const double *match, size_t count, size_t *at)
{
  size_t i = *at, best = 0;
  double highest = 0;

  while (i + 1 < count && match[i] <= 0)
    i++;
  for (; i + 1 < count && match[i] > 0; i++) {
    best = match[i] > highest ? i : best;
    highest = MAX (highest, match[i]);
  }
  *at = i;
  /* A stretch that is still rising at the end has no top. */
  return best && match[best] >= match[best + 1] ? top_at (match, best) : (R2Repeat){ 0 };
}

static double
refine (const R2Period *period, size_t count, R2Repeat first)
{
  const double *match = period->match;
  double lag = first.samples;

  for (int multiple = 2; multiple * lag < REFINING_SHARE * (double) count; multiple *= 2) {
    size_t i = (size_t) lround (multiple * lag);

    while (i + 2 < count && match[i + 1] > match[i])
      i++;
    while (match[i - 1] > match[i] && i > 1)
      i--;

    R2Repeat top = top_at (match, i);

    if (top.match < 0.9 * first.match || fabs (top.samples / multiple - lag) > 0.01 * lag)
      break;
    lag = top.samples / multiple;
  }
  return lag;
}

/* The best match near the first multiple of a period that is at least `least` steps. A band of
 * noise matches itself a cycle later too, but not many cycles later. */
static double
lasting_match (const double *match, size_t count, R2Repeat top, double least)
{
  double lag = top.samples * ceil (least / top.samples), best = 0;

  if (top.samples >= least || lag + top.samples >= (double) count)
    return top.match;
  for (size_t i = (size_t) (lag - top.samples / 4); i <= (size_t) (lag + top.samples / 4) + 1; i++)
    best = fmax (best, match[i]);
  return best;
}

/* Keeps the best, in order. */
static guint
insert (R2Repeat *repeats, guint count, R2Repeat repeat)
{
  guint at = count;

  for (; at > 0 && repeats[at - 1].score < repeat.score; at--)
    if (at < R2_MOST_REPEATS)
      repeats[at] = repeats[at - 1];
  if (at < R2_MOST_REPEATS)
    repeats[at] = repeat;
  return MIN (count + 1, R2_MOST_REPEATS);
}

guint
r2_period_find (R2Period *period, double lasting_samples, R2Repeat *repeats, double *chance)
{
  size_t count = period->energy > 0 ? compute_match (period) : 0;
  size_t at = 1;
  double best_so_far = -1, lobe = 1;
  guint found = 0;

  /* Everything matches itself at short lags. By Bartlett's formula, that lobe tells the chance. */
  for (; at < count && period->match[at] > 0; at++)
    lobe += 2 * period->match[at] * period->match[at];
  *chance = sqrt (lobe / (double) (R2_LAG_STEPS * MAX (period->length, 1)));
  while (at + 1 < count) {
    R2Repeat top = next_top (period->match, count, &at);

    top.match = fmin (fmin (top.match, 1),
        LASTING_SLACK + lasting_match (period->match, count, top, R2_LAG_STEPS * lasting_samples));
    if (top.match < LEAST_MATCH)
      continue;

    double margin = fmin (MISMATCH_MARGIN + 1 - top.match, WIDEST_MARGIN);

    top.score = top.match - fmax (best_so_far - top.match + 2 * margin, 0);
    top.rival = best_so_far;
    best_so_far = fmax (best_so_far, top.match);
    found = insert (repeats, found, top);
  }
  for (guint i = 0; i < found; i++)
    repeats[i].samples = refine (period, count, repeats[i]) / R2_LAG_STEPS;
  forget (period);
  return found;
}
