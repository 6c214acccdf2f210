/* What to analyse: the settings as a user gives them, and as they work out for one stream. */
#pragma once

#include "fft.h"
#include "scale.h"
#include "window.h"

#include <glib.h>

#define R2_MAX_FRAME_SIZE (1 << 20)
#define R2_NS_PER_SECOND G_GUINT64_CONSTANT (1000000000)

typedef enum {
  R2_AVERAGING_MEAN,
  R2_AVERAGING_MAX
} R2Averaging;

typedef enum {
  R2_NORMALIZATION_FULL_SCALE,
  R2_NORMALIZATION_DENSITY,
  R2_NORMALIZATION_NONE
} R2Normalization;

typedef enum {
  R2_UNITS_POWER,
  R2_UNITS_AMPLITUDE,
  R2_UNITS_DB
} R2Units;

typedef enum {
  R2_WEIGHTING_NONE,
  R2_WEIGHTING_A,
  R2_WEIGHTING_C
} R2Weighting;

/* Each is the radix2spectrum property of the like name. */
typedef struct {
  guint frame_samples;
  guint fft_samples;
  guint hop_samples;
  R2Window window;
  double kaiser_beta;
  guint64 interval_ns;
  R2Averaging averaging;
  gboolean pad_tail;
  gboolean multi_channel;
  R2Normalization normalization;
  R2Units units;
  int threshold_db;
  R2Precision precision;
  guint bands;
  R2ScaleType band_scale;
  guint bands_per_octave;
  double min_hz;
  double max_hz;
  R2Weighting weighting;
  guint64 attack_ns;
  guint64 release_ns;
  gboolean phase;
} R2Settings;

typedef struct {
  /* With every automatic value worked out. */
  R2Settings settings;
  guint rate;
  /* Analysed channels: 1 when they are mixed. */
  guint channels;
  size_t bins;
  /* The bins within the frequency range, or the nearest if there are none. */
  size_t first_bin, last_bin;
  /* The output is those bins, not bands formed from them. */
  gboolean plain_bins;
  R2Scale scale;
  R2Cpu cpu;
} R2Config;

#define R2_ERROR (r2_error_quark ())
GQuark r2_error_quark (void);

typedef enum {
  R2_ERROR_SETTINGS,
  R2_ERROR_MEMORY
} R2Error;

/* Fails if the settings contradict each other or need too much memory. `bytes_per_value` is what
 * the caller needs to deliver one output value. */
gboolean r2_config_resolve (R2Config *config, const R2Settings *settings, guint rate,
    guint stream_channels, size_t bytes_per_value, GError **error);

/* Whether both have the same framing and shape, so that a run can go on from one to the other. */
gboolean r2_config_continues (const R2Config *a, const R2Config *b);

/* The longest that a result can come after its own timestamp. */
guint64 r2_config_delay_ns (const R2Config *config);

/* Fails if `bytes` is over the limit on working memory, blaming the properties in `culprits`. */
gboolean r2_check_memory (double bytes, GError **error, const char *culprits, ...)
    G_GNUC_PRINTF (3, 4);

/* Sets `error` for an allocation that failed, and returns FALSE. */
gboolean r2_out_of_memory (GError **error);

/* Rounded down, exactly. */
static inline guint64
r2_samples_to_ns (guint64 samples, guint rate)
{
  return samples / rate * R2_NS_PER_SECOND + samples % rate * R2_NS_PER_SECOND / rate;
}

/* Rounded down, exactly; saturates. */
static inline guint64
r2_ns_to_samples (guint64 ns, guint rate)
{
  if (ns / R2_NS_PER_SECOND >= G_MAXUINT64 / rate - 1)
    return G_MAXUINT64 - 1;
  return ns / R2_NS_PER_SECOND * rate + ns % R2_NS_PER_SECOND * rate / R2_NS_PER_SECOND;
}

static inline double
r2_config_bin_hz (const R2Config *config, size_t bin)
{
  return (double) bin * config->rate / config->settings.fft_samples;
}
