/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "filterbank.h"
#include "filters.h"

#include <math.h>

struct R2Filterbank {
  const R2RowKernels *kernels;
  /* The bands that this filterbank's bins have a share in. */
  guint first, bands;
  R2Filters filters;
  guint32 *nearest_bins;
  float *power;
  gboolean has_empty;
};

/* Where a band lies, in bins. */
typedef struct {
  double low, centre, high;
} Span;

static Span
span_of (const R2Config *config, guint band)
{
  const R2Settings *s = &config->settings;
  double reach = r2_scale_is_mel (config->scale.type) ? 1 : 0.5;
  double spacing_hz = r2_config_bin_hz (config, 1);
  /* Standard bands keep their edges, even outside the range. */
  double min_hz = r2_scale_is_standard (config->scale.type) ? 0 : s->min_hz;
  double max_hz = r2_scale_is_standard (config->scale.type) ? config->rate / 2. : s->max_hz;

  return (Span){
    fmin (fmax (r2_scale_hz (&config->scale, band - reach), min_hz), max_hz) / spacing_hz,
    r2_scale_hz (&config->scale, band) / spacing_hz,
    fmin (r2_scale_hz (&config->scale, band + reach), max_hz) / spacing_hz,
  };
}

static R2BinRange
bins_under (const R2Config *config, Span span)
{
  size_t last = MIN ((size_t) ceil (span.high), config->bins - 1);
  size_t first = MIN ((size_t) span.low, last);

  return (R2BinRange){ first, last - first + 1 };
}

/* Interpolating linearly gives each bin a triangle, one bin wide on either side. This is the
 * area of that triangle up to `x` bins from its top. An odd transform's last bin lies short of
 * Nyquist, and is `held` level from there on, as its mirror image has the same power. */
static double
area_up_to (double x, gboolean held)
{
  x = CLAMP (x, -1, 1);
  return 0.5 + (x > 0 && held ? x : x - x * fabs (x) / 2);
}

static double
weight_of (const R2Config *config, Span span, size_t bin)
{
  double at = (double) bin;

  if (config->scale.type == R2_SCALE_MEL_KALDI) {
    double bin_hz = r2_config_bin_hz (config, 1);
    double distance = r2_scale_position (&config->scale, at * bin_hz) -
        r2_scale_position (&config->scale, span.centre * bin_hz);

    return at > span.low && at < span.high ? fmax (0, 1 - fabs (distance)) : 0;
  }
  if (r2_scale_is_mel (config->scale.type)) {
    double height = fmin ((at - span.low) / (span.centre - span.low),
        (span.high - at) / (span.high - span.centre));
    double width_hz = (span.high - span.low) * r2_config_bin_hz (config, 1);

    return height > 0 ? fmin (height, 1) * (config->scale.type == R2_SCALE_MEL ? 2 / width_hz : 1)
                      : 0;
  }

  gboolean held = bin == config->bins - 1;
  double area = fmax (0, area_up_to (span.high - at, held) - area_up_to (span.low - at, held));

  if (config->settings.normalization == R2_NORMALIZATION_DENSITY && area > 0)
    return area / (span.high - span.low);
  return area;
}

/* From 0 before the fade to 1 after it, along half a cosine. */
static double
progress (R2Fade fade, double bin)
{
  return 0.5 - 0.5 * cos (G_PI * CLAMP ((bin - fade.from) / (fade.to - fade.from), 0, 1));
}

static double
share_of (const R2Config *config, size_t bin)
{
  return (config->fade_in.to > 0 ? progress (config->fade_in, (double) bin) : 1) *
      (config->fade_out.to > 0 ? 1 - progress (config->fade_out, (double) bin) : 1);
}

static void
find_bands (R2Filterbank *bank, const R2Config *config)
{
  guint end = config->settings.bands;

  while (bank->first < end && span_of (config, bank->first).high < config->fade_in.from - 1)
    bank->first++;
  while (config->fade_out.to > 0 && end > bank->first &&
      span_of (config, end - 1).low > config->fade_out.to + 1)
    end--;
  bank->bands = end - bank->first;
}

typedef struct {
  R2Filterbank *bank;
  const R2Config *config;
} Design;

static R2BinRange
shape_band (void *data, guint band, float *weights)
{
  R2Filterbank *bank = ((Design *) data)->bank;
  const R2Config *config = ((Design *) data)->config;
  Span span = span_of (config, bank->first + band);
  R2BinRange bins = bins_under (config, span);
  double sum = 0;

  if (!weights)
    return bins;
  for (size_t i = 0; i < bins.count; i++) {
    weights[i] =
        (float) (weight_of (config, span, bins.first + i) * share_of (config, bins.first + i));
    sum += weights[i];
  }
  bank->has_empty |= sum == 0 && r2_scale_is_mel (config->scale.type);
  bank->nearest_bins[band] = (guint32) MIN ((size_t) round (span.centre), config->bins - 1);
  return bins;
}

R2Filterbank *
r2_filterbank_new (const R2Config *config)
{
  R2Filterbank *bank = g_new0 (R2Filterbank, 1);

  bank->kernels = r2_row_kernels (config->cpu);
  find_bands (bank, config);
  bank->nearest_bins = r2_alloc (bank->bands * sizeof (guint32));
  bank->power = r2_alloc (r2_row_stride (bank->bands) * sizeof (float));
  if (!bank->nearest_bins || !bank->power ||
      !r2_filters_init (&bank->filters, bank->kernels->lanes, bank->bands, config->bins, shape_band,
          &(Design){ bank, config }))
    g_clear_pointer (&bank, r2_filterbank_free);
  return bank;
}

void
r2_filterbank_free (R2Filterbank *bank)
{
  r2_filters_clear (&bank->filters);
  r2_free (bank->nearest_bins);
  r2_free (bank->power);
  g_free (bank);
}

double
r2_filterbank_footprint (guint bands, size_t bins)
{
  return r2_filters_footprint (bands, bins) + 2. * bands * sizeof (float);
}

gboolean
r2_filterbank_has_empty (const R2Filterbank *bank)
{
  return bank->has_empty;
}

const float *
r2_filterbank_apply (R2Filterbank *bank, const float *padded_power)
{
  bank->kernels->filter (padded_power, &bank->filters, bank->power);
  return bank->power;
}

void
r2_filterbank_add (R2Filterbank *bank, const float *padded_power, float weight, float *padded_bands)
{
  bank->kernels->combine (r2_filterbank_apply (bank, padded_power), bank->bands, weight,
      R2_COMBINE_ADD, padded_bands + bank->first);
}

size_t
r2_filterbank_nearest_bin (const R2Filterbank *bank, guint band)
{
  return bank->nearest_bins[band];
}
