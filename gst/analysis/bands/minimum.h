/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For averaging=min: the least that each band has read in the frames of one result.
 *
 * The minimum is kept in output units. The least of each bin would not do: noise dips far lower in
 * a single bin than in any band. */
#pragma once

#include "analysis/settings/config.h"

typedef struct {
  /* Both rows have a value for every channel and band. The engine writes a frame's values to
   * `frame`. */
  float *frame, *least;
  size_t count;
  gboolean is_empty;
} R2Minimum;

/* Follows the configuration, whose settings were `old`. FALSE for lack of memory. */
gboolean r2_minimum_configure (R2Minimum *self, const R2Config *config, const R2Settings *old);
void r2_minimum_clear (R2Minimum *self);

void r2_minimum_add_frame (R2Minimum *self);
/* Replaces a result's values, if it has had a frame, and starts again. */
void r2_minimum_take (R2Minimum *self, float *magnitude);

static inline gboolean
r2_minimum_is_wanted (const R2Config *config)
{
  return config->settings.averaging == R2_AVERAGING_MIN && config->settings.interval_ns > 0 &&
      config->bands > 0;
}

static inline double
r2_minimum_footprint (const R2Config *config)
{
  return r2_minimum_is_wanted (config) ? 2. * sizeof (float) * config->channels * config->bands : 0;
}
