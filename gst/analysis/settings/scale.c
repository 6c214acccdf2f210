/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scale.h"

#include <math.h>

/* Slaney's mel scale is linear to 1 kHz, then rises by a factor of 6.4 in 27 mels. */
#define SLANEY_KNEE_HZ 1000.
#define SLANEY_KNEE_MEL 15.
#define SLANEY_LOG_STEP (log (6.4) / 27)

/* IEC 61260-1 counts from 1 kHz, in "octaves" of 10^0.3. */
#define REFERENCE_HZ 1000.
#define DECADES_PER_OCTAVE 0.3

/* In semitones: a frequency that names a note selects it, though it is rounded. */
#define NOTE_SLACK 0.1

static double
warp (R2ScaleType type, double hz)
{
  switch (type) {
    case R2_SCALE_LOG:
    case R2_SCALE_OCTAVE:
      return log10 (hz / REFERENCE_HZ) / DECADES_PER_OCTAVE;
    case R2_SCALE_MEL:
      if (hz < SLANEY_KNEE_HZ)
        return hz * SLANEY_KNEE_MEL / SLANEY_KNEE_HZ;
      return SLANEY_KNEE_MEL + log (hz / SLANEY_KNEE_HZ) / SLANEY_LOG_STEP;
      /* Kaldi's 1127 ln (1 + f / 700) differs only by a factor, which changes no filter. */
    case R2_SCALE_MEL_KALDI:
    case R2_SCALE_MEL_HTK:
      return 2595 * log10 (1 + hz / 700);
    case R2_SCALE_NOTE:
      return 12 * log2 (hz / R2_A4_HZ);
    default:
      return hz;
  }
}

static double
unwarp (R2ScaleType type, double value)
{
  switch (type) {
    case R2_SCALE_LOG:
    case R2_SCALE_OCTAVE:
      return REFERENCE_HZ * pow (10, value * DECADES_PER_OCTAVE);
    case R2_SCALE_MEL:
      if (value < SLANEY_KNEE_MEL)
        return value * SLANEY_KNEE_HZ / SLANEY_KNEE_MEL;
      return SLANEY_KNEE_HZ * exp ((value - SLANEY_KNEE_MEL) * SLANEY_LOG_STEP);
    case R2_SCALE_MEL_KALDI:
    case R2_SCALE_MEL_HTK:
      return 700 * (pow (10, value / 2595) - 1);
    case R2_SCALE_NOTE:
      return R2_A4_HZ * exp2 (value / 12);
    default:
      return value;
  }
}

/* The rounded frequency that a band is known by, such as 20 Hz for 19.95 Hz. */
static double
nominal_hz (double exact_hz, guint bands_per_octave)
{
  static const double preferred[] = { 1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8, 10 };
  double decade = pow (10, floor (log10 (exact_hz)));
  double leading = exact_hz / decade;
  double places = bands_per_octave == 2 || leading < 5 ? 100 : 10;

  if (bands_per_octave == 1 || bands_per_octave == 3)
    return preferred[lround (10 * log10 (leading))] * decade;
  return round (leading * places) / places * decade;
}

static R2Scale
make_octaves (guint per_octave, double min_hz, double max_hz)
{
  R2Scale scale = { R2_SCALE_OCTAVE, 0, 0, 1. / per_octave, 0 };
  /* With an even count, 1 kHz is an edge and not a centre. */
  double shift = per_octave % 2 ? 0 : 0.5;
  long last = lround ((warp (scale.type, max_hz) + 1) * per_octave);

  for (long i = lround ((warp (scale.type, min_hz) - 1) * per_octave); i <= last; i++) {
    double octaves = ((double) i + shift) / per_octave;
    double hz = nominal_hz (unwarp (scale.type, octaves), per_octave);

    if (hz >= min_hz * (1 - 1e-9) && hz <= max_hz * (1 + 1e-9) && scale.bands++ == 0)
      scale.origin = octaves;
  }
  return scale;
}

static R2Scale
make_notes (double min_hz, double max_hz, double reference_hz)
{
  double tuning = warp (R2_SCALE_NOTE, reference_hz);
  double first = ceil (warp (R2_SCALE_NOTE, min_hz) - tuning - NOTE_SLACK);
  double last = floor (warp (R2_SCALE_NOTE, max_hz) - tuning + NOTE_SLACK);

  return (R2Scale){ R2_SCALE_NOTE, (guint) fmax (0, last - first + 1), first, 1, tuning };
}

R2Scale
r2_scale_make (R2ScaleType type, guint bands, guint bands_per_octave, double min_hz, double max_hz,
    double reference_hz)
{
  if (type == R2_SCALE_OCTAVE)
    return make_octaves (bands_per_octave, min_hz, max_hz);
  if (type == R2_SCALE_NOTE)
    return make_notes (min_hz, max_hz, reference_hz);

  /* How far the outer centres lie inside the range, in bands. */
  double inset = r2_scale_is_mel (type) ? 1 : type == R2_SCALE_LOG || bands == 1 ? 0.5 : 0;
  double low = warp (type, min_hz);
  double step = (warp (type, max_hz) - low) / (bands - 1 + 2 * inset);

  return (R2Scale){ type, bands, low + inset * step, step, 0 };
}

gboolean
r2_scale_equal (const R2Scale *a, const R2Scale *b)
{
  return a->type == b->type && a->bands == b->bands && a->origin == b->origin &&
      a->step == b->step && a->tuning == b->tuning;
}

double
r2_scale_hz (const R2Scale *scale, double position)
{
  return unwarp (scale->type, scale->origin + scale->tuning + position * scale->step);
}

double
r2_scale_position (const R2Scale *scale, double hz)
{
  return (warp (scale->type, hz) - scale->tuning - scale->origin) / scale->step;
}
