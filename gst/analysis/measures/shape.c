/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The spectrum's shape, as librosa's spectral_centroid, spectral_bandwidth, spectral_rolloff and
 * spectral_flatness have it at their defaults. */
#include "meter.h"

#include "analysis/kernels/rows.h"

#include <math.h>

#define ROLLOFF_SHARE 0.85
#define LEAST_RAW_POWER 1e-10
#define SEARCH_STEP 64

typedef struct {
  R2Meter meter;
  const R2RowKernels *kernels;
  size_t count;
  /* Each bin's frequency, and a row of scratch. */
  float *hz, *row;
} Shape;

static size_t
count_for (const R2Config *config)
{
  return r2_config_is_multiresolution (config) ? config->scale.bands
                                               : config->last_bin - config->first_bin + 1;
}

static R2Needs
needs (const R2Config *config)
{
  return (R2Needs){ .bytes = 2. * sizeof (float) * (double) r2_row_stride (count_for (config)) };
}

static gboolean
init (R2Meter *meter)
{
  Shape *self = (Shape *) meter;
  const R2Config *config = meter->config;

  self->kernels = r2_row_kernels (config->cpu);
  self->count = count_for (config);
  self->hz = r2_alloc (self->count * sizeof (float));
  self->row = r2_alloc (r2_row_stride (self->count) * sizeof (float));
  for (size_t i = 0; self->hz && i < self->count; i++)
    self->hz[i] = (float) (r2_config_is_multiresolution (config)
            ? r2_scale_hz (&config->scale, (double) i)
            : r2_config_bin_hz (config, config->first_bin + i));
  return self->hz && self->row;
}

static void
clear (R2Meter *meter)
{
  r2_free (((Shape *) meter)->hz);
  r2_free (((Shape *) meter)->row);
}

/* The first bin by which the magnitudes have reached that sum. */
static double
rolloff (const Shape *self, double rest)
{
  size_t i = 0;

  for (double part; i + SEARCH_STEP < self->count &&
       (part = self->kernels->sum (self->row + i, SEARCH_STEP, 0)) < rest;
       i += SEARCH_STEP)
    rest -= part;
  for (; i + 1 < self->count && self->row[i] < rest; i++)
    rest -= self->row[i];
  return self->hz[i];
}

static double
flatness (const Shape *self, const R2Bins *bins)
{
  float least = (float) CLAMP (LEAST_RAW_POWER / bins->to_raw, 1e-36, 1e30);
  double mean = self->kernels->sum (bins->padded_power, self->count, least) / (double) self->count;

  self->kernels->logarithms (bins->padded_power, self->count, (float) -log (mean),
      (float) log (least / mean), self->row);
  return fmin (exp (self->kernels->sum (self->row, self->count, -FLT_MAX) / (double) self->count),
      1);
}

static void
observe (R2Meter *meter, const R2Bins *bins, double *values)
{
  const Shape *self = (const Shape *) meter;
  const R2RowKernels *kernels = self->kernels;

  if (r2_meter_wants (meter, R2_FLATNESS))
    values[R2_FLATNESS] = flatness (self, bins);
  if (r2_measures_count_columns (meter->wanted) == 1 && r2_meter_wants (meter, R2_FLATNESS))
    return;
  kernels->linear (bins->padded_power, self->count, 1, true, self->row);

  double sum = kernels->sum (self->row, self->count, 0);

  values[R2_CENTROID] =
      sum > 0 ? kernels->moment (self->row, self->hz, self->count, 0, 1) / sum : 0;
  if (r2_meter_wants (meter, R2_BANDWIDTH))
    values[R2_BANDWIDTH] = sum > 0 ? sqrt (fminf (kernels->moment (self->row, self->hz, self->count,
                                                      (float) values[R2_CENTROID], 2),
                                               FLT_MAX) /
                                         sum)
                                   : 0;
  if (r2_meter_wants (meter, R2_ROLLOFF))
    values[R2_ROLLOFF] = rolloff (self, ROLLOFF_SHARE * sum);
}

const R2Family r2_family_shape = { .size = sizeof (Shape),
  .needs = needs,
  .init = init,
  .clear = clear,
  .observe = observe,
  .depends_on = R2_CHANGE_FRAMES | R2_CHANGE_BANDS | R2_CHANGE_RANGE };
