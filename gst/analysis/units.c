#include "units.h"
#include "notice.h"
#include "rows.h"

#include <math.h>

guint
r2_units_convert (const R2Config *config, const float *padded_power, double factor, float *values)
{
  const R2Settings *s = &config->settings;
  const R2RowKernels *kernels = r2_row_kernels (config->cpu);

  factor *= config->gain;
  if (s->units == R2_UNITS_DB)
    kernels->decibels (padded_power, s->bands, (float) (10 * log10 (factor)),
        (float) s->threshold_db, false, values);
  else if (s->units == R2_UNITS_LN)
    kernels->logarithms (padded_power, s->bands, (float) log (factor), logf (FLT_EPSILON), values);
  else if (kernels->linear (padded_power, s->bands, (float) fmin (sqrt (factor), FLT_MAX),
               s->units == R2_UNITS_AMPLITUDE, values))
    return R2_NOTICE_SATURATED;
  return 0;
}

double
r2_units_of (const R2Config *config, double power)
{
  const R2Settings *s = &config->settings;

  power *= config->gain;
  if (s->units == R2_UNITS_DB)
    return power > 0 ? fmax (10 * log10 (power), s->threshold_db) : s->threshold_db;
  if (s->units == R2_UNITS_LN)
    return log (fmax (power, FLT_EPSILON));
  return s->units == R2_UNITS_AMPLITUDE ? sqrt (power) : power;
}
