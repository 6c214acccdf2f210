/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "autogain.h"
#include "units.h"
#include "weighting.h"

#include "analysis/settings/clock.h"

#include <math.h>

#define TARGET_DB (-10)
#define SLICE_SECONDS 0.5
#define RISE_DB_PER_SECOND 6
/* In dBFS. No band of 16-bit dither reaches it. */
#define SILENT_DB (-95)

static double
to_db (R2Units units, double value)
{
  if (units == R2_UNITS_DB || units == R2_UNITS_LN)
    return units == R2_UNITS_DB ? value : value * R2_DB_PER_E_FOLD;
  return (units == R2_UNITS_POWER ? 10 : 20) * log10 (value + DBL_MIN);
}

/* The most that silence can read in a band, with all that the settings add to it. */
static double
silent_db (const R2Config *config, guint band)
{
  const R2Settings *s = &config->settings;
  double frame = s->frame_samples ? s->frame_samples : r2_config_frame_limit (config);
  double gain = config->gain, greatest_weight = 1;

  /* Under a Hann window, a full-scale sine has a magnitude of a quarter of the frame. */
  if (s->normalization == R2_NORMALIZATION_NONE)
    gain *= frame * frame / 16;
  for (int side = -1; side <= 1 && !r2_weighting_is_flat (s); side += 2)
    greatest_weight = fmax (greatest_weight,
        r2_weighting_gain (s, fmax (r2_scale_hz (&config->scale, band + side / 2.), 0),
            config->rate / fmax (frame, s->fft_samples)));
  return SILENT_DB + 10 * log10 (gain * greatest_weight);
}

static void
follow (R2AutoGain *self, double loudest_db, double seconds, double most_db)
{
  gint64 slice = (gint64) (self->seconds / SLICE_SECONDS);
  gint64 last = (gint64) ((self->seconds += seconds) / SLICE_SECONDS);

  for (int i = 0; !self->has_had_sound && i < R2_AUTO_GAIN_SLICES; i++)
    self->loudest_db[i] = loudest_db;
  self->loudest_db[slice % R2_AUTO_GAIN_SLICES] =
      fmax (self->loudest_db[slice % R2_AUTO_GAIN_SLICES], loudest_db);
  for (slice = MAX (slice, last - R2_AUTO_GAIN_SLICES); slice < last;)
    self->loudest_db[++slice % R2_AUTO_GAIN_SLICES] = loudest_db;
  for (int i = 0; i < R2_AUTO_GAIN_SLICES; i++)
    loudest_db = fmax (loudest_db, self->loudest_db[i]);

  /* The first sound has nothing to rise from. */
  double allowed_db = self->has_had_sound ? self->gain_db + RISE_DB_PER_SECOND * seconds : most_db;

  self->gain_db = fmax (fmin (TARGET_DB - loudest_db, allowed_db), 0);
  self->has_had_sound = TRUE;
}

double
r2_auto_gain_apply (R2AutoGain *self, const R2Config *config, guint64 duration_ns, float *values)
{
  const R2Settings *s = &config->settings;
  size_t count = (size_t) config->channels * config->bands;
  gboolean is_logarithmic = s->units == R2_UNITS_DB || s->units == R2_UNITS_LN;
  float floor = is_logarithmic ? r2_units_floor (s, 0) : 0;
  size_t at = 0;

  for (size_t i = 0; i < count; i++)
    at = values[i] > values[at] ? i : at;

  float loudest = values[at];

  if (to_db (s->units, loudest) > silent_db (config, at % config->bands) &&
      (!is_logarithmic || loudest > r2_units_floor (s, s->auto_gain_db)))
    follow (self, to_db (s->units, loudest), (double) duration_ns / R2_NS_PER_SECOND,
        s->auto_gain_db);
  self->gain_db = fmin (self->gain_db, s->auto_gain_db);

  float term = is_logarithmic ? (float) (self->gain_db / to_db (s->units, 1)) : 0;
  float factor = is_logarithmic ? 1 : (float) pow (10, self->gain_db / to_db (s->units, 10));

  for (size_t i = 0; i < count; i++)
    values[i] = MAX (values[i] * factor + term, floor);
  return self->gain_db;
}
