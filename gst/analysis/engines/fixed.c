/* The engine for frames of one length: frame, transform, average, and convert to levels. */
#include "batch.h"
#include "engine.h"

#include "analysis/bands/filterbank.h"
#include "analysis/bands/levels.h"
#include "analysis/bands/units.h"
#include "analysis/frames/average.h"
#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"
#include "analysis/settings/clock.h"

typedef struct {
  /* Where the next frame is stamped, and where the last one ended; 0 before the first. */
  guint64 next_frame;
  guint64 covered;
  /* Where the result under way starts, and where the one after it does. */
  guint64 start_ns;
  guint64 next_start_ns;
  gboolean has_phase;
  /* With a batch: how many results it holds, how many of them have been taken, and where each
   * starts. */
  guint batched, taken;
  guint64 starts_ns[R2_ROW_PADDING + 1];
} Progress;

typedef struct {
  R2Engine engine;
  Progress progress;

  R2Framer *framer;
  R2Transform *transform;
  R2Average *average;
  R2Levels *levels;
  /* NULL, or what takes the place of the average; and how many results it gathers. */
  R2Batch *batch;
  guint batch_results;
  /* Per channel, or per lane of a batch: whether its result holds a loud frame. */
  gboolean *attenuated;
  /* With phase only: the last frame's bins for each channel, and the phase of each value. */
  R2Rows last_bins;
  float *phase;
} Fixed;

/* Configuring */

static double
footprint (const R2Config *config)
{
  const R2Settings *s = &config->settings;
  double bins = (double) config->bins;
  double ring = (double) r2_framer_footprint (s->frame_samples, s->precision);
  double phase =
      2 * bins * (double) r2_sample_bytes (s->precision) + (double) sizeof (float) * s->bands;

  return config->inputs * (ring + (double) r2_average_footprint (config->bins)) + ring +
      (s->phase ? config->channels * phase : 0) +
      (double) r2_transform_footprint (s->frame_samples, s->fft_samples, s->precision) +
      2 * bins * sizeof (float) +
      (config->plain_bins ? 0 : r2_filterbank_footprint (s->bands, config->bins));
}

/* How many of a frame's samples come before its timestamp. */
static gint64
lead (const R2Settings *s)
{
  return (gint64) (s->frame_samples / 2) -
      r2_frame_middle (s->edges, s->frame_samples, s->hop_samples);
}

/* An interval's last frame may be stamped at its very end. */
static guint64
reach (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return s->frame_samples - lead (s) + (s->edges == R2_EDGES_REFLECT);
}

static gint64
least_reach (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return (gint64) s->frame_samples - lead (s) - s->hop_samples;
}

/* A centred frame is made if the run has this many samples from its timestamp on. */
static guint
least_of_centred_frame (const R2Settings *s)
{
  return s->edges == R2_EDGES_KALDI ? (s->hop_samples + 1) / 2 : s->frame_samples % 2;
}

/* The conditions of analyse_end(), from where the last frame ended. */
static guint64
until_next (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  if (s->edges != R2_EDGES_INSIDE)
    return MAX (least_of_centred_frame (s) - least_reach (config), 0);
  return s->pad_tail ? MAX (-least_reach (config), 0) + 1 : s->hop_samples;
}

static void
release_phase (Fixed *self)
{
  g_clear_pointer (&self->last_bins.data, r2_free);
  g_clear_pointer (&self->phase, r2_free);
  self->progress.has_phase = FALSE;
}

static void
clear (R2Engine *engine)
{
  Fixed *self = (Fixed *) engine;

  g_clear_pointer (&self->framer, r2_framer_free);
  g_clear_pointer (&self->transform, r2_transform_free);
  g_clear_pointer (&self->average, r2_average_free);
  g_clear_pointer (&self->levels, r2_levels_free);
  g_clear_pointer (&self->batch, r2_batch_free);
  r2_free (self->attenuated);
  release_phase (self);
}

static gboolean
make_framer (Fixed *self)
{
  const R2Config *config = self->engine.config;
  R2Framer *old = self->framer;

  self->framer =
      r2_framer_new (config->inputs, config->settings.frame_samples, config->settings.precision);
  if (old && self->framer)
    r2_framer_adopt (self->framer, old);
  g_clear_pointer (&old, r2_framer_free);
  return self->framer != NULL;
}

static gboolean
make_run_state (Fixed *self)
{
  const R2Config *config = self->engine.config;

  self->average = r2_average_new (config->inputs, config->bins, config->cpu);
  self->attenuated = r2_alloc (MAX (config->inputs, R2_ROW_PADDING) * sizeof (gboolean));
  return self->average && self->attenuated && make_framer (self);
}

static gboolean
make_phase (Fixed *self)
{
  const R2Config *config = self->engine.config;
  size_t row_bytes = 2 * config->bins * r2_sample_bytes (config->settings.precision);

  self->last_bins = (R2Rows){ r2_alloc (config->channels * row_bytes), row_bytes, config->channels,
    config->settings.precision };
  self->phase = r2_alloc (sizeof (float) * config->channels * config->settings.bands);
  return self->last_bins.data && self->phase;
}

/* The immediate pitch is of the samples that have come, so none may be read ahead of a result. */
static gboolean
make_batch (Fixed *self)
{
  const R2Config *config = self->engine.config;
  guint results = (guint) r2_batch_lanes (config) / config->inputs;

  g_clear_pointer (&self->batch, r2_batch_free);
  self->batch_results = config->settings.immediate_pitch ? 1 : results;
  self->batch = results ? r2_batch_new (config, self->levels) : NULL;
  return self->batch || !results;
}

static gboolean
configure (R2Engine *engine, const R2Settings *old)
{
  Fixed *self = (Fixed *) engine;
  const R2Settings *s = &engine->config->settings;

  if (self->framer ? s->precision != old->precision && !make_framer (self) : !make_run_state (self))
    return FALSE;
  if (s->precision != old->precision || !s->phase)
    release_phase (self);
  if (s->phase && !self->phase && !make_phase (self))
    return FALSE;

  if (self->transform && !r2_transform_suits (self->transform, s))
    g_clear_pointer (&self->transform, r2_transform_free);
  if (!self->transform)
    self->transform = r2_transform_new (s, engine->config->cpu);
  g_clear_pointer (&self->levels, r2_levels_free);
  if (self->transform)
    self->levels = r2_levels_new (engine->config, r2_transform_taper (self->transform));
  return self->levels && make_batch (self);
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
attenuate (Fixed *self, guint channel)
{
  if (!self->attenuated[channel])
    r2_average_scale (self->average, channel, R2_ATTENUATION * R2_ATTENUATION);
  self->attenuated[channel] = TRUE;
}

static void
transform_channel (Fixed *self, guint channel, R2Frame frame, R2Combine combine)
{
  const gboolean *attenuated = &self->attenuated[channel];

  if (frame.may_be_loud && r2_transform_is_loud (self->transform, frame))
    attenuate (self, channel);
  r2_transform_power (self->transform, frame, *attenuated, combine,
      r2_average_row (self->average, channel));
  /* The run may end at any time, so any frame may be its result's last. */
  if (self->phase && channel < self->last_bins.channels)
    r2_transform_bins (self->transform, frame, *attenuated,
        r2_rows_get (&self->last_bins, channel));
}

static R2Frame
next_frame (Fixed *self, guint channel, size_t length)
{
  const R2Settings *s = &self->engine.config->settings;
  gint64 first = (gint64) self->progress.next_frame - lead (s);
  gint64 samples = (gint64) self->engine.run.samples;

  if (s->edges != R2_EDGES_INSIDE && (first < 0 || first + s->frame_samples > samples))
    return r2_framer_extended (self->framer, channel, first, samples, s->edges);
  return length == s->frame_samples ? r2_framer_frame (self->framer, channel)
                                    : r2_framer_tail (self->framer, channel, length);
}

static void
add_to_average (Fixed *self, size_t length)
{
  const R2Config *config = self->engine.config;
  R2Combine combine = r2_average_begin_frame (self->average, config->settings.averaging);

  for (guint channel = 0; channel < config->inputs; channel++)
    transform_channel (self, channel, next_frame (self, channel, length), combine);
}

static void
add_to_batch (Fixed *self, size_t length)
{
  guint inputs = self->engine.config->inputs, lane = self->progress.batched * inputs;

  for (guint channel = 0; channel < inputs; channel++, lane++) {
    R2Frame frame = next_frame (self, channel, length);

    self->attenuated[lane] = frame.may_be_loud && r2_transform_is_loud (self->transform, frame);
    r2_transform_condition (self->transform, frame, self->attenuated[lane],
        r2_batch_frame (self->batch, lane));
  }
}

/* Makes whatever the batch holds ready. */
static void
run_batch (Fixed *self)
{
  if (self->engine.run.ready || self->progress.batched == 0)
    return;
  r2_batch_run (self->batch, self->transform);
  self->engine.run.ready = TRUE;
}

static void
count_frame (Fixed *self)
{
  const R2Config *config = self->engine.config;
  const R2Settings *s = &config->settings;
  Progress *progress = &self->progress;

  progress->has_phase = s->phase;
  progress->covered = progress->next_frame + s->frame_samples - lead (s);
  progress->next_frame += s->hop_samples;
  progress->start_ns = progress->next_start_ns;
  progress->next_start_ns = result_start_ns (config, progress->next_frame);
  if (!self->batch) {
    self->engine.run.ready = s->interval_ns == 0 || progress->next_start_ns != progress->start_ns;
    return;
  }
  progress->starts_ns[progress->batched++] = progress->start_ns;
  progress->starts_ns[progress->batched] = progress->next_start_ns;
  if (progress->batched == self->batch_results)
    run_batch (self);
}

/* Unless it hangs over an edge, the next frame is the latest `length` samples. */
static void
analyse_frame (Fixed *self, size_t length)
{
  (self->batch ? add_to_batch : add_to_average) (self, length);
  count_frame (self);
}

/* The run's length at which the next frame is complete. A mirrored start needs one sample more than
 * the first frame covers. */
static guint64
samples_needed (const Fixed *self)
{
  const R2Settings *s = &self->engine.config->settings;

  return MAX (self->progress.next_frame + s->frame_samples - lead (s),
      s->edges == R2_EDGES_REFLECT ? s->frame_samples / 2 + 1 : 0);
}

/* Frames that need no work of their own are read together, and transformed where they lie. Returns
 * how many samples that took, or 0. */
static size_t
read_batch (Fixed *self, R2Source *source, size_t offset, size_t count)
{
  const R2Config *config = self->engine.config;
  const R2Settings *s = &config->settings;
  guint64 first = samples_needed (self) - self->engine.run.samples;

  if (config->inputs > 1 || s->hop_samples > s->frame_samples || s->remove_dc ||
      s->pre_emphasis != 0 || (gint64) self->progress.next_frame <= lead (s) || first > count)
    return 0;

  size_t frames = MIN ((count - first) / s->hop_samples + 1, self->batch_results);

  count = first + (frames - 1) * s->hop_samples;
  if (!r2_batch_read (self->batch, self->framer, source, offset, count, first,
          &self->engine.notices))
    return 0;
  self->engine.run.samples += count;
  while (frames-- > 0)
    count_frame (self);
  run_batch (self);
  return count;
}

static size_t
feed (R2Engine *engine, R2Source *source, size_t offset, size_t count)
{
  Fixed *self = (Fixed *) engine;
  guint64 frame_samples = engine->config->settings.frame_samples;
  R2Run *run = &engine->run;
  size_t done = self->batch && !run->ready ? read_batch (self, source, offset, count) : 0;

  while (done < count && !run->ready) {
    guint64 wanted = samples_needed (self) - run->samples;
    size_t step = MIN (wanted, count - done);

    engine->notices |= r2_framer_append (self->framer, source, offset + done, step);
    run->samples += step;
    done += step;
    if (step == wanted)
      analyse_frame (self, frame_samples);
  }
  run_batch (self);
  return done;
}

static void
fit_window (Fixed *self, size_t length)
{
  if (r2_transform_taper (self->transform)->length == length)
    return;
  r2_transform_fit (self->transform, length);
  r2_levels_calibrate (self->levels, r2_transform_taper (self->transform));
}

/* Zeros after the audio would lower its level and splatter it. So where levels are calibrated, the
 * last frame ends with the run, and a run shorter than a frame gets a window of its own length. */
static void
analyse_tail (Fixed *self)
{
  const R2Settings *s = &self->engine.config->settings;
  guint64 samples = self->engine.run.samples;

  if (s->normalization == R2_NORMALIZATION_NONE) {
    analyse_frame (self, samples - self->progress.next_frame);
  } else {
    fit_window (self, MIN (samples, s->frame_samples));
    analyse_frame (self, MIN (samples, s->frame_samples));
  }
}

static void
analyse_end (Fixed *self)
{
  const R2Settings *s = &self->engine.config->settings;
  const Progress *progress = &self->progress;
  R2Run *run = &self->engine.run;

  if (s->edges != R2_EDGES_INSIDE) {
    while (!run->ready && progress->next_frame + least_of_centred_frame (s) <= run->samples)
      analyse_frame (self, s->frame_samples);
  } else if (s->pad_tail && run->samples > MAX (progress->covered, progress->next_frame)) {
    analyse_tail (self);
  }
  if (run->samples > 0 && progress->covered == 0 && s->edges == R2_EDGES_INSIDE)
    self->engine.notices |= R2_NOTICE_TOO_SHORT;
  run->ready |= r2_average_frames (self->average) > 0;
}

static void
advance (R2Engine *engine)
{
  Fixed *self = (Fixed *) engine;
  Progress *progress = &self->progress;

  if (progress->taken < progress->batched) {
    engine->run.ready = TRUE;
    return;
  }
  progress->taken = progress->batched = 0;
  if (engine->run.finished)
    analyse_end (self);
  /* With a hop of 1, a mirrored start completes two frames at once. */
  else if (engine->run.samples == samples_needed (self))
    analyse_frame (self, engine->config->settings.frame_samples);
  run_batch (self);
}

static void
restart (R2Engine *engine)
{
  Fixed *self = (Fixed *) engine;

  self->progress = (Progress){ 0 };
  r2_framer_rewind (self->framer);
  fit_window (self, engine->config->settings.frame_samples);
  r2_average_close (self->average);
  memset (self->attenuated, 0, MAX (engine->config->inputs, R2_ROW_PADDING) * sizeof (gboolean));
}

/* Results */

static guint64
result_duration_ns (const Fixed *self)
{
  const R2Config *config = self->engine.config;
  const Progress *progress = &self->progress;
  guint64 interval_ns = config->settings.interval_ns;

  if (interval_ns == 0)
    return progress->next_start_ns - progress->start_ns;
  if (!self->engine.run.finished)
    return interval_ns;
  return MIN (interval_ns,
      r2_samples_to_ns (self->engine.run.samples, config->rate) - progress->start_ns);
}

static const float *
compute_phase (Fixed *self)
{
  const R2Config *config = self->engine.config;
  float *phase = self->phase;

  for (guint channel = 0; channel < config->channels; channel++)
    for (guint band = 0; band < config->settings.bands; band++)
      *phase++ = r2_transform_phase (self->transform, r2_rows_get (&self->last_bins, channel),
          r2_levels_nearest_bin (self->levels, band));
  return self->phase;
}

/* Leaves the channels' mean power in the first row. */
static void
mix_channels (Fixed *self)
{
  guint inputs = self->engine.config->inputs;
  gboolean loud = FALSE;

  for (guint channel = 0; channel < inputs; channel++)
    loud |= self->attenuated[channel];
  for (guint channel = 0; loud && channel < inputs; channel++)
    attenuate (self, channel);
  r2_average_mix (self->average);
  memset (self->attenuated + 1, 0, (inputs - 1) * sizeof (gboolean));
}

static double
peak_hz (const R2Config *config, R2Peak peak)
{
  return CLAMP (peak.bin * r2_config_bin_hz (config, 1), config->settings.min_hz,
      config->settings.max_hz);
}

/* Returns its strongest peak, if the result or the observer wants that. */
static R2Peak
look_at (Fixed *self, guint channel, const float *power, double factor, gboolean wants_peak,
    R2Observer *observer)
{
  const R2Config *config = self->engine.config;
  R2Peak peak = wants_peak || (observer && observer->wants_peak)
      ? r2_levels_find_peak (self->levels, power, factor)
      : (R2Peak){ 0, -1 };

  if (observer) {
    R2Bins bins = { .channel = channel,
      .peak_hz = peak_hz (config, peak),
      .peak_magnitude = observer->wants_peak ? r2_units_of (config, peak.power) : 0 };

    r2_levels_describe (self->levels, power, factor, &bins);
    observer->observe (observer, &bins);
  }
  return peak;
}

static float *
power_of (Fixed *self, guint row)
{
  return self->batch ? r2_batch_bins (self->batch, row) : r2_average_row (self->average, row);
}

static const float *
bands_of (Fixed *self, guint row)
{
  return self->batch && self->batch->filters
      ? r2_batch_bands (self->batch, row)
      : r2_levels_form_bands (self->levels, power_of (self, row));
}

static void
take (R2Engine *engine, R2Result *result, R2Observer *observer)
{
  Fixed *self = (Fixed *) engine;
  const R2Config *config = engine->config;
  Progress *progress = &self->progress;
  double mean_factor = self->batch ? 1 : r2_average_close (self->average);
  R2Peak strongest = { 0, -1 };

  if (config->inputs > config->channels)
    mix_channels (self);
  for (guint channel = 0, row = progress->taken * config->channels; channel < config->channels;
       channel++, row++) {
    double factor =
        self->attenuated[row] ? mean_factor / (R2_ATTENUATION * R2_ATTENUATION) : mean_factor;

    if (result->want_peak || observer) {
      R2Peak peak =
          look_at (self, channel, power_of (self, row), factor, result->want_peak, observer);

      strongest = peak.power > strongest.power ? peak : strongest;
    }
    if (config->bands > 0)
      engine->notices |= r2_levels_convert (self->levels, bands_of (self, row), factor,
          result->magnitude + (size_t) channel * config->bands);
    self->attenuated[row] = FALSE;
  }

  result->start_ns = self->batch ? progress->starts_ns[progress->taken++] : progress->start_ns;
  result->duration_ns = self->batch ? progress->starts_ns[progress->taken] - result->start_ns
                                    : result_duration_ns (self);
  result->phase = progress->has_phase ? compute_phase (self) : NULL;
  if (result->want_peak) {
    result->peak_hz = peak_hz (config, strongest);
    result->peak_magnitude = r2_units_of (config, strongest.power);
  }
}

const R2EngineClass r2_engine_fixed = { sizeof (Fixed), footprint, reach, least_reach, until_next,
  configure, clear, feed, advance, take, restart };
