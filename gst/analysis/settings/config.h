/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings as they work out for one stream. */
#pragma once

#include "settings.h"

#include <math.h>

/* A logarithmic range, unless it is set. */
#define R2_AUDIBLE_MIN_HZ 20
#define R2_AUDIBLE_MAX_HZ 20000

/* A crossfade's start and end, in bins; all zero for no fade. */
typedef struct {
  double from, to;
} R2Fade;

typedef struct {
  /* The settings, with every automatic value worked out. */
  R2Settings settings;
  guint rate;
  /* The stream's channels, those that are transformed, and those of output: 1 once they are mixed.
   */
  guint stream_channels, inputs, channels;
  /* The one input is half the difference of two channels. */
  gboolean is_side;
  /* Each channel of a result has this many bands, which may be none, and this many measures. */
  guint bands, measure_columns;
  size_t bins;
  /* The bins within the frequency range, or the nearest if there are none. */
  size_t first_bin, last_bin;
  /* The range as it was asked for, before it was fitted to bins or bands. */
  double low_hz, high_hz;
  /* The output is the bins in range, not bands formed from them. */
  gboolean plain_bins;
  R2Scale scale;
  /* Where bands take only a share of the bins: the share rises over one stretch, and falls over
   * another. */
  R2Fade fade_in, fade_out;
  /* `gain`, as a factor on power. */
  double gain;
  /* R2Notice bits: what these settings cannot do well. */
  guint notices;
  R2Cpu cpu;
} R2Config;

/* Fails if the settings contradict each other. */
gboolean r2_config_resolve (R2Config *config, const R2Settings *settings, guint rate,
    guint stream_channels, GError **error);

/* Two of r2_config_resolve()'s checks: what a setting would have to be for frame-size=0, or NULL if
 * all are that; and whether the frequency range holds anything. */
const char *r2_settings_multiresolution_conflict (const R2Settings *s, guint rate);
gboolean r2_settings_have_range (const R2Settings *s, guint rate);

/* A max-frequency at which no third-octave reaches past Nyquist. */
static inline guint
r2_whole_octaves_hz (guint rate)
{
  return (guint) MIN ((guint64) rate * 4 / 9, R2_AUDIBLE_MAX_HZ);
}

/* The power-of-two frame that is nearest to a length. */
static inline guint
r2_frame_near (double samples)
{
  return (guint) CLAMP (exp2 (round (log2 (samples))), 2, R2_MAX_FRAME_SIZE);
}

/* The longest power-of-two frame that max-frame-duration allows. */
guint r2_config_frame_limit (const R2Config *config);

/* With frame-size=0 there are no bins, but each of resolutions.h has a configuration of its own
 * that has. */
static inline gboolean
r2_config_is_multiresolution (const R2Config *config)
{
  return config->settings.frame_samples == 0;
}

/* Results are spans of time, and no frames are made. */
static inline gboolean
r2_config_is_frameless (const R2Config *config)
{
  return config->settings.ignores_bins && config->settings.interval_ns > 0;
}

/* The floats in all of a result's channels, with their measures. */
static inline size_t
r2_config_result_floats (const R2Config *config)
{
  return (size_t) config->channels * (config->bands + config->measure_columns) *
      r2_floats_per_value (config->settings.units);
}

static inline double
r2_config_bin_hz (const R2Config *config, size_t bin)
{
  return (double) bin * config->rate / config->settings.fft_samples;
}
