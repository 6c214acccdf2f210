/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `level`, and the two measures of the peak. The engine has done their work. */
#include "meter.h"

#include "analysis/bands/units.h"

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

/* The bands need no meter. */
const R2Family r2_family_spectrum = { .size = 0 };
const R2Family r2_family_level = { .size = sizeof (R2Meter), .observe = observe_level };
const R2Family r2_family_peak = {
  .size = sizeof (R2Meter), .observe = observe_peak, .observes_peak = TRUE
};
