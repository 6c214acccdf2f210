#include "weighting.h"

#include <math.h>

/* The standard's pole frequencies. */
#define LOW_POLE_HZ 20.598997
#define A_LOWER_POLE_HZ 107.65265
#define A_UPPER_POLE_HZ 737.86223
#define HIGH_POLE_HZ 12194.217

/* The power that one pole lets through. With its arguments exchanged, it is a low-pass. */
static double
high_pass (double hz, double pole_hz)
{
  return hz * hz / (hz * hz + pole_hz * pole_hz);
}

static double
response (R2Weighting weighting, double hz)
{
  double c = high_pass (hz, LOW_POLE_HZ) * high_pass (HIGH_POLE_HZ, hz);

  if (weighting == R2_WEIGHTING_C)
    return c * c;
  return c * c * high_pass (hz, A_LOWER_POLE_HZ) * high_pass (hz, A_UPPER_POLE_HZ);
}

double
r2_weighting_gain (const R2Settings *settings, double hz, double lowest_hz)
{
  R2Weighting weighting = settings->weighting;
  double gain =
      weighting == R2_WEIGHTING_NONE ? 1 : response (weighting, hz) / response (weighting, 1000);

  if (settings->tilt_db_per_octave != 0)
    gain *= pow (10, settings->tilt_db_per_octave / 10 * log2 (fmax (hz, lowest_hz) / 1000));
  return gain;
}
