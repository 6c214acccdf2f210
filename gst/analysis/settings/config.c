/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"
#include "clock.h"
#include "error.h"
#include "notice.h"

#include <math.h>

#define DEFAULT_MULTIRESOLUTION_HOP 512
/* An octave band that spans fewer of a frame's bins is far from its standard shape. */
#define FEWEST_BINS_PER_BAND 3
#define A0_HZ 27.5
#define C8_HZ 4186.01
#define DEFAULT_LOG_BANDS 64
#define DEFAULT_MEL_BANDS 128
/* A frequency that names a bin must select it, however the division rounds. */
#define BIN_SLACK 1e-7
/* With edges=predict, each end of a run costs about this many frames at the most. */
#define MOST_PREDICTED_OVERLAP 1024
/* At very low rates, ordinary times are shorter than a sample too. */
#define LONGEST_TINY_NS 1000000

const char *
r2_settings_multiresolution_conflict (const R2Settings *s, guint rate)
{
  if (!r2_scale_is_logarithmic (s->band_scale))
    return "band-scale must be log, octave or note";
  if (s->fft_samples != 0)
    return "fft-size must be 0";
  if (s->edges != R2_EDGES_INSIDE)
    return "edges must be inside";
  if (s->pre_emphasis != 0)
    return "pre-emphasis must be 0";
  if (s->window != R2_WINDOW_HANN)
    return "window must be hann";
  if (s->normalization == R2_NORMALIZATION_NONE)
    return "normalization must be full-scale or density";
  if (s->phase)
    return "message-phase must be false";
  if (s->max_frame_ns && r2_ns_to_samples (s->max_frame_ns, rate) < R2_SHORTEST_FRAME)
    return "max-frame-duration must be 0, or hold " G_STRINGIFY (R2_SHORTEST_FRAME) " samples";
  return NULL;
}

/* What a setting would have to be for units=complex, or NULL if all are that. */
static const char *
complex_conflict (const R2Settings *s)
{
  if (s->frame_samples == 0)
    return "frame-size must not be 0 (multi-resolution)";
  if (s->interval_ns != 0)
    return "interval must be 0";
  if (s->band_scale != R2_SCALE_LINEAR)
    return "band-scale must be linear";
  if (s->bands != 0)
    return "bands must be 0";
  if (s->edges == R2_EDGES_PREDICT)
    return "edges must not be predict";
  if (s->channel_mix == R2_MIX_POWER && !s->multi_channel)
    return "channel-mix must be samples or side";
  if (s->attack_ns != 0 || s->release_ns != 0)
    return "attack and release must be 0";
  if (s->auto_gain_db != 0)
    return "auto-gain must be 0";
  if (!r2_measures_equal (s->measures, R2_MEASURES (R2_SPECTRUM)))
    return "measures must be spectrum alone, with no extra-measures";
  return NULL;
}

static gboolean
check_units (const R2Settings *s, GError **error)
{
  const char *conflict = s->units == R2_UNITS_COMPLEX ? complex_conflict (s) : NULL;

  return !conflict ||
      r2_refuse (error, "With units=complex, a result is the bins of one frame, so %s", conflict);
}

static gboolean
resolve_framing (R2Config *config, GError **error)
{
  R2Settings *s = &config->settings;
  gboolean predicts = s->edges == R2_EDGES_PREDICT;

  if (r2_config_is_multiresolution (config)) {
    const char *conflict = r2_settings_multiresolution_conflict (s, config->rate);

    s->hop_samples = s->hop_samples ? s->hop_samples : DEFAULT_MULTIRESOLUTION_HOP;
    return !conflict || r2_refuse (error, "With frame-size=0 (multi-resolution), %s", conflict);
  }
  if (s->frame_samples == 1)
    return r2_refuse (error, "frame-size must be at least 2, or 0 for multi-resolution");

  if (s->fft_samples == 0)
    s->fft_samples = (guint) r2_next_power_of_two (s->frame_samples);
  if (s->fft_samples < s->frame_samples)
    return r2_refuse (error, "fft-size (%u) is below frame-size (%u): raise it, or set it to 0",
        s->fft_samples, s->frame_samples);
  if (s->hop_samples == 0) {
    guint64 most = s->interval_ns ? r2_ns_to_samples (s->interval_ns, config->rate) : G_MAXUINT;

    s->hop_samples = (guint) MAX (1, MIN (s->frame_samples / (predicts ? 4 : 2), most));
  }
  config->bins = s->fft_samples / 2 + 1;
  if (predicts &&
      (s->hop_samples > s->frame_samples / 2 ||
          (guint64) s->hop_samples * MOST_PREDICTED_OVERLAP < s->frame_samples))
    return r2_refuse (error,
        "With edges=predict, hop-size (%u) must be from 1/%d to half of frame-size (%u)",
        s->hop_samples, MOST_PREDICTED_OVERLAP, s->frame_samples);
  return !predicts || s->pre_emphasis == 0 ||
      r2_refuse (error, "With edges=predict, pre-emphasis must be 0");
}

static gboolean
has_plain_bins (const R2Settings *s)
{
  return s->band_scale == R2_SCALE_LINEAR && s->bands == 0;
}

static double
low_end_hz (const R2Settings *s)
{
  if (s->min_hz >= 0)
    return s->min_hz;
  if (s->band_scale == R2_SCALE_NOTE)
    return A0_HZ * s->reference_hz / R2_A4_HZ;
  return r2_scale_is_logarithmic (s->band_scale) || s->band_scale == R2_SCALE_MEL_KALDI
      ? R2_AUDIBLE_MIN_HZ
      : 0;
}

static double
high_end_hz (const R2Settings *s, guint rate)
{
  double automatic_hz = s->band_scale == R2_SCALE_NOTE ? C8_HZ * s->reference_hz / R2_A4_HZ
      : r2_scale_is_logarithmic (s->band_scale)        ? R2_AUDIBLE_MAX_HZ
                                                       : INFINITY;

  return fmin (s->max_hz < 0 ? automatic_hz : s->max_hz, rate / 2.);
}

/* Bins and standard bands are picked from fixed centres, so a single frequency is a range. */
gboolean
r2_settings_have_range (const R2Settings *s, guint rate)
{
  return high_end_hz (s, rate) - low_end_hz (s) >=
      (has_plain_bins (s) || r2_scale_is_standard (s->band_scale) ? 0 : R2_SCALE_LEAST_HZ);
}

static gboolean
resolve_range (R2Config *config, GError **error)
{
  R2Settings *s = &config->settings;

  config->low_hz = s->min_hz = low_end_hz (s);
  config->high_hz = s->max_hz = high_end_hz (s, config->rate);
  if (!r2_settings_have_range (s, config->rate))
    return r2_refuse (error,
        "min-frequency (%g Hz) must be below max-frequency (%g Hz; Nyquist is %g Hz)", s->min_hz,
        s->max_hz, config->rate / 2.);
  if (r2_scale_is_logarithmic (s->band_scale) && s->min_hz < R2_SCALE_LEAST_HZ)
    return r2_refuse (error,
        "min-frequency (%g Hz) must be at least %g Hz for band-scale log, octave or note",
        s->min_hz, R2_SCALE_LEAST_HZ);
  return TRUE;
}

static gboolean
resolve_bins (R2Config *config, GError **error)
{
  const R2Settings *s = &config->settings;
  double spacing_hz = r2_config_bin_hz (config, 1);

  config->first_bin = (size_t) ceil (s->min_hz / spacing_hz - BIN_SLACK);
  config->last_bin = MIN ((size_t) floor (s->max_hz / spacing_hz + BIN_SLACK), config->bins - 1);
  if (config->first_bin <= config->last_bin)
    return TRUE;
  if (config->plain_bins && !s->ignores_bins)
    return r2_refuse (error,
        "No bin lies from min-frequency (%g Hz) to max-frequency (%g Hz): at fft-size %u they are "
        "%g Hz apart",
        s->min_hz, s->max_hz, s->fft_samples, spacing_hz);
  config->first_bin = config->last_bin =
      MIN ((size_t) round (s->min_hz / spacing_hz), config->bins - 1);
  return TRUE;
}

static gboolean
is_cut (const R2Config *config)
{
  return r2_scale_is_standard (config->scale.type) &&
      r2_scale_hz (&config->scale, config->scale.bands - 0.5) > config->rate / 2.;
}

static gboolean
is_too_coarse (const R2Config *config)
{
  const R2Settings *s = &config->settings;
  double width_hz = r2_scale_hz (&config->scale, 0.5) - r2_scale_hz (&config->scale, -0.5);
  double frame_samples = s->frame_samples ? s->frame_samples : r2_config_frame_limit (config);

  return s->band_scale == R2_SCALE_OCTAVE &&
      width_hz * frame_samples / config->rate < FEWEST_BINS_PER_BAND;
}

static gboolean
resolve_bands (R2Config *config, GError **error)
{
  R2Settings *s = &config->settings;

  if (config->plain_bins) {
    s->bands = (guint) (config->last_bin - config->first_bin + 1);
    s->min_hz = r2_config_bin_hz (config, config->first_bin);
    s->max_hz = r2_config_bin_hz (config, config->last_bin);
  } else if (s->bands == 0) {
    s->bands = s->band_scale == R2_SCALE_LOG ? DEFAULT_LOG_BANDS : DEFAULT_MEL_BANDS;
  }
  config->scale = r2_scale_make (s->band_scale, s->bands, s->bands_per_octave, s->min_hz, s->max_hz,
      s->reference_hz);
  /* A band that Nyquist cuts would read low. One of a third-octave or less is no great loss, but a
   * fixed frame's octave bands keep their count. */
  if (is_cut (config) && config->scale.bands > 1 &&
      (s->band_scale == R2_SCALE_NOTE ||
          (r2_config_is_multiresolution (config) && s->bands_per_octave >= 3))) {
    s->max_hz = r2_scale_hz (&config->scale, config->scale.bands - 1.5);
    config->scale.bands--;
  }
  s->bands = config->scale.bands;
  config->bands = r2_measures_have (s->measures, R2_SPECTRUM) ? s->bands : 0;
  config->notices |= config->bands == 0 ? 0
      : is_too_coarse (config)          ? R2_NOTICE_COARSE_OCTAVES
      : is_cut (config)                 ? R2_NOTICE_CUT_BAND
                                        : 0;
  if (s->bands == 0 && s->band_scale == R2_SCALE_NOTE)
    return r2_refuse (error, "No note lies from min-frequency (%g Hz) to max-frequency (%g Hz)",
        s->min_hz, s->max_hz);
  if (s->bands == 0)
    return r2_refuse (error,
        "With bands-per-octave %u, no band is centred from min-frequency (%g Hz) to max-frequency "
        "(%g Hz)",
        s->bands_per_octave, s->min_hz, s->max_hz);
  return TRUE;
}

static gboolean
resolve_channels (R2Config *config, GError **error)
{
  const R2Settings *s = &config->settings;
  gboolean side = config->is_side = s->channel_mix == R2_MIX_SIDE && !s->multi_channel;
  guint taken = s->channel < 0 ? config->stream_channels : 1;

  config->inputs = s->multi_channel || s->channel_mix == R2_MIX_POWER ? taken : 1;
  config->channels = s->multi_channel ? taken : 1;
  if (s->channel >= (int) config->stream_channels)
    return r2_refuse (error, "There is no channel %d: the audio has %u, counted from 0", s->channel,
        config->stream_channels);
  if (side && s->channel >= 0)
    return r2_refuse (error, "channel-mix=side needs two channels, so channel must be -1");
  return !side || taken > 1 ||
      r2_refuse (error, "channel-mix=side needs two channels, and the audio has one");
}

static gboolean
check_onset_range (const R2Config *config, GError **error)
{
  const R2Settings *s = &config->settings;
  double top_hz = fmin (config->rate / 2., R2_FLUX_HIGHEST_HZ);

  return (s->onset_min_hz < top_hz &&
             (s->onset_max_hz <= 0 || s->onset_min_hz < s->onset_max_hz)) ||
      r2_refuse (error,
          "onset-min-frequency (%g Hz) must be below onset-max-frequency (%g Hz), and below %g Hz",
          s->onset_min_hz, s->onset_max_hz, top_hz);
}

static gboolean
is_tiny (guint64 ns, guint rate)
{
  return ns > 0 && ns < MIN (R2_NS_PER_SECOND / rate, LONGEST_TINY_NS);
}

gboolean
r2_config_resolve (R2Config *config, const R2Settings *settings, guint rate, guint stream_channels,
    GError **error)
{
  *config = (R2Config){
    .settings = *settings,
    .rate = rate,
    .stream_channels = stream_channels,
    .measure_columns = r2_measures_count_columns (settings->measures),
    .plain_bins = has_plain_bins (settings),
    .gain = pow (10, settings->gain_db / 10),
    .cpu = r2_cpu_best (),
  };
  if (is_tiny (settings->interval_ns, rate) || is_tiny (settings->attack_ns, rate) ||
      is_tiny (settings->release_ns, rate))
    config->notices = R2_NOTICE_TINY_TIME;
  config->settings.remove_dc |= settings->null_dc;
  if (settings->calibration && settings->calibration->fault)
    return r2_refuse (error, "%s", settings->calibration->fault);
  if (r2_measures_are_empty (settings->measures))
    return r2_refuse (error,
        "measures is empty, and so is extra-measures: name spectrum, or any measure");
  return check_units (settings, error) && resolve_channels (config, error) &&
      resolve_framing (config, error) && resolve_range (config, error) &&
      check_onset_range (config, error) &&
      (r2_config_is_multiresolution (config) || resolve_bins (config, error)) &&
      resolve_bands (config, error);
}

guint
r2_config_frame_limit (const R2Config *config)
{
  guint64 max_ns = config->settings.max_frame_ns;
  guint64 samples =
      max_ns ? MIN (r2_ns_to_samples (max_ns, config->rate), R2_MAX_FRAME_SIZE) : R2_MAX_FRAME_SIZE;

  return (guint) r2_next_power_of_two (samples + 1) / 2;
}
