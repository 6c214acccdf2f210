/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "changes.h"

#define DIFFERS(field) (a->field != b->field)

/* A setting that is not named here either counts by what it works out to, as `bands` does by the
 * scale, or has no state built on it, as `window` has not. */
guint
r2_config_changes (const R2Config *a, const R2Config *b)
{
  guint changes = 0;

  if (DIFFERS (rate) || DIFFERS (stream_channels) || DIFFERS (settings.channel) ||
      DIFFERS (settings.surround_channels) || DIFFERS (settings.lfe_channels))
    return R2_CHANGE_ALL;
  if (DIFFERS (inputs) || DIFFERS (channels) || DIFFERS (is_side))
    changes |= R2_CHANGE_MIX;
  if (DIFFERS (channels))
    changes |= R2_CHANGE_ROWS;
  if (DIFFERS (settings.interval_ns))
    changes |= R2_CHANGE_INTERVAL;
  if (!r2_measures_equal (a->settings.measures, b->settings.measures) ||
      DIFFERS (settings.ignores_bins))
    changes |= R2_CHANGE_MEASURES;
  if (DIFFERS (settings.frame_samples) || DIFFERS (settings.fft_samples) ||
      DIFFERS (settings.hop_samples) || DIFFERS (settings.edges) ||
      (r2_config_is_multiresolution (a) &&
          (DIFFERS (settings.low_latency) ||
              r2_config_frame_limit (a) != r2_config_frame_limit (b))))
    changes |= R2_CHANGE_FRAMES;
  if (DIFFERS (plain_bins) || !r2_scale_equal (&a->scale, &b->scale))
    changes |= R2_CHANGE_BANDS;
  if (DIFFERS (low_hz) || DIFFERS (high_hz))
    changes |= R2_CHANGE_RANGE;
  if (DIFFERS (settings.precision))
    changes |= R2_CHANGE_PRECISION;
  if (DIFFERS (settings.calibration))
    changes |= R2_CHANGE_CALIBRATION;
  if (DIFFERS (settings.normalization) || DIFFERS (settings.gain_db))
    changes |= R2_CHANGE_REFERENCE;
  if (DIFFERS (settings.units))
    changes |= R2_CHANGE_UNITS;
  return changes;
}
