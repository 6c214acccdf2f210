/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The engine for frames of one length: frame, transform, average, and convert to levels. */
#include "batch.h"
#include "ends.h"

#include "analysis/bands/filterbank.h"
#include "analysis/bands/levels.h"
#include "analysis/bands/minimum.h"
#include "analysis/bands/units.h"
#include "analysis/engines/engine.h"
#include "analysis/frames/average.h"
#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"
#include "analysis/settings/clock.h"

typedef struct {
  /* Where the next frame is stamped, and where the last one ended; 0 before the first. */
  guint64 next_frame;
  guint64 covered;
  /* Where the next result to be taken starts, and where its first frame is stamped. */
  guint64 start_ns, first_frame;
  gboolean has_phase;
  /* With edges=predict: the result under way has the frames beyond the run's end. */
  gboolean has_end;
} Progress;

typedef struct {
  R2Engine engine;
  Progress progress;

  R2Framer *framer;
  R2Transform *transform;
  R2Average *average;
  R2Levels *levels;
  /* NULL, or what takes the place of the average. */
  R2Batch *batch;
  /* With edges=predict only. */
  R2Ends *ends;
  /* Per channel: whether the average holds a loud frame. */
  gboolean *attenuated;
  /* With phase only: the last frame's bins for each channel, and the phase of each value. */
  R2Rows last_bins;
  float *phase;
  /* With averaging=min only; and a row for the bins of one frame. */
  R2Minimum minimum;
  float *frame_power;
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
      3 * bins * sizeof (float) + r2_minimum_footprint (config) +
      (s->edges == R2_EDGES_PREDICT ? r2_ends_footprint (config) : 0) +
      (config->plain_bins ? 0 : r2_filterbank_footprint (s->bands, config->bins));
}

/* How many of a frame's samples come before its timestamp. */
static gint64
lead (const R2Settings *s)
{
  return (gint64) (s->frame_samples / 2) -
      r2_frame_middle (s->edges, s->frame_samples, s->hop_samples);
}

/* A mirrored start needs one sample more than the first frame covers, and a predicted one a whole
 * frame. */
static guint
first_needs (const R2Settings *s)
{
  return s->edges == R2_EDGES_PREDICT ? s->frame_samples
      : s->edges == R2_EDGES_REFLECT  ? s->frame_samples / 2 + 1
                                      : 0;
}

/* An interval's last frame may be stamped at its very end. */
static guint64
reach (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return s->edges == R2_EDGES_PREDICT
      ? first_needs (s)
      : s->frame_samples - lead (s) + (s->edges == R2_EDGES_REFLECT);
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
  g_clear_pointer (&self->ends, r2_ends_free);
  r2_free (self->attenuated);
  r2_minimum_clear (&self->minimum);
  r2_free (self->frame_power);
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
  self->attenuated = r2_alloc (config->inputs * sizeof (gboolean));
  self->frame_power = r2_alloc (r2_row_stride (config->bins) * sizeof (float));
  if (config->settings.edges == R2_EDGES_PREDICT && !(self->ends = r2_ends_new (config)))
    return FALSE;
  return self->average && self->attenuated && self->frame_power && make_framer (self);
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

static gboolean
configure (R2Engine *engine, const R2Settings *old)
{
  Fixed *self = (Fixed *) engine;
  const R2Settings *s = &engine->config->settings;

  if (self->framer ? s->precision != old->precision && !make_framer (self) : !make_run_state (self))
    return FALSE;
  if (s->precision != old->precision || !s->phase)
    release_phase (self);
  if ((s->phase && !self->phase && !make_phase (self)) ||
      !r2_minimum_configure (&self->minimum, engine->config, old))
    return FALSE;

  if (self->transform && !r2_transform_suits (self->transform, s))
    g_clear_pointer (&self->transform, r2_transform_free);
  if (!self->transform)
    self->transform = r2_transform_new (s, engine->config->cpu);
  g_clear_pointer (&self->levels, r2_levels_free);
  if (self->transform)
    self->levels = r2_levels_new (engine->config, r2_transform_taper (self->transform));
  g_clear_pointer (&self->batch, r2_batch_free);
  if (!self->levels || !r2_batch_suits (engine->config))
    return self->levels != NULL;
  self->batch = r2_batch_new (engine->config, self->transform, self->levels);
  return self->batch != NULL;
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
}

static R2Frame
next_frame (Fixed *self, guint channel, size_t length)
{
  const R2Settings *s = &self->engine.config->settings;
  gint64 first = (gint64) self->progress.next_frame - lead (s);
  gint64 samples = (gint64) self->engine.run.samples;

  if (s->edges != R2_EDGES_INSIDE && (first < 0 || first + s->frame_samples > samples))
    return self->ends ? r2_ends_frame (self->ends, self->framer, channel, first, samples)
                      : r2_framer_extended (self->framer, channel, first, samples, s->edges);
  return length == s->frame_samples ? r2_framer_frame (self->framer, channel)
                                    : r2_framer_tail (self->framer, channel, length);
}

/* The average goes on as a mean, for the peak and the measures. */
static void
add_to_minimum (Fixed *self, size_t length)
{
  const R2Config *config = self->engine.config;
  guint mixed = config->inputs / config->channels;

  for (guint channel = 0; channel < config->channels; channel++) {
    gboolean loud = FALSE;

    for (guint i = 0; i < mixed; i++)
      loud |= self->attenuated[channel + i];
    for (guint i = 0; i < mixed; i++)
      r2_transform_power (self->transform, next_frame (self, channel + i, length), loud,
          i ? R2_COMBINE_ADD : R2_COMBINE_SET, self->frame_power);
    r2_levels_convert (self->levels, r2_levels_form_bands (self->levels, self->frame_power),
        1. / mixed / (loud ? R2_ATTENUATION * R2_ATTENUATION : 1),
        self->minimum.frame + (size_t) channel * config->bands);
  }
  r2_minimum_add_frame (&self->minimum);
}

static void
count_frames (Fixed *self, size_t frames)
{
  const R2Settings *s = &self->engine.config->settings;
  Progress *progress = &self->progress;

  progress->has_phase = s->phase;
  progress->next_frame += frames * s->hop_samples;
  progress->covered = progress->next_frame - s->hop_samples + s->frame_samples - lead (s);
}

/* The frames beyond an end of the run, from the one that would be stamped at `from`. */
static void
add_overhang (Fixed *self, gint64 from)
{
  const R2Config *config = self->engine.config;
  const R2Settings *s = &config->settings;

  for (gint64 i = 0; i < r2_ends_overhang (config); i++) {
    R2Combine combine = r2_average_begin_frame (self->average, s->averaging);

    for (guint channel = 0; channel < config->inputs; channel++)
      transform_channel (self, channel,
          r2_ends_frame (self->ends, self->framer, channel, from + i * s->hop_samples - lead (s),
              (gint64) self->engine.run.samples),
          combine);
  }
}

static gboolean
has_centred_frame (const Fixed *self)
{
  return self->progress.next_frame + least_of_centred_frame (&self->engine.config->settings) <=
      self->engine.run.samples;
}

/* Unless it hangs over an edge, the next frame is the latest `length` samples. */
static void
analyse_frame (Fixed *self, size_t length)
{
  const R2Config *config = self->engine.config;
  R2Run *run = &self->engine.run;

  if (self->batch) {
    for (guint channel = 0; channel < config->inputs; channel++)
      run->ready = r2_batch_add (self->batch, next_frame (self, channel, length));
    count_frames (self, 1);
    return;
  }

  if (self->ends && self->progress.next_frame == 0)
    add_overhang (self, -(gint64) r2_ends_overhang (config) * config->settings.hop_samples);

  R2Combine combine = r2_average_begin_frame (self->average, config->settings.averaging);

  for (guint channel = 0; channel < config->inputs; channel++) {
    R2Frame frame = next_frame (self, channel, length);

    transform_channel (self, channel, frame, combine);
    /* The run may end at any time, so any frame may be its result's last. */
    if (self->phase && channel < self->last_bins.channels)
      r2_transform_bins (self->transform, frame, self->attenuated[channel],
          r2_rows_get (&self->last_bins, channel));
  }
  if (self->minimum.frame)
    add_to_minimum (self, length);
  count_frames (self, 1);
  self->progress.has_end = self->ends && run->finished && !has_centred_frame (self);
  if (self->progress.has_end)
    add_overhang (self, (gint64) self->progress.next_frame);
  run->ready = config->settings.interval_ns == 0 ||
      result_start_ns (config, self->progress.next_frame) != self->progress.start_ns;
}

/* No frame waits for a batch to fill. */
static gboolean
holds_batch (const Fixed *self)
{
  return self->batch && !r2_batch_is_empty (self->batch);
}

/* The run's length at which the next frame is complete. */
static guint64
samples_needed (const Fixed *self)
{
  const R2Settings *s = &self->engine.config->settings;

  return MAX (self->progress.next_frame + s->frame_samples - lead (s), first_needs (s));
}

/* Returns how many samples that took, or 0. */
static size_t
read_batch (Fixed *self, R2Source *source, size_t offset, size_t count)
{
  const R2Settings *s = &self->engine.config->settings;
  R2Run *run = &self->engine.run;
  size_t first = MIN (samples_needed (self) - run->samples, (guint64) count + 1);
  size_t frames = (gint64) self->progress.next_frame > lead (s)
      ? r2_batch_read (self->batch, self->framer, source, offset, count, first,
            &self->engine.notices)
      : 0;

  if (frames == 0)
    return 0;
  count = first + (frames - 1) * s->hop_samples;
  count_frames (self, frames);
  run->samples += count;
  run->ready = TRUE;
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
  run->ready |= holds_batch (self);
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
    while (!run->ready && has_centred_frame (self))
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

  engine->run.ready = holds_batch (self);
  if (engine->run.ready)
    return;
  if (engine->run.finished)
    analyse_end (self);
  /* A mirrored or predicted start can complete several frames at once. */
  while (!engine->run.finished && !engine->run.ready && !holds_batch (self) &&
      engine->run.samples == samples_needed (self))
    analyse_frame (self, engine->config->settings.frame_samples);
  engine->run.ready |= holds_batch (self);
}

static void
restart (R2Engine *engine)
{
  Fixed *self = (Fixed *) engine;

  self->progress = (Progress){ 0 };
  r2_framer_rewind (self->framer);
  fit_window (self, engine->config->settings.frame_samples);
  r2_average_close (self->average);
  self->minimum.is_empty = TRUE;
  if (self->ends)
    r2_ends_restart (self->ends);
  memset (self->attenuated, 0, engine->config->inputs * sizeof (gboolean));
  if (self->batch)
    r2_batch_empty (self->batch);
}

/* Results */

/* Gives the result its times, and moves on to the next. */
static void
stamp (Fixed *self, R2Result *result)
{
  const R2Config *config = self->engine.config;
  const R2Run *run = &self->engine.run;
  Progress *progress = &self->progress;
  guint64 interval_ns = config->settings.interval_ns;

  result->start_ns = progress->start_ns;
  progress->first_frame =
      interval_ns ? progress->next_frame : progress->first_frame + config->settings.hop_samples;
  progress->start_ns = result_start_ns (config, progress->first_frame);
  result->duration_ns = interval_ns ? interval_ns : progress->start_ns - result->start_ns;
  if (interval_ns && run->finished)
    result->duration_ns =
        MIN (interval_ns, r2_samples_to_ns (run->samples, config->rate) - result->start_ns);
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

/* Makes the mean of a result that holds an end of the run that of the run's own samples. A frame
 * stands for the hop around its middle. */
static void
discount_overhang (Fixed *self, double frames, double mean_factor)
{
  const R2Config *config = self->engine.config;
  const Progress *progress = &self->progress;
  double hop = config->settings.hop_samples, size = config->settings.fft_samples;
  double from = fmax ((double) progress->first_frame - hop / 2, 0);
  double to = progress->has_end ? (double) self->engine.run.samples
                                : (double) progress->next_frame - hop / 2;

  for (guint channel = 0; channel < config->inputs; channel++) {
    const float *power = r2_average_row (self->average, channel);
    /* Parseval's theorem. */
    double energy = (2 * r2_row_kernels (config->cpu)->sum (power, config->bins, 0) - power[0] -
                        (config->settings.fft_samples % 2 ? 0 : power[config->bins - 1])) *
        mean_factor * frames * hop / (size * r2_transform_taper (self->transform)->energy);

    r2_average_scale (self->average, channel,
        r2_ends_own_share (self->ends, channel, progress->first_frame == 0, progress->has_end,
            energy) *
            frames * hop / fmax (to - from, 1));
  }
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

/* Returns its strongest peak, as look_at() does. */
static R2Peak
take_channel (Fixed *self, guint channel, double factor, R2Result *result, R2Observer *observer)
{
  const R2Config *config = self->engine.config;
  R2Batch *batch = self->batch;
  float *power = batch ? NULL : r2_average_row (self->average, channel);
  R2Peak peak = { 0, -1 };

  if (batch ? r2_batch_is_attenuated (batch, channel) : self->attenuated[channel])
    factor /= R2_ATTENUATION * R2_ATTENUATION;
  self->attenuated[channel] = FALSE;
  if (result->want_peak || observer)
    peak = look_at (self, channel, batch ? r2_batch_bins (batch, channel) : power, factor,
        result->want_peak, observer);
  if (config->bands > 0)
    self->engine.notices |= r2_levels_convert (self->levels,
        batch ? r2_batch_bands (batch, channel) : r2_levels_form_bands (self->levels, power),
        factor, result->magnitude + (size_t) channel * config->bands);
  return peak;
}

static void
take (R2Engine *engine, R2Result *result, R2Observer *observer)
{
  Fixed *self = (Fixed *) engine;
  const R2Config *config = engine->config;
  double frames = (double) r2_average_frames (self->average);
  double mean_factor = self->batch ? 1 : r2_average_close (self->average);
  R2Peak strongest = { 0, -1 };

  if (self->batch && !self->batch->has_run)
    r2_batch_run (self->batch);
  if (self->ends && config->settings.averaging != R2_AVERAGING_MAX &&
      (self->progress.first_frame == 0 || self->progress.has_end))
    discount_overhang (self, frames, mean_factor);
  if (config->inputs > config->channels)
    mix_channels (self);
  for (guint channel = 0; channel < config->channels; channel++) {
    R2Peak peak = take_channel (self, channel, mean_factor, result, observer);

    strongest = peak.power > strongest.power ? peak : strongest;
  }
  if (self->batch)
    r2_batch_pop (self->batch);
  r2_minimum_take (&self->minimum, result->magnitude);
  stamp (self, result);
  result->phase = self->progress.has_phase ? compute_phase (self) : NULL;
  if (result->want_peak) {
    result->peak_hz = peak_hz (config, strongest);
    result->peak_magnitude = r2_units_of (config, strongest.power);
  }
}

const R2EngineClass r2_engine_fixed = { .size = sizeof (Fixed),
  .footprint = footprint,
  .reach = reach,
  .least_reach = least_reach,
  .until_next = until_next,
  .configure = configure,
  .clear = clear,
  .feed = feed,
  .advance = advance,
  .take = take,
  .restart = restart };
