/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `level`, and the two measures of the peak. The engine has done their work. */
#include "families.h"

#include "analysis/bands/units.h"

static R2Needs
needs (const R2Config *config)
{
  return (R2Needs){ 0 };
}

static void
observe_level (R2Meter *meter, const R2Bins *bins, double *values)
{
  values[R2_LEVEL] = r2_decibels_of (meter->config, bins->total);
}

static void
observe_peak (R2Meter *meter, const R2Bins *bins, double *values)
{
  values[R2_PEAK_FREQUENCY] = bins->peak_hz;
  values[R2_PEAK_MAGNITUDE] = bins->peak_magnitude;
}

const R2Family r2_family_level = { sizeof (R2Meter), needs, .observe = observe_level };
const R2Family r2_family_peak = { sizeof (R2Meter), needs, .observe = observe_peak };
