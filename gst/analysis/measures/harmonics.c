/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "harmonics.h"
#include "meter.h"

#include "analysis/bands/weighting.h"

#include <math.h>
#include <stdlib.h>

/* In spreads: the window's whole main lobe, to each side; and 99.9% of its power. */
#define MAIN_LOBE 6.5
#define CORE 3.3
/* The lowest tone whose harmonics keep clear of its main lobe, in spreads: 18 Hz in a whole frame.
 */
#define LOWEST_TONE 12
/* The notch is wider than the main lobe by this share of the frequency, to each side, for drift. */
#define DRIFT 0.02
/* A harmonic reaches at most this share of the way to the next, which leaves bins for the noise. */
#define WIDEST_HARMONIC 0.3
/* The noise at a place is taken from this many of the nearest bins that hold no harmonic. */
#define NOISE_BINS 64
/* A tone's top is this many times the noise beside it, which no rumble's is. */
#define LEAST_PROMINENCE 1000
/* Noise alone passes for a harmonic about once in 100,000 times, if that must exceed it by this
 * many times, over the root of the frames. */
#define SIGNIFICANCE 7
#define FLOOR_DB (-200)

typedef struct {
  size_t first, last;
} Bins;

typedef struct {
  const R2ToneSpectrum *spectrum;
  /* In bins: the fundamental, the variance that its drift adds, and the range. */
  double centre, drift, low, high;
  Bins notch;
  /* The order of the last harmonic in the range. */
  guint top;
  /* Only a weighting and a calibration; NULL if there is neither. */
  const R2Settings *weights;
} Tone;

static Bins
bins_between (const R2ToneSpectrum *spectrum, double from, double to)
{
  return (Bins){ (size_t) fmax (ceil (from), 0), MIN ((size_t) to, spectrum->bins - 1) };
}

static double
sum_of (const R2ToneSpectrum *spectrum, Bins bins)
{
  double sum = 0;

  for (size_t bin = bins.first; bin <= bins.last; bin++)
    sum += spectrum->power[bin];
  return sum;
}

/* A drift of the fundamental is `order` times as wide in a harmonic. */
static Bins
lobe_of (const Tone *tone, guint order)
{
  double spread = tone->spectrum->spread;
  double radius = fmin (CORE * sqrt (spread * spread + tone->drift * order * order),
      WIDEST_HARMONIC * tone->centre);

  return order == 1
      ? tone->notch
      : bins_between (tone->spectrum, order * tone->centre - radius, order * tone->centre + radius);
}

/* The strongest, wherever the range begins: as in AES17, the range filters only what is left when
 * the fundamental has been taken out. */
static gboolean
find_fundamental (Tone *tone)
{
  const R2ToneSpectrum *spectrum = tone->spectrum;
  Bins search = bins_between (spectrum, LOWEST_TONE * spectrum->spread, tone->high + 0.5);
  size_t peak = search.first;
  double power = DBL_MIN, moment = 0, square = 0;

  if (search.first > search.last)
    return FALSE;
  for (size_t bin = peak; bin <= search.last; bin++)
    peak = spectrum->power[bin] > spectrum->power[peak] ? bin : peak;

  double radius = MAIN_LOBE * spectrum->spread + DRIFT * (double) peak + 0.5;

  tone->notch = bins_between (spectrum, (double) peak - radius, (double) peak + radius);
  for (size_t bin = tone->notch.first; bin <= tone->notch.last; bin++) {
    double offset = (double) bin - (double) peak;

    power += spectrum->power[bin];
    moment += spectrum->power[bin] * offset;
    square += spectrum->power[bin] * offset * offset;
  }
  tone->centre = (double) peak + moment / power;
  tone->drift = fmax (square / power - pow (moment / power, 2) - pow (spectrum->spread, 2), 0);
  tone->top = (guint) ((tone->high + 0.5) / fmax (tone->centre, 1));
  return power > DBL_MIN && tone->centre >= LOWEST_TONE * spectrum->spread;
}

/* Copies the bins that are in no lobe to the scratch row, and returns how many there are. */
static size_t
gather_noise (const Tone *tone)
{
  size_t count = 0, bin = 0;

  for (guint order = 1; order <= tone->top + 1; order++) {
    Bins lobe = order <= tone->top ? lobe_of (tone, order) : (Bins){ tone->spectrum->bins, 0 };

    while (bin < lobe.first)
      tone->spectrum->scratch[count++] = tone->spectrum->power[bin++];
    bin = MAX (bin, lobe.last + 1);
  }
  return count;
}

static int
compare (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* The mean noise in a bin, around that place in the scratch row. It comes from the median, which
 * hum does not move, by Wilson and Hilferty's formula for a gamma distribution. */
static double
noise_near (const R2ToneSpectrum *spectrum, size_t place, size_t all)
{
  double sorted[NOISE_BINS] = { 0 };
  size_t count = MIN (all, NOISE_BINS), first = MIN (place - MIN (place, count / 2), all - count);

  memcpy (sorted, spectrum->scratch + first, count * sizeof (double));
  qsort (sorted, count, sizeof (double), compare);
  return sorted[count / 2] / pow (1 - 1 / (9 * spectrum->frames), 3);
}

static double
weight_at (const Tone *tone, double bin)
{
  return tone->weights ? r2_weighting_gain (tone->weights, bin * tone->spectrum->bin_hz, 0) : 1;
}

/* Everything in the range, with the noise beside the notch in place of the notch. A harmonic at the
 * range's very end counts whole. */
static double
residual_of (const Tone *tone, double noise)
{
  const R2ToneSpectrum *spectrum = tone->spectrum;
  Bins range = bins_between (spectrum, tone->low, tone->high);
  double sum = 0;

  if (tone->top > 1)
    range.last = MAX (range.last, lobe_of (tone, tone->top).last);
  for (size_t bin = range.first; bin <= range.last; bin++)
    sum += weight_at (tone, (double) bin) *
        (bin >= tone->notch.first && bin <= tone->notch.last ? noise : spectrum->power[bin]);
  return sum;
}

/* 0 would say that there is no tone. */
static double
to_db (double ratio)
{
  return ratio == 1 ? -DBL_EPSILON : fmax (10 * log10 (ratio + DBL_MIN), FLOOR_DB);
}

/* The harmonics' power, without the noise under them. If none stands out, the result is the weakest
 * harmonic that would have. */
static double
sum_harmonics (const Tone *tone, size_t noise_bins, double fundamental, double *values)
{
  const R2ToneSpectrum *spectrum = tone->spectrum;
  size_t place = tone->notch.first, after = tone->notch.last + 1;
  double sum = 0, limit = 0;

  for (guint order = 2; order <= tone->top; order++) {
    Bins lobe = lobe_of (tone, order);

    place += lobe.first - MIN (after, lobe.first);
    after = MAX (after, lobe.last + 1);
    if (order * tone->centre < tone->low - 0.5)
      continue;

    double weight = weight_at (tone, order * tone->centre);
    double noise = noise_near (spectrum, place, noise_bins) * (double) (lobe.last + 1 - lobe.first);
    double power = sum_of (spectrum, lobe) - noise;
    double least = noise * SIGNIFICANCE / sqrt (spectrum->frames);

    limit = limit > 0 ? limit : weight * least;
    if (power > least)
      sum += weight * power;
    if (power > least && order <= R2_LAST_HARMONIC)
      values[R2_FUNDAMENTAL + order - 1] = to_db (weight * power / fundamental);
  }
  return sum > 0 ? sum : limit;
}

void
r2_harmonics_measure (const R2ToneSpectrum *spectrum, const R2Config *config, double *values)
{
  R2Settings weights = { .weighting = config->settings.weighting,
    .calibration = config->settings.calibration };
  Tone tone = { spectrum, .weights = weights.weighting || weights.calibration ? &weights : NULL,
    .low = config->low_hz / spectrum->bin_hz, .high = config->high_hz / spectrum->bin_hz };

  memset (values, 0, sizeof (R2Values));
  if (!find_fundamental (&tone))
    return;

  size_t noise_bins = gather_noise (&tone);
  double noise = noise_near (spectrum, tone.notch.first, noise_bins);
  double power = sum_of (spectrum, tone.notch);
  double rest =
      sum_of (spectrum,
          bins_between (spectrum, fmax (tone.low, (double) tone.notch.last + 1), tone.high)) +
      sum_of (spectrum, bins_between (spectrum, tone.low, fmax ((double) tone.notch.first - 1, 0)));

  if (power < rest || spectrum->power[(size_t) lround (tone.centre)] < LEAST_PROMINENCE * noise)
    return;

  double fundamental = (power - noise * (double) (tone.notch.last + 1 - tone.notch.first)) *
      r2_calibration_gain (config->settings.calibration, tone.centre * spectrum->bin_hz);
  double residual = residual_of (&tone, noise);

  values[R2_FUNDAMENTAL] = tone.centre * spectrum->bin_hz;
  values[R2_THD_N] = to_db (residual / fundamental);
  values[R2_THD] =
      to_db (fmin (sum_harmonics (&tone, noise_bins, fundamental, values), residual) / fundamental);
}
