/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "autocorrelation.h"

#include "analysis/kernels/lags.h"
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
/* Room after each array for what the kernels round up to. */
#define PADDING R2_MARKS_PER_WORD
/* How many arrays of `size` a period has. The match counts as two, since at most half of `size` are
 * lags. */
#define FLOAT_ROWS 3
#define DOUBLE_ROWS 14

struct R2Period {
  const R2WaveformKernels *waveform;
  const R2LagKernels *kernels;
  size_t size, longest;
  /* Transforms of `size`. The top of a long period is too flat for floats, so the way back from the
   * spectrum is in doubles. */
  R2Fft *forward, *back;
  void *work;
  /* One stretch, with zeros that keep the correlation from wrapping. */
  float *padded;
  /* The stretches' length, and the taper for that. The taper's bins count their mirror images. */
  size_t length;
  float *taper;
  double *wide_taper, *taper_bins;
  /* Sums over the stretches: of power by bin, of squares by sample, and of energy. */
  guint stretches;
  float *power;
  double *squares, energy;
  /* The power of all `size` bins; and the cross-spectrum of the tapered squares and the taper. */
  double *spectrum, *cross;
  /* Windows on the spectrum that shift its transform by a quarter and by half of a sample. */
  double *quarter_shift, *half_shift;
  R2LagBins bins;
  /* At each step of lag. */
  double *match;
  uint64_t *marks;
};

double
r2_period_footprint (size_t length)
{
  size_t size = r2_next_power_of_two (2 * length);

  return (double) (size * (FLOAT_ROWS * sizeof (float) + DOUBLE_ROWS * sizeof (double)) +
      r2_fft_real_footprint (size, R2_SINGLE) + r2_fft_real_footprint (size, R2_DOUBLE));
}

/* With w as a bin's frequency, from -pi to pi, the window is cos (w shift) + sin (w shift). The
 * spectrum is even, so the cosines go to the transform's real part and the sines to its imaginary
 * part, and cos (w (m + shift)) = cos (w m) cos (w shift) - sin (w m) sin (w shift) joins them. */
static void
fill_shift (double *window, size_t size, double shift)
{
  for (size_t bin = 0; bin < size; bin++) {
    double angle = 2 * G_PI * shift * ((double) bin / (double) size - (2 * bin > size));

    window[bin] = cos (angle) + (2 * bin == size ? 0 : sin (angle));
  }
}

R2Period *
r2_period_new (size_t length, size_t longest, R2Cpu cpu)
{
  size_t size = r2_next_power_of_two (length + longest + 2), row = size + PADDING;
  R2Period *period = g_new (R2Period, 1);

  *period = (R2Period){
    .waveform = r2_waveform_kernels (cpu, R2_SINGLE),
    .kernels = r2_lag_kernels (cpu),
    .size = size,
    .longest = longest,
    .forward = r2_fft_new_real (size, R2_SINGLE, cpu),
    .back = r2_fft_new_real (size, R2_DOUBLE, cpu),
    .padded = r2_alloc (FLOAT_ROWS * row * sizeof (float)),
    .squares = r2_alloc (DOUBLE_ROWS * row * sizeof (double)),
  };
  period->work = period->back ? r2_alloc (r2_fft_work_bytes (period->back)) : NULL;
  if (!period->forward || !period->work || !period->padded || !period->squares) {
    r2_period_free (period);
    return NULL;
  }
  period->power = period->padded + row;
  period->taper = period->power + row;

  double **rows[] = { &period->wide_taper, &period->taper_bins, &period->spectrum, &period->cross,
    &period->quarter_shift, &period->half_shift, &period->bins.whole, &period->bins.quarter,
    &period->bins.half, &period->bins.overlap, &period->match };

  for (size_t i = 0; i < G_N_ELEMENTS (rows); i++)
    *rows[i] = period->squares + (i + 1) * row;
  period->marks = (uint64_t *) (period->match + 2 * row);
  fill_shift (period->quarter_shift, size, 0.25);
  fill_shift (period->half_shift, size, 0.5);
  return period;
}

void
r2_period_free (R2Period *period)
{
  r2_fft_free (period->forward);
  r2_fft_free (period->back);
  r2_free (period->work);
  r2_free (period->padded);
  r2_free (period->squares);
  g_free (period);
}

/* The root of a sine window: the product at two samples then favours the middle of the stretch. Its
 * zeros also blank what longer stretches left in `padded` and `squares`. */
static void
fit_taper (R2Period *period, size_t length)
{
  for (size_t i = 0; i < period->size; i++)
    period->wide_taper[i] = period->taper[i] =
        i < length ? (float) sqrt (sin (G_PI * ((double) i + 0.5) / (double) length)) : 0;
  r2_fft_real (period->back, period->wide_taper, NULL, period->taper_bins, period->work);
  for (size_t i = 2; i < period->size; i++)
    period->taper_bins[i] *= 2;
  period->length = length;
}

void
r2_period_add (R2Period *period, const float *samples, size_t count)
{
  /* Scaled so that no power overflows a float. The size is a power of two, so that is exact. */
  float scale = 1 / (float) period->size, offset = (float) period->waveform->mean (samples, count);

  if (count != period->length)
    fit_taper (period, count);
  if (period->stretches == 0)
    memset (period->squares, 0, count * sizeof (double));
  period->kernels->centre (samples, count, offset, scale, period->padded, period->squares);
  period->energy += period->waveform->energy (samples, count, offset);
  r2_fft_power (period->forward, period->padded, period->taper,
      period->stretches++ ? R2_COMBINE_ADD : R2_COMBINE_SET, period->power, period->work);
}

double
r2_period_energy (const R2Period *period)
{
  return period->energy;
}

/* Each pair of samples is weighted by the taper at both, so the overlap is the correlation of the
 * tapered squares with the taper, averaged over both directions. */
static void
compute_overlap (R2Period *period)
{
  double *bins = period->bins.overlap;

  r2_fft_real (period->back, period->squares, period->wide_taper, bins, period->work);
  period->kernels->cross (bins, period->taper_bins, period->size / 2 + 1, period->cross);
  r2_fft_real (period->back, period->cross, NULL, bins, period->work);
}

/* The autocorrelation is the transform of the power. Returns how many steps of lag there are: up to
 * where half of a stretch overlaps. */
static size_t
compute_match (R2Period *period)
{
  size_t lags = MIN (period->longest, period->length / 2);
  const R2LagBins *bins = &period->bins;

  compute_overlap (period);
  period->kernels->mirror (period->power, period->size, period->spectrum);
  r2_fft_real (period->back, period->spectrum, NULL, bins->whole, period->work);
  r2_fft_real (period->back, period->spectrum, period->quarter_shift, bins->quarter, period->work);
  r2_fft_real (period->back, period->spectrum, period->half_shift, bins->half, period->work);
  /* Where next to nothing overlaps, rounding is all there is. */
  period->kernels->normalise (bins, lags, 1e-4 * bins->overlap[0], period->match);
  period->kernels->mark_lobes (period->match, lags * R2_LAG_STEPS, period->marks);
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

/* The first marked step from `at` on; `end` or more if there is none before that. */
static size_t
next_mark (const uint64_t *marks, size_t at, size_t end)
{
  for (; at < end; at += R2_MARKS_PER_WORD - at % R2_MARKS_PER_WORD) {
    uint64_t rest = marks[at / R2_MARKS_PER_WORD] >> at % R2_MARKS_PER_WORD;

    if (rest)
      return at + (size_t) __builtin_ctzll (rest);
  }
  return end;
}

/* The highest top in the next lobe of positive match after `*at`, which moves to that lobe's end.
 */
static R2Repeat
next_top (const R2Period *period, size_t count, size_t *at)
{
  const double *match = period->match;
  size_t i = *at, best = 0;
  double highest = 0;

  while ((i = next_mark (period->marks, i + 1, count - 1)) < count - 1 && match[i] > 0) {
    best = match[i] > highest ? i : best;
    highest = MAX (highest, match[i]);
  }
  *at = i;
  /* A lobe that is still rising at the end has no top. */
  return best && (i < count - 1 || highest >= match[count - 2]) ? top_at (match, best)
                                                                : (R2Repeat){ 0 };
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
    best = MAX (best, match[i]);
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
    R2Repeat top = next_top (period, count, &at);

    if (top.match < LEAST_MATCH)
      continue;

    double lasting = lasting_match (period->match, count, top, R2_LAG_STEPS * lasting_samples);

    top.match = MIN (MIN (top.match, 1), LASTING_SLACK + lasting);
    if (top.match < LEAST_MATCH)
      continue;

    double margin = MIN (MISMATCH_MARGIN + 1 - top.match, WIDEST_MARGIN);

    top.score = top.match - MAX (best_so_far - top.match + 2 * margin, 0);
    top.rival = best_so_far;
    best_so_far = MAX (best_so_far, top.match);
    found = insert (repeats, found, top);
  }
  for (guint i = 0; i < found; i++)
    repeats[i].samples = refine (period, count, repeats[i]) / R2_LAG_STEPS;
  period->stretches = 0;
  period->energy = 0;
  return found;
}
