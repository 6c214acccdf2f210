/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "path.h"

#include "analysis/bands/units.h"

static double
peak_hz (const R2Config *config, R2Peak peak)
{
  return CLAMP (peak.bin * r2_config_bin_hz (config, 1), config->settings.min_hz,
      config->settings.max_hz);
}

void
r2_path_inspect (R2Path *path, guint channel, const float *padded_power, double factor,
    R2Peak *strongest, R2Result *result, R2Observer *observer)
{
  const R2Config *config = path->config;
  R2Peak peak = result->want_peak || (observer && observer->wants_peak)
      ? r2_levels_find_peak (path->levels, padded_power, factor)
      : (R2Peak){ 0, -1 };

  if (observer) {
    R2Bins bins = { .channel = channel,
      .peak_hz = peak_hz (config, peak),
      .peak_magnitude = observer->wants_peak ? r2_units_of (config, peak.power) : 0 };

    r2_levels_describe (path->levels, padded_power, factor, &bins);
    observer->observe (observer, &bins);
  }
  if (result->want_peak && (channel == 0 || peak.power > strongest->power)) {
    *strongest = peak;
    result->peak_hz = peak_hz (config, peak);
    result->peak_magnitude = r2_units_of (config, peak.power);
  }
}
