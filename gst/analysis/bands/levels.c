/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "levels.h"
#include "filterbank.h"
#include "units.h"
#include "weighting.h"

#include "analysis/kernels/rows.h"
#include "analysis/kernels/samples.h"

#include <math.h>

struct R2Levels {
  R2Config config;
  const R2RowKernels *kernels;
  R2Lobe lobe;
  R2UnitsCache units;
  /* NULL for plain bins. */
  R2Filterbank *bank;
  guint notices;
  /* NULL without weighting. */
  float *weights, *weighted;
  /* The true weights are this many times as large. */
  double weight_scale;
  /* Calibrates a bin that has a mirror image at a negative frequency. */
  double bin_gain;
  /* Further factors for the bins that have none, 0 Hz and Nyquist; and for bands. */
  float edge_gain;
  double band_gain;
  /* The window's energy over a whole frame. */
  double whole_energy;
  R2Taper taper;
};

void
r2_levels_calibrate (R2Levels *levels, const R2Taper *taper)
{
  const R2Config *config = &levels->config;

  r2_lobe_init (&levels->lobe, taper, config->settings.fft_samples);
  levels->taper = *taper;
  levels->band_gain = 1;
  switch (config->settings.normalization) {
    case R2_NORMALIZATION_FULL_SCALE:
      levels->bin_gain = 4;
      levels->edge_gain = 0.25F;
      /* A tone's power spreads over the window's noise bandwidth, in bins. */
      if (r2_scale_is_mel (config->scale.type))
        levels->band_gain = levels->whole_energy / taper->energy;
      else if (!config->plain_bins)
        levels->band_gain = 1 / (config->settings.fft_samples * taper->energy);
      break;
    case R2_NORMALIZATION_DENSITY:
      levels->bin_gain = 2 / (config->rate * taper->energy);
      levels->edge_gain = 0.5F;
      break;
    case R2_NORMALIZATION_NONE:
      levels->bin_gain = taper->sum * taper->sum;
      levels->edge_gain = 1;
      break;
  }
}

static double
weight_at (const R2Levels *levels, double bin)
{
  double bin_hz = r2_config_bin_hz (&levels->config, 1);

  return r2_weighting_gain (&levels->config.settings, bin * bin_hz, bin_hz) / levels->weight_scale;
}

static gboolean
fill_weights (R2Levels *levels)
{
  const R2Config *config = &levels->config;

  /* A tilt is greatest at one end. Taking that out keeps weighted power within a float. */
  levels->weight_scale =
      fmax (1, fmax (weight_at (levels, 0), weight_at (levels, (double) config->bins - 1)));
  levels->weights = r2_alloc (r2_row_stride (config->bins) * sizeof (float));
  levels->weighted = r2_alloc (r2_row_stride (config->bins) * sizeof (float));
  for (size_t bin = 0; levels->weights && bin < config->bins; bin++)
    levels->weights[bin] = (float) weight_at (levels, (double) bin);
  return levels->weights && levels->weighted;
}

R2Levels *
r2_levels_new (const R2Config *config, const R2Taper *taper)
{
  R2Levels *levels = g_new0 (R2Levels, 1);

  levels->config = *config;
  levels->weight_scale = 1;
  levels->kernels = r2_row_kernels (config->cpu);
  levels->bank = config->plain_bins ? NULL : r2_filterbank_new (config);
  levels->notices =
      levels->bank && r2_filterbank_has_empty (levels->bank) ? R2_NOTICE_EMPTY_FILTER : 0;
  levels->whole_energy = taper->energy;
  r2_levels_calibrate (levels, taper);
  if ((!config->plain_bins && !levels->bank) ||
      (!r2_weighting_is_flat (&config->settings) && !fill_weights (levels)))
    g_clear_pointer (&levels, r2_levels_free);
  return levels;
}

void
r2_levels_free (R2Levels *levels)
{
  g_clear_pointer (&levels->bank, r2_filterbank_free);
  r2_free (levels->weights);
  r2_free (levels->weighted);
  g_free (levels);
}

static float
edge_gain_at (const R2Levels *levels, size_t bin)
{
  return bin == 0 || 2 * bin == levels->config.settings.fft_samples ? levels->edge_gain : 1;
}

static void
weigh (const R2Levels *levels, float *padded_power)
{
  size_t bins = levels->config.bins;

  if (levels->weights)
    levels->kernels->multiply (padded_power, levels->weights, bins, padded_power);
  /* A lone store holds up the vector load after it, so it is made only if it matters. */
  if (levels->edge_gain != 1 && levels->config.fade_in.to == 0)
    padded_power[0] *= levels->edge_gain;
  if (edge_gain_at (levels, bins - 1) != 1)
    padded_power[bins - 1] *= levels->edge_gain;
}

double
r2_levels_gain (const R2Levels *levels)
{
  return levels->bin_gain * levels->band_gain * levels->weight_scale;
}

const float *
r2_levels_form_bands (R2Levels *levels, float *padded_power)
{
  weigh (levels, padded_power);
  return levels->bank ? r2_filterbank_apply (levels->bank, padded_power)
                      : padded_power + levels->config.first_bin;
}

guint
r2_levels_convert (R2Levels *levels, const float *padded_bands, double factor, float *values)
{
  return levels->notices |
      r2_units_convert (&levels->units, &levels->config, padded_bands,
          factor * r2_levels_gain (levels), values);
}

void
r2_levels_add_bands (R2Levels *levels, float *padded_power, double unit, float *padded_bands)
{
  weigh (levels, padded_power);
  r2_filterbank_add (levels->bank, padded_power, (float) (r2_levels_gain (levels) / unit),
      padded_bands);
}

void
r2_levels_describe (R2Levels *levels, const float *padded_power, double factor, R2Bins *bins)
{
  const R2Config *config = &levels->config;
  const float *weighted = levels->weights ? levels->weighted : padded_power;
  size_t first = config->first_bin, last = config->last_bin, size = config->settings.fft_samples;

  if (levels->weights)
    levels->kernels->multiply (padded_power, levels->weights, config->bins, levels->weighted);
  factor *= levels->weight_scale;
  bins->padded_power = weighted + first;
  bins->count = last - first + 1;
  bins->to_raw = factor * levels->taper.sum * levels->taper.sum;

  /* Parseval's theorem. 0 Hz and Nyquist have no mirror image. */
  double sum = levels->kernels->sum (bins->padded_power, bins->count, 0) -
      (first == 0 ? weighted[0] / 2. : 0) - (2 * last == size ? weighted[last] / 2. : 0);

  bins->total = 4 * sum * factor / ((double) size * levels->taper.energy);
}

static R2Peak
stronger (R2Peak a, R2Peak b)
{
  return b.power > a.power ? b : a;
}

static R2Peak
bin_as_peak (const R2Levels *levels, const float *weighted, size_t bin)
{
  return (R2Peak){ (double) bin, weighted[bin] * edge_gain_at (levels, bin) };
}

R2Peak
r2_levels_find_peak (R2Levels *levels, const float *padded_power, double factor)
{
  const R2Config *config = &levels->config;
  const float *weighted = levels->weights ? levels->weighted : padded_power;
  size_t top = config->bins - 1;
  R2Peak peak = { 0, -1 };

  if (levels->weights)
    levels->kernels->multiply (padded_power, levels->weights, config->bins, levels->weighted);

  size_t bin = levels->kernels->strongest_peak (weighted, MAX (config->first_bin, 1),
      MIN (config->last_bin, top - 1), levels->lobe.neighbour_share);

  /* The lobe's shape holds for the unweighted bins. */
  if (bin) {
    peak = r2_config_is_multiresolution (config)
        ? r2_lobe_gather (padded_power, bin, config->bins)
        : r2_lobe_refine (&levels->lobe, padded_power, bin);
    peak.power *= weight_at (levels, peak.bin);
  }
  if (config->first_bin == 0 && weighted[0] >= weighted[1])
    peak = stronger (peak, bin_as_peak (levels, weighted, 0));
  if (config->last_bin == top && weighted[top] >= weighted[top - 1])
    peak = stronger (peak, bin_as_peak (levels, weighted, top));
  /* A range that holds only a slope peaks at one of its ends. */
  if (peak.power <= 0)
    peak = stronger (bin_as_peak (levels, weighted, config->first_bin),
        bin_as_peak (levels, weighted, config->last_bin));
  peak.power *= factor * levels->bin_gain * levels->weight_scale;
  return peak;
}

size_t
r2_levels_nearest_bin (const R2Levels *levels, guint band)
{
  return levels->bank ? r2_filterbank_nearest_bin (levels->bank, band)
                      : levels->config.first_bin + band;
}
