/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Automatic gain: lifts a result's bands, so that the loudest of the last seconds reads -10 dB. */
#pragma once

#include "analysis/settings/config.h"

#define R2_AUTO_GAIN_SLICES 8

/* The gain's state, which starts as zeros. Its time passes only while there is sound. */
typedef struct {
  gboolean has_had_sound;
  double gain_db, seconds;
  /* A ring of the loudest band in each slice of the time with sound. */
  double loudest_db[R2_AUTO_GAIN_SLICES];
} R2AutoGain;

/* The values come with a floor that is lower by `auto-gain`, and leave with their usual one.
 * Returns the dB that were added. */
double r2_auto_gain_apply (R2AutoGain *self, const R2Config *config, guint64 duration_ns,
    float *values);
