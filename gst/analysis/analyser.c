#include "analyser.h"
#include "average.h"
#include "budget.h"
#include "clock.h"
#include "error.h"
#include "filterbank.h"
#include "framer.h"
#include "levels.h"
#include "rows.h"

#include <math.h>
#include <string.h>

typedef struct {
  guint64 samples;
  /* Where the next frame starts, and where the last one ended. */
  guint64 next_frame;
  guint64 covered;
  /* Where the result under way starts, and where the one after it does. */
  guint64 start_ns;
  guint64 next_start_ns;
  gboolean ready;
  gboolean finished;
  gboolean has_phase;
  /* The smoother holds the result that started at smoothed_ns. */
  gboolean smoothing;
  guint64 smoothed_ns;
} Run;

struct R2Analyser {
  R2Config config;
  Run run;
  guint notices;

  R2Framer *framer;
  R2Transform *transform;
  R2Average *average;
  R2Levels *levels;
  /* Per channel: whether the result under way holds a loud frame. */
  gboolean *attenuated;
  double *smoother;
  /* With phase only: the last frame's bins for each channel, and the phase of each value. */
  R2Rows last_bins;
  float *phase;
};

R2Analyser *
r2_analyser_new (void)
{
  return g_new0 (R2Analyser, 1);
}

static void
release_phase (R2Analyser *analyser)
{
  g_clear_pointer (&analyser->last_bins.data, r2_free);
  g_clear_pointer (&analyser->phase, r2_free);
  analyser->run.has_phase = FALSE;
}

static void
release (R2Analyser *analyser)
{
  g_clear_pointer (&analyser->framer, r2_framer_free);
  g_clear_pointer (&analyser->transform, r2_transform_free);
  g_clear_pointer (&analyser->average, r2_average_free);
  g_clear_pointer (&analyser->levels, r2_levels_free);
  g_clear_pointer (&analyser->attenuated, r2_free);
  g_clear_pointer (&analyser->smoother, r2_free);
  release_phase (analyser);
  *analyser = (R2Analyser){ 0 };
}

void
r2_analyser_free (R2Analyser *analyser)
{
  release (analyser);
  g_free (analyser);
}

/* Configuring */

static double
footprint (const R2Config *config, size_t bytes_per_value)
{
  const R2Settings *s = &config->settings;
  double bins = (double) config->bins;
  /* A value's smoother state, and its phase. */
  double per_value = (double) (bytes_per_value + sizeof (double) + sizeof (float));
  double per_channel = (double) r2_framer_footprint (s->frame_samples, s->precision) +
      (double) r2_average_footprint (config->bins) + per_value * s->bands +
      (s->phase ? 2 * bins * (double) r2_sample_bytes (s->precision) : 0);

  return config->channels * per_channel +
      (double) r2_transform_footprint (s->fft_samples, s->precision) + 2 * bins * sizeof (float) +
      (config->plain_bins ? 0 : r2_filterbank_footprint (s->bands, config->bins));
}

gboolean
r2_analyser_fits (const R2Config *config, size_t bytes_per_value, GError **error)
{
  const R2Settings *s = &config->settings;

  return r2_check_memory (footprint (config, bytes_per_value), error,
      "frame-size %u, fft-size %u and bands %u on %u channel(s)%s", s->frame_samples,
      s->fft_samples, s->bands, config->channels, s->multi_channel ? " (multi-channel)" : "");
}

static gboolean
make_framer (R2Analyser *analyser)
{
  const R2Settings *s = &analyser->config.settings;
  R2Framer *old = analyser->framer;

  analyser->framer = r2_framer_new (analyser->config.channels, s->frame_samples, s->precision);
  if (old && analyser->framer)
    r2_framer_adopt (analyser->framer, old);
  g_clear_pointer (&old, r2_framer_free);
  return analyser->framer != NULL;
}

static gboolean
make_run_state (R2Analyser *analyser)
{
  const R2Config *config = &analyser->config;

  analyser->average = r2_average_new (config->channels, config->bins, config->cpu);
  analyser->attenuated = r2_alloc (config->channels * sizeof (gboolean));
  analyser->smoother =
      r2_alloc (r2_row_stride ((size_t) config->channels * config->settings.bands) *
          sizeof (double));
  return analyser->average && analyser->attenuated && analyser->smoother && make_framer (analyser);
}

static gboolean
make_phase (R2Analyser *analyser)
{
  const R2Config *config = &analyser->config;
  size_t row_bytes = 2 * config->bins * r2_sample_bytes (config->settings.precision);

  analyser->last_bins = (R2Rows){ r2_alloc (config->channels * row_bytes), row_bytes,
    config->channels, config->settings.precision };
  analyser->phase = r2_alloc (sizeof (float) * config->channels * config->settings.bands);
  return analyser->last_bins.data && analyser->phase;
}

/* Makes whatever is missing, or no longer suits since the settings were `old`. */
static gboolean
make_stages (R2Analyser *analyser, const R2Settings *old)
{
  const R2Settings *s = &analyser->config.settings;

  if (analyser->framer ? s->precision != old->precision && !make_framer (analyser)
                       : !make_run_state (analyser))
    return FALSE;
  if (s->precision != old->precision || !s->phase)
    release_phase (analyser);
  if (s->phase && !analyser->phase && !make_phase (analyser))
    return FALSE;
  if (s->units != old->units || s->normalization != old->normalization)
    analyser->run.smoothing = FALSE;

  if (analyser->transform && !r2_transform_suits (analyser->transform, s))
    g_clear_pointer (&analyser->transform, r2_transform_free);
  if (!analyser->transform)
    analyser->transform = r2_transform_new (s, analyser->config.cpu);
  g_clear_pointer (&analyser->levels, r2_levels_free);
  if (analyser->transform)
    analyser->levels = r2_levels_new (&analyser->config, analyser->transform);
  return analyser->levels != NULL;
}

gboolean
r2_analyser_configure (R2Analyser *analyser, const R2Config *config, GError **error)
{
  R2Settings old = analyser->config.settings;

  if (!r2_config_continues (&analyser->config, config))
    release (analyser);
  analyser->config = *config;
  if (make_stages (analyser, &old))
    return TRUE;
  release (analyser);
  return r2_out_of_memory (error);
}

/* Frames */

/* The start of the result that a frame belongs to. Rounding down to nanoseconds first loses
 * nothing, since floor (floor (x) / n) = floor (x / n). */
static guint64
result_start_ns (const R2Config *config, guint64 frame_start)
{
  guint64 ns = r2_samples_to_ns (frame_start, config->rate);

  return config->settings.interval_ns ? ns - ns % config->settings.interval_ns : ns;
}

static void
transform_channel (R2Analyser *analyser, guint channel, R2Combine combine)
{
  R2Frame frame = r2_framer_frame (analyser->framer, channel);
  gboolean *attenuated = &analyser->attenuated[channel];

  if (!*attenuated && r2_transform_is_loud (analyser->transform, frame)) {
    r2_average_scale (analyser->average, channel, R2_ATTENUATION * R2_ATTENUATION);
    *attenuated = TRUE;
  }
  r2_transform_power (analyser->transform, frame, *attenuated, combine,
      r2_average_row (analyser->average, channel));
  /* The run may end at any time, so any frame may be its result's last. */
  if (analyser->phase)
    r2_transform_bins (analyser->transform, frame, *attenuated,
        r2_rows_get (&analyser->last_bins, channel));
}

static void
analyse_frame (R2Analyser *analyser)
{
  const R2Config *config = &analyser->config;
  const R2Settings *s = &config->settings;
  R2Combine combine = r2_average_begin_frame (analyser->average, s->averaging);
  Run *run = &analyser->run;

  for (guint channel = 0; channel < config->channels; channel++)
    transform_channel (analyser, channel, combine);
  r2_framer_drop (analyser->framer, s->hop_samples);

  run->has_phase = s->phase;
  run->covered = run->next_frame + s->frame_samples;
  run->next_frame += s->hop_samples;
  run->start_ns = run->next_start_ns;
  run->next_start_ns = result_start_ns (config, run->next_frame);
  run->ready = s->interval_ns == 0 || run->next_start_ns != run->start_ns;
}

size_t
r2_analyser_feed (R2Analyser *analyser, R2Source *source, size_t offset, size_t count)
{
  unsigned long mode = r2_denormals_off ();
  Run *run = &analyser->run;
  size_t done = 0;

  while (done < count && !run->ready) {
    gboolean between_frames = run->samples < run->next_frame;
    guint64 wanted =
        between_frames ? run->next_frame - run->samples : r2_framer_room (analyser->framer);
    size_t step = MIN (wanted, count - done);

    if (!between_frames)
      analyser->notices |= r2_framer_append (analyser->framer, source, offset + done, step);
    run->samples += step;
    done += step;
    if (!between_frames && step == wanted)
      analyse_frame (analyser);
  }
  r2_denormals_restore (mode);
  return done;
}

void
r2_analyser_finish (R2Analyser *analyser)
{
  Run *run = &analyser->run;

  if (analyser->config.settings.pad_tail && run->samples > MAX (run->covered, run->next_frame)) {
    unsigned long mode = r2_denormals_off ();

    r2_framer_pad (analyser->framer);
    analyse_frame (analyser);
    r2_denormals_restore (mode);
  }
  run->finished = TRUE;
  run->ready = r2_average_frames (analyser->average) > 0;
}

void
r2_analyser_restart (R2Analyser *analyser)
{
  analyser->run = (Run){ 0 };
  if (!analyser->framer)
    return;
  r2_framer_drop (analyser->framer, G_MAXSIZE);
  r2_average_close (analyser->average);
  memset (analyser->attenuated, 0, analyser->config.channels * sizeof (gboolean));
}

/* Results */

gboolean
r2_analyser_ready (const R2Analyser *analyser)
{
  return analyser->run.ready;
}

static guint64
result_duration_ns (const R2Analyser *analyser)
{
  const Run *run = &analyser->run;
  guint64 interval_ns = analyser->config.settings.interval_ns;

  if (interval_ns == 0)
    return run->next_start_ns - run->start_ns;
  if (!run->finished)
    return interval_ns;
  return MIN (interval_ns, r2_samples_to_ns (run->samples, analyser->config.rate) - run->start_ns);
}

/* How far a one-pole smoother gets in `elapsed_ns`. */
static float
smoothing_fraction (guint64 elapsed_ns, guint64 time_constant_ns)
{
  return time_constant_ns ? (float) -expm1 (-(double) elapsed_ns / (double) time_constant_ns) : 1;
}

static void
smooth (R2Analyser *analyser, float *values)
{
  const R2Config *config = &analyser->config;
  const R2Settings *s = &config->settings;
  Run *run = &analyser->run;
  guint64 elapsed_ns = run->start_ns - run->smoothed_ns;

  if (s->attack_ns || s->release_ns)
    r2_row_kernels (config->cpu)
        ->smooth (values, (size_t) config->channels * s->bands,
            smoothing_fraction (elapsed_ns, run->smoothing ? s->attack_ns : 0),
            smoothing_fraction (elapsed_ns, run->smoothing ? s->release_ns : 0),
            analyser->smoother);
  run->smoothing = s->attack_ns || s->release_ns;
  run->smoothed_ns = run->start_ns;
}

static const float *
compute_phase (R2Analyser *analyser)
{
  float *phase = analyser->phase;

  for (guint channel = 0; channel < analyser->config.channels; channel++)
    for (guint band = 0; band < analyser->config.settings.bands; band++)
      *phase++ =
          r2_transform_phase (analyser->transform, r2_rows_get (&analyser->last_bins, channel),
              r2_levels_nearest_bin (analyser->levels, band));
  return analyser->phase;
}

void
r2_analyser_take (R2Analyser *analyser, R2Result *result)
{
  const R2Config *config = &analyser->config;
  const R2Settings *s = &config->settings;
  unsigned long mode = r2_denormals_off ();
  double mean_factor = r2_average_close (analyser->average);
  R2Peak strongest = { 0, -1 };

  for (guint channel = 0; channel < config->channels; channel++) {
    float *power = r2_average_row (analyser->average, channel);
    double factor =
        mean_factor / (analyser->attenuated[channel] ? R2_ATTENUATION * R2_ATTENUATION : 1);
    R2Peak peak =
        result->want_peak ? r2_levels_find_peak (analyser->levels, power, factor) : strongest;

    strongest = peak.power > strongest.power ? peak : strongest;
    analyser->notices |= r2_levels_convert (analyser->levels, power, factor,
        result->magnitude + (size_t) channel * s->bands);
    analyser->attenuated[channel] = FALSE;
  }
  smooth (analyser, result->magnitude);

  result->start_ns = analyser->run.start_ns;
  result->duration_ns = result_duration_ns (analyser);
  result->phase = analyser->run.has_phase ? compute_phase (analyser) : NULL;
  if (result->want_peak) {
    result->peak_hz = CLAMP (strongest.bin * r2_config_bin_hz (config, 1), s->min_hz, s->max_hz);
    result->peak_magnitude = r2_levels_in_units (analyser->levels, strongest.power);
  }
  analyser->run.ready = FALSE;
  r2_denormals_restore (mode);
}

guint
r2_analyser_take_notices (R2Analyser *analyser)
{
  guint notices = analyser->notices;

  analyser->notices = 0;
  return notices;
}
