/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "units.h"

#include "analysis/kernels/rows.h"
#include "analysis/settings/notice.h"

#include <math.h>

static float
term_for (R2Units units, double factor)
{
  if (units == R2_UNITS_DB)
    return (float) (10 * log10 (factor));
  return (float) (units == R2_UNITS_LN ? log (factor) : fmin (sqrt (factor), FLT_MAX));
}

guint
r2_units_convert (R2UnitsCache *cache, const R2Config *config, const float *padded_power,
    double factor, float *values)
{
  const R2Settings *s = &config->settings;
  const R2RowKernels *kernels = r2_row_kernels (config->cpu);

  if (cache->factor != factor)
    *cache = (R2UnitsCache){ factor, term_for (s->units, factor * config->gain) };
  if (s->units == R2_UNITS_DB)
    kernels->decibels (padded_power, s->bands, cache->term, r2_units_floor (s, s->auto_gain_db),
        false, values);
  else if (s->units == R2_UNITS_LN)
    kernels->logarithms (padded_power, s->bands, cache->term, r2_units_floor (s, s->auto_gain_db),
        values);
  else if (kernels->linear (padded_power, s->bands, cache->term, s->units == R2_UNITS_AMPLITUDE,
               values))
    return R2_NOTICE_SATURATED;
  return 0;
}

double
r2_digital_decibels_of (const R2Config *config, double power)
{
  double floor_db = config->settings.threshold_db;

  return power > 0 ? fmax (10 * log10 (power), floor_db) : floor_db;
}

double
r2_decibels_of (const R2Config *config, double power)
{
  return r2_digital_decibels_of (config, power * config->gain);
}

double
r2_units_of (const R2Config *config, double power)
{
  const R2Settings *s = &config->settings;

  if (s->units == R2_UNITS_DB)
    return r2_decibels_of (config, power);
  power *= config->gain;
  if (s->units == R2_UNITS_LN)
    return log (fmax (power, FLT_EPSILON));
  return s->units == R2_UNITS_AMPLITUDE ? sqrt (power) : power;
}
