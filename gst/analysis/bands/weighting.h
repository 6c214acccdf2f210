/* Weights on frequency: A and C of IEC 61672-1, and a tilt. */
#pragma once

#include "analysis/settings/settings.h"

static inline gboolean
r2_weighting_is_flat (const R2Settings *settings)
{
  return settings->weighting == R2_WEIGHTING_NONE && settings->tilt_db_per_octave == 0;
}

/* The factor on power at `hz`; 1 at 1 kHz. The tilt goes no lower than `lowest_hz`. */
double r2_weighting_gain (const R2Settings *settings, double hz, double lowest_hz);
