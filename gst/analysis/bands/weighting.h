/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Weights on frequency: A and C of IEC 61672-1, a tilt, and a microphone's calibration. */
#pragma once

#include "analysis/settings/settings.h"

#include <complex.h>

static inline gboolean
r2_weighting_is_flat (const R2Settings *settings)
{
  return settings->weighting == R2_WEIGHTING_NONE && settings->tilt_db_per_octave == 0 &&
      !settings->calibration;
}

/* The factor on power at `hz`. The tilt goes no lower than `lowest_hz`. */
double r2_weighting_gain (const R2Settings *settings, double hz, double lowest_hz);
/* The analogue filter of A or C, with its phase. It is 1 in size at 1 kHz. */
double complex r2_weighting_filter (R2Weighting weighting, double hz);
