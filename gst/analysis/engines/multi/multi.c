/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The engine for frame-size=0. A cascade halves the rate again and again, an averager per frame
 * length averages its bins over each result's span, and the averagers' shares add up to the bands.
 *
 * With low-latency, each averager takes a span that lies earlier by its own reach, so that no
 * result waits for any samples.
 */
#include "averager.h"

#include "analysis/bands/filterbank.h"
#include "analysis/bands/levels.h"
#include "analysis/bands/minimum.h"
#include "analysis/bands/units.h"
#include "analysis/engines/engine.h"
#include "analysis/kernels/rows.h"
#include "analysis/settings/clock.h"

#include <math.h>

/* Within a long result, samples are worked through this many at a time, while they are in the
 * cache. */
#define BATCH_SAMPLES 4096
/* What a plain transform of the default frame makes of a full-scale sine. */
#define RAW_FULL_SCALE (512. * 512.)
#define NEVER ((gint64) 1 << 61)

typedef struct {
  guint count;
  R2Resolution resolutions[R2_MAX_RESOLUTIONS];
  R2CascadeShape shape;
  /* The longest of the resolutions' reaches; and how many samples after its end a span is complete,
   * which is that or 0. */
  gint64 longest_reach, reach;
} Plan;

typedef struct {
  R2Engine engine;
  Plan plan;
  R2Cascade *cascade;
  R2Averager *averagers[R2_MAX_RESOLUTIONS];
  R2Levels *levels[R2_MAX_RESOLUTIONS];
  /* One channel's bands, as multiples of `unit`. */
  float *bands;
  double unit;
  R2UnitsCache units;

  /* The result under way. It is one span, or for averaging=max or min a span per hop. */
  R2Averaging averaging;
  R2Minimum minimum;
  guint64 start_ns;
  gint64 start, end;
  R2Span span;
} Multi;

/* Configuring */

static void
make_plan (Plan *plan, const R2Config *config)
{
  *plan = (Plan){ 0 };
  plan->count = r2_resolutions_choose (config, plan->resolutions);
  for (const R2Resolution *each = plan->resolutions; each < plan->resolutions + plan->count;
       each++) {
    plan->longest_reach = MAX (plan->longest_reach, each->reach);
    plan->shape.levels = MAX (plan->shape.levels, each->level + 1);
    plan->shape.frames[each->level] = MAX (plan->shape.frames[each->level], each->points);
    for (guint level = 1; level <= each->level; level++)
      plan->shape.passbands[level] = fmax (plan->shape.passbands[level],
          each->top_bin / (double) (each->config.settings.fft_samples >> level));
  }
  plan->reach = config->settings.low_latency ? 0 : plan->longest_reach;
  plan->shape.lag_samples = (size_t) plan->longest_reach + BATCH_SAMPLES;
}

static double
footprint (const R2Config *config)
{
  Plan plan;

  make_plan (&plan, config);

  /* A band lies in two resolutions, at most. */
  double bytes = r2_cascade_footprint (config, &plan.shape) +
      2 * r2_filterbank_footprint (config->settings.bands, 0) + r2_minimum_footprint (config);

  for (guint i = 0; i < plan.count; i++)
    bytes += r2_averager_footprint (&plan.resolutions[i]) +
        2 * r2_filterbank_footprint (0, plan.resolutions[i].config.bins);
  return bytes;
}

static gint64
least_reach (const R2Config *config)
{
  Plan plan;

  make_plan (&plan, config);
  return plan.reach;
}

static guint64
reach (const R2Config *config)
{
  return (guint64) least_reach (config) +
      (config->settings.interval_ns ? 1 : config->settings.hop_samples);
}

static guint64
reach_back (const R2Config *config)
{
  Plan plan;

  make_plan (&plan, config);
  return (guint64) (2 * plan.longest_reach - plan.reach);
}

/* Every sample is in a result, so it does not matter which result is the last. */
static guint64
until_next (const R2Config *config)
{
  return 0;
}

static void
clear (R2Engine *engine)
{
  Multi *self = (Multi *) engine;

  g_clear_pointer (&self->cascade, r2_cascade_free);
  for (guint i = 0; i < self->plan.count; i++) {
    g_clear_pointer (&self->averagers[i], r2_averager_free);
    g_clear_pointer (&self->levels[i], r2_levels_free);
  }
  r2_free (self->bands);
  r2_minimum_clear (&self->minimum);
}

static gboolean
configure_resolution (Multi *self, guint i)
{
  const R2Resolution *resolution = &self->plan.resolutions[i];
  size_t frame = resolution->config.settings.fft_samples;
  R2Taper hann = { R2_WINDOW_HANN, 0, frame, (double) frame / 2, R2_HANN_BINS / (double) frame };
  /* An offset stays in a Hann window's first two bins, which only the longest frame has a share of.
   */
  gboolean remove_dc = resolution->config.settings.remove_dc && i == self->plan.count - 1;

  if (!self->averagers[i])
    self->averagers[i] = r2_averager_new (resolution);
  g_clear_pointer (&self->levels[i], r2_levels_free);
  self->levels[i] = r2_levels_new (&resolution->config, &hann);
  return self->averagers[i] && self->levels[i] &&
      r2_averager_set_remove_dc (self->averagers[i], remove_dc);
}

static gboolean
configure (R2Engine *engine, const R2Settings *old)
{
  Multi *self = (Multi *) engine;

  make_plan (&self->plan, engine->config);
  if (!self->cascade) {
    self->cascade = r2_cascade_new (engine->config, &self->plan.shape);
    self->bands = r2_alloc (r2_row_stride (engine->config->settings.bands) * sizeof (float));
  }
  self->unit = 0;
  self->units = (R2UnitsCache){ 0 };
  for (guint i = 0; i < self->plan.count; i++) {
    if (!configure_resolution (self, i))
      return FALSE;
    self->unit = fmax (self->unit, r2_levels_gain (self->levels[i]));
  }
  return self->cascade && self->bands && r2_minimum_configure (&self->minimum, engine->config, old);
}

/* Spans */

static void
open_result (Multi *self)
{
  const R2Config *config = self->engine.config;
  guint64 interval_ns = config->settings.interval_ns;

  /* A result keeps the averaging that it began with. */
  self->averaging = config->settings.averaging;
  self->start = self->end;
  self->start_ns = r2_samples_to_ns ((guint64) self->start, config->rate);
  self->end = self->start + config->settings.hop_samples;
  if (interval_ns) {
    self->start_ns -= self->start_ns % interval_ns;
    self->end =
        (gint64) MIN (r2_sample_at (self->start_ns + interval_ns, config->rate), (guint64) NEVER);
  }
}

static void
open_span (Multi *self)
{
  const R2Settings *s = &self->engine.config->settings;
  gint64 from = self->span.to;

  if (from == self->end)
    open_result (self);
  self->span = (R2Span){ from,
    self->averaging == R2_AVERAGING_MEAN ? self->end : MIN (from + s->hop_samples, self->end), 0 };
}

/* Where a resolution has that place of a span. Its first spans may be empty. */
static gint64
place_for (const Multi *self, guint i, gint64 place)
{
  return self->engine.config->settings.low_latency
      ? MAX (place - self->plan.resolutions[i].reach, 0)
      : place;
}

/* The last span of a run takes all that is left. */
static R2Span
span_for (const Multi *self, guint i)
{
  const R2Span *span = &self->span;

  return (R2Span){ place_for (self, i, span->from),
    span->to == span->run_samples ? span->to : place_for (self, i, span->to), span->run_samples };
}

static void
add_to_minimum (Multi *self)
{
  const R2Config *config = self->engine.config;

  for (guint channel = 0; channel < config->channels; channel++) {
    memset (self->bands, 0, config->bands * sizeof (float));
    for (guint i = 0; i < self->plan.count; i++) {
      double factor;
      float *row = r2_averager_span_row (self->averagers[i], channel, &factor);

      r2_levels_add_bands (self->levels[i], row, self->unit / factor, self->bands);
    }
    r2_units_convert (&self->units, config, self->bands, self->unit,
        self->minimum.frame + (size_t) channel * config->bands);
  }
  r2_minimum_add_frame (&self->minimum);
}

static void
close_span (Multi *self)
{
  gboolean is_whole = TRUE;

  for (guint i = 0; i < self->plan.count; i++) {
    R2Span span = span_for (self, i);
    gint64 start = place_for (self, i, self->start);
    R2Combine combine = span.from == start    ? R2_COMBINE_SET
        : self->averaging == R2_AVERAGING_MAX ? R2_COMBINE_MAX
                                              : R2_COMBINE_ADD;

    if (span.to > 0)
      r2_averager_close (self->averagers[i], &span, start, combine);
    else
      r2_averager_silence (self->averagers[i]);
    is_whole &= span.to > 0;
  }
  if (is_whole && self->minimum.frame && self->averaging == R2_AVERAGING_MIN)
    add_to_minimum (self);
}

/* How many samples complete the span. Amid a result, one more must show that it is not the run's
 * last. */
static gint64
span_due (const Multi *self)
{
  return self->span.to + MAX (self->plan.reach, self->span.to < self->end);
}

static void
advance (R2Engine *engine)
{
  Multi *self = (Multi *) engine;
  R2Run *run = &engine->run;
  R2Span *span = &self->span;
  gint64 samples = (gint64) run->samples;

  while (!run->ready && (run->finished ? span->from < samples : samples >= self->plan.reach)) {
    if (span->from == span->to)
      open_span (self);
    if (run->finished)
      *span = (R2Span){ span->from, MIN (span->to, samples), samples };

    r2_cascade_mark_ends (self->cascade, run->finished,
        engine->config->settings.remove_dc ? (size_t) self->plan.longest_reach : 0);
    for (guint i = 0; i < self->plan.count; i++) {
      R2Span own = span_for (self, i);

      if (own.to > 0)
        r2_averager_follow (self->averagers[i], self->cascade, &own, samples);
    }
    if (!run->finished && samples < span_due (self))
      return;

    close_span (self);
    run->ready = span->to == self->end || (run->finished && span->to == samples);
    span->from = span->to;
  }
}

static size_t
feed (R2Engine *engine, R2Source *source, size_t offset, size_t count)
{
  Multi *self = (Multi *) engine;
  R2Run *run = &engine->run;
  size_t done = 0;

  while (done < count && !run->ready) {
    if (self->span.from == self->span.to)
      open_span (self);

    guint64 due = (guint64) span_due (self);
    guint64 wanted = MIN (due - run->samples, BATCH_SAMPLES - run->samples % BATCH_SAMPLES);
    size_t step = MIN (wanted, count - done);

    engine->notices |= r2_cascade_read (self->cascade, source, offset + done, step);
    run->samples += step;
    done += step;
    if (step == wanted)
      advance (engine);
  }
  return done;
}

static void
restart (R2Engine *engine)
{
  Multi *self = (Multi *) engine;

  self->start = self->end = 0;
  self->span = (R2Span){ 0 };
  self->minimum.is_empty = TRUE;
  r2_cascade_restart (self->cascade);
  for (guint i = 0; i < self->plan.count; i++)
    r2_averager_restart (self->averagers[i]);
}

/* Results */

/* The strongest peak of all resolutions, with `bin` in Hz. */
static R2Peak
find_peak (Multi *self, guint channel)
{
  const R2Settings *s = &self->engine.config->settings;
  R2Peak strongest = { 0, -1 };

  for (guint i = 0; i < self->plan.count; i++) {
    R2Peak peak =
        r2_levels_find_peak (self->levels[i], r2_averager_row (self->averagers[i], channel), 1);

    peak.bin = CLAMP (peak.bin * r2_config_bin_hz (&self->plan.resolutions[i].config, 1), s->min_hz,
        s->max_hz);
    strongest = peak.power > strongest.power ? peak : strongest;
  }
  return strongest;
}

/* The bands stand in for bins. */
static void
observe_bands (const Multi *self, guint channel, R2Peak peak, R2Observer *observer)
{
  const R2Config *config = self->engine.config;
  const R2Scale *scale = &config->scale;
  gboolean is_density = config->settings.normalization == R2_NORMALIZATION_DENSITY;
  R2Bins bins = { channel, self->bands, scale->bands, self->unit * RAW_FULL_SCALE, 0, peak.bin,
    observer->wants_peak ? r2_units_of (config, peak.power) : 0 };

  for (guint band = 0; band < scale->bands; band++)
    bins.total += self->unit * self->bands[band] *
        (is_density ? 2 * (r2_scale_hz (scale, band + 0.5) - r2_scale_hz (scale, band - 0.5)) : 1);
  observer->observe (observer, &bins);
}

static void
take (R2Engine *engine, R2Result *result, R2Observer *observer)
{
  Multi *self = (Multi *) engine;
  const R2Config *config = engine->config;
  const R2Settings *s = &config->settings;
  R2Peak strongest = { 0, -1 };

  for (guint channel = 0; channel < config->channels; channel++) {
    R2Peak peak = result->want_peak || (observer && observer->wants_peak)
        ? find_peak (self, channel)
        : strongest;

    strongest = peak.power > strongest.power ? peak : strongest;
    memset (self->bands, 0, s->bands * sizeof (float));
    for (guint i = 0; i < self->plan.count; i++)
      r2_levels_add_bands (self->levels[i], r2_averager_row (self->averagers[i], channel),
          self->unit, self->bands);
    if (observer)
      observe_bands (self, channel, peak, observer);
    if (config->bands > 0)
      engine->notices |= r2_units_convert (&self->units, config, self->bands, self->unit,
          result->magnitude + (size_t) channel * s->bands);
  }
  r2_minimum_take (&self->minimum, result->magnitude);
  if (result->want_peak) {
    result->peak_hz = strongest.bin;
    result->peak_magnitude = r2_units_of (config, strongest.power);
  }
  result->start_ns = self->start_ns;
  result->duration_ns = r2_samples_to_ns ((guint64) self->span.to, config->rate) - self->start_ns;
  if (s->interval_ns)
    result->duration_ns = MIN (result->duration_ns, s->interval_ns);
  result->phase = NULL;
}

const R2EngineClass r2_engine_multi = { .size = sizeof (Multi),
  .footprint = footprint,
  .reach = reach,
  .least_reach = least_reach,
  .until_next = until_next,
  .configure = configure,
  .clear = clear,
  .feed = feed,
  .advance = advance,
  .take = take,
  .restart = restart,
  .reach_back = reach_back };
