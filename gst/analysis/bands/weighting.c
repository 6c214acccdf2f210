/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "weighting.h"

#include <math.h>

/* The standard's pole frequencies. */
#define LOW_POLE_HZ 20.598997
#define A_LOWER_POLE_HZ 107.65265
#define A_UPPER_POLE_HZ 737.86223
#define HIGH_POLE_HZ 12194.217

static double complex
low_pass (double hz, double pole_hz)
{
  return (pole_hz - I * hz) * (pole_hz / (hz * hz + pole_hz * pole_hz));
}

static double complex
response (R2Weighting weighting, double hz)
{
  double complex c = (1 - low_pass (hz, LOW_POLE_HZ)) * low_pass (hz, HIGH_POLE_HZ);

  if (weighting == R2_WEIGHTING_C)
    return c * c;
  return c * c * (1 - low_pass (hz, A_LOWER_POLE_HZ)) * (1 - low_pass (hz, A_UPPER_POLE_HZ));
}

static double
power_of (double complex z)
{
  return creal (z) * creal (z) + cimag (z) * cimag (z);
}

double complex
r2_weighting_filter (R2Weighting weighting, double hz)
{
  return response (weighting, hz) / sqrt (power_of (response (weighting, 1000)));
}

double
r2_weighting_gain (const R2Settings *settings, double hz, double lowest_hz)
{
  double gain = r2_calibration_gain (settings->calibration, hz);

  if (settings->weighting != R2_WEIGHTING_NONE)
    gain *= power_of (r2_weighting_filter (settings->weighting, hz));
  if (settings->tilt_db_per_octave != 0)
    gain *= pow (10, settings->tilt_db_per_octave / 10 * log2 (fmax (hz, lowest_hz) / 1000));
  return gain;
}
