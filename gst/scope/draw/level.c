/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "level.h"

#include <math.h>

typedef struct {
  guint first, count;
  /* If `count` is 0: how far the pixel lies from level `first` to the next. */
  float fraction;
} Tap;

struct R2Resampler {
  size_t pixels;
  Tap taps[];
};

void
r2_level_convert (const float *values, size_t count, R2Units units, R2Level *levels)
{
  float db_per_decade = units == R2_UNITS_POWER ? 10 : 20;

  for (size_t i = 0; i < count; i++) {
    float db = values[i];

    if (units == R2_UNITS_LN)
      db = CLAMP (db, -R2_LEVEL_LIMIT_DB, R2_LEVEL_LIMIT_DB) * (float) (10 / G_LN10);
    else if (units != R2_UNITS_DB)
      db = db > 0 ? db_per_decade * log10f (db) : -R2_LEVEL_LIMIT_DB;
    levels[i] =
        (R2Level) lrintf (CLAMP (db, -R2_LEVEL_LIMIT_DB, R2_LEVEL_LIMIT_DB) * R2_LEVELS_PER_DB);
  }
}

void
r2_level_clear (R2Level *levels, size_t count)
{
  for (size_t i = 0; i < count; i++)
    levels[i] = R2_NO_LEVEL;
}

void
r2_level_raise (R2Level *held, const R2Level *levels, size_t count)
{
  for (size_t i = 0; i < count; i++)
    held[i] = (R2Level) MAX (held[i], levels[i]);
}

R2Resampler *
r2_resampler_new (size_t levels, double from, double to, size_t pixels)
{
  R2Resampler *resampler = g_malloc (sizeof *resampler + pixels * sizeof (Tap));
  double step = (to - from) / (double) pixels;
  double last = (double) levels - 1;

  resampler->pixels = pixels;
  for (size_t i = 0; i < pixels; i++) {
    double low = from + (double) i * step;
    double high = from + (double) (i + 1) * step;
    double centre = CLAMP (low + step / 2, 0, last);
    /* The outer pixels also take whatever lies beyond them. */
    double first = i == 0 ? 0 : CLAMP (ceil (low), 0, last + 1);
    double end = i == pixels - 1 ? last + 1 : CLAMP (ceil (high), 0, last + 1);

    if (end > first)
      resampler->taps[i] = (Tap){ (guint) first, (guint) (end - first), 0 };
    else
      resampler->taps[i] =
          (Tap){ (guint) centre, centre == last, (float) (centre - floor (centre)) };
  }
  return resampler;
}

R2Resampler *
r2_resampler_new_whole (size_t levels, size_t pixels)
{
  return r2_resampler_new (levels, -0.5, (double) levels - 0.5, pixels);
}

static R2Level
interpolate (R2Level a, R2Level b, float fraction)
{
  if (a == R2_NO_LEVEL || b == R2_NO_LEVEL)
    return (R2Level) (fraction < 0.5F ? a : b);
  return (R2Level) lrintf ((float) a + fraction * (float) (b - a));
}

void
r2_resampler_apply (const R2Resampler *resampler, const R2Level *levels, R2Level *pixels)
{
  for (size_t i = 0; i < resampler->pixels; i++) {
    const Tap *tap = &resampler->taps[i];
    const R2Level *from = levels + tap->first;
    R2Level level = from[0];

    if (tap->count == 0)
      level = interpolate (from[0], from[1], tap->fraction);
    for (guint k = 1; k < tap->count; k++)
      level = (R2Level) MAX (level, from[k]);
    pixels[i] = level;
  }
}
