/* The settings as they work out for one stream. */
#pragma once

#include "settings.h"

typedef struct {
  /* With every automatic value worked out. */
  R2Settings settings;
  guint rate;
  /* Channels that are transformed, and channels of output: 1 once they are mixed. */
  guint inputs, channels;
  size_t bins;
  /* The bins within the frequency range, or the nearest if there are none. */
  size_t first_bin, last_bin;
  /* The output is those bins, not bands formed from them. */
  gboolean plain_bins;
  R2Scale scale;
  /* `gain`, as a factor on power. */
  double gain;
  R2Cpu cpu;
} R2Config;

/* Fails if the settings contradict each other. */
gboolean r2_config_resolve (R2Config *config, const R2Settings *settings, guint rate,
    guint stream_channels, GError **error);

/* Whether both have the same framing and shape, so that a run can go on from one to the other. */
gboolean r2_config_continues (const R2Config *a, const R2Config *b);

/* The longest that a result can come after its own timestamp. An interval of over a minute is a
 * summary, for which nothing should wait, and does not count. */
guint64 r2_config_delay_ns (const R2Config *config);

static inline double
r2_config_bin_hz (const R2Config *config, size_t bin)
{
  return (double) bin * config->rate / config->settings.fft_samples;
}
