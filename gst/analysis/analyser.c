/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "analyser.h"

#include "analysis/bands/autogain.h"
#include "analysis/bands/smoother.h"
#include "analysis/engines/fixed/batch.h"
#include "analysis/engines/delay.h"
#include "analysis/frames/channels.h"
#include "analysis/kernels/rows.h"
#include "analysis/measures/banks.h"
#include "analysis/measures/meters.h"
#include "analysis/settings/budget.h"
#include "analysis/settings/clock.h"
#include "analysis/settings/error.h"

/* What each stage depends on. The meters' families say so themselves. */
#define EVERY_RUN_DEPENDS_ON \
  (R2_CHANGE_AUDIO | R2_CHANGE_MIX | R2_CHANGE_INTERVAL | R2_CHANGE_MEASURES)
#define FRAMES_DEPEND_ON (R2_CHANGE_FRAMES | R2_CHANGE_BANDS)
#define FRAMES_WITH_MEASURES_DEPEND_ON \
  (R2_CHANGE_RANGE | R2_CHANGE_CALIBRATION | R2_CHANGE_PRECISION)
#define SMOOTHER_DEPENDS_ON (R2_CHANGE_REFERENCE | R2_CHANGE_UNITS)
#define AUTO_GAIN_DEPENDS_ON (R2_CHANGE_AUDIO | R2_CHANGE_REFERENCE)

#define NEVER G_MAXUINT64

struct R2Analyser {
  R2Config config;
  /* The state of a run, which is made anew when the settings end one. `klass` and `engine` are NULL
   * until the analyser is configured. */
  const R2EngineClass *klass;
  R2Engine *engine;
  R2Channels channels;
  R2Smoother smoother;
  R2Delay delay;

  /* The state of the programme, which outlives runs. There are no meters without measures. */
  R2Meters *meters;
  R2AutoGain auto_gain;

  /* Results lag behind the samples by up to `lag`, and so resets wait their turn: the run's samples
   * at which they came, as guint64, oldest first. */
  guint64 lag;
  GQueue resets;
  /* NEVER, or the start of the first result whose frames hold no audio from before the last reset.
   * Up to that result, each result has a fresh automatic gain and smoother. */
  guint64 clear_of_reset_ns;

  gboolean reads_mix, finished;
  /* The run's first sample at full scale is still being looked for; and where it was. */
  gboolean awaits_overload;
  guint64 overload;
};

R2Analyser *
r2_analyser_new (void)
{
  return g_memdup2 (&(R2Analyser){ .clear_of_reset_ns = NEVER }, sizeof (R2Analyser));
}

static void
release_run (R2Analyser *analyser)
{
  if (analyser->engine)
    analyser->klass->clear (analyser->engine);
  g_clear_pointer (&analyser->engine, g_free);
  r2_channels_clear (&analyser->channels);
  r2_smoother_clear (&analyser->smoother);
  r2_delay_clear (&analyser->delay);
}

static void
release (R2Analyser *analyser)
{
  release_run (analyser);
  g_clear_pointer (&analyser->meters, r2_meters_free);
  g_queue_clear_full (&analyser->resets, g_free);
  *analyser = (R2Analyser){ .clear_of_reset_ns = NEVER };
}

void
r2_analyser_free (R2Analyser *analyser)
{
  release (analyser);
  g_free (analyser);
}

/* Configuring */

static const R2EngineClass *
engine_for (const R2Config *config)
{
  if (r2_config_is_frameless (config))
    return &r2_engine_frameless;
  return r2_config_is_multiresolution (config) ? &r2_engine_multi : &r2_engine_fixed;
}

/* How late the engine must be fed. The measures must see as far ahead as they need. They must also
 * know a run's last result when they meet it, as that one takes the samples which have no frame. */
static guint64
delay_for (const R2Config *config)
{
  const R2EngineClass *klass = engine_for (config);
  R2Needs needs = r2_banks_needs (config);

  return needs.span
      ? MAX (needs.ahead - klass->least_reach (config), (gint64) klass->until_next (config))
      : 0;
}

/* How many samples beyond its interval a result may have to wait for. */
static guint64
lag_for (const R2Config *config)
{
  return engine_for (config)->reach (config) + delay_for (config);
}

/* How many samples beyond its own end a result may have to wait for. What an engine counts past
 * twice the longest frame is only the result's own hop. With a result for each frame, it may have
 * read a batch ahead. */
static guint64
meters_lag_for (const R2Config *config)
{
  return MIN (engine_for (config)->reach (config), 2 * (guint64) R2_MAX_FRAME_SIZE) +
      delay_for (config) +
      (config->settings.interval_ns
              ? 0
              : R2_ROW_PADDING * MIN (config->settings.hop_samples, R2_LONGEST_BATCHED));
}

gboolean
r2_analyser_fits (const R2Config *config, size_t bytes_per_value, GError **error)
{
  const R2Settings *s = &config->settings;
  /* Each value has a smoother's state too. */
  double bytes = engine_for (config)->footprint (config) +
      (double) (bytes_per_value + sizeof (double)) * s->bands * config->channels +
      r2_delay_footprint (config, delay_for (config)) +
      r2_banks_footprint (config, meters_lag_for (config));

  return r2_check_memory (bytes, error,
      "frame-size %u, fft-size %u and bands %u on %u channel(s)%s%s", s->frame_samples,
      s->fft_samples, s->bands, config->inputs,
      s->multi_channel         ? " (multi-channel)"
          : config->inputs > 1 ? " (channel-mix=power)"
                               : "",
      config->measure_columns ? ", with these measures and hop-size," : "");
}

guint64
r2_analyser_delay_ns (const R2Config *config)
{
  guint64 interval_ns = config->settings.interval_ns;

  return (interval_ns > R2_LONGEST_AWAITED_NS ? 0 : interval_ns) +
      r2_samples_to_ns (lag_for (config), config->rate);
}

static guint
run_depends_on (const R2Config *config)
{
  if (r2_config_is_frameless (config))
    return EVERY_RUN_DEPENDS_ON | r2_banks_depend_on (config);
  return EVERY_RUN_DEPENDS_ON | FRAMES_DEPEND_ON |
      (config->measure_columns ? FRAMES_WITH_MEASURES_DEPEND_ON : 0) |
      (r2_config_is_multiresolution (config) ? R2_CHANGE_PRECISION : 0);
}

gboolean
r2_analyser_continues (const R2Analyser *analyser, const R2Config *config)
{
  return analyser->engine && delay_for (config) == analyser->delay.samples &&
      !(r2_config_changes (&analyser->config, config) & run_depends_on (config));
}

static gboolean
make_run (R2Analyser *analyser)
{
  const R2Config *config = &analyser->config;

  analyser->klass = engine_for (config);
  analyser->engine = g_malloc0 (analyser->klass->size);
  analyser->engine->config = config;
  analyser->finished = FALSE;
  analyser->awaits_overload = r2_measures_are_sound_levels (config->settings.measures);
  return r2_smoother_init (&analyser->smoother, config) &&
      r2_channels_init (&analyser->channels, config, analyser->awaits_overload) &&
      r2_delay_init (&analyser->delay, config, delay_for (config));
}

static gboolean
configure_meters (R2Analyser *analyser, guint changes)
{
  const R2Config *config = &analyser->config;

  if (config->measure_columns == 0 && !config->settings.immediate_pitch) {
    g_clear_pointer (&analyser->meters, r2_meters_free);
    return TRUE;
  }
  if (!analyser->meters)
    analyser->meters = r2_meters_new (config, analyser->delay.received);
  return r2_meters_configure (analyser->meters, changes, analyser->lag);
}

gboolean
r2_analyser_configure (R2Analyser *analyser, const R2Config *config, GError **error)
{
  const R2Settings old = analyser->config.settings, *s = &config->settings;
  guint changes = r2_config_changes (&analyser->config, config);

  if (!r2_analyser_continues (analyser, config))
    release_run (analyser);
  if (changes & SMOOTHER_DEPENDS_ON)
    analyser->smoother.holds = FALSE;
  if ((changes & AUTO_GAIN_DEPENDS_ON) || s->auto_gain_db == 0)
    analyser->auto_gain = (R2AutoGain){ 0 };
  analyser->config = *config;
  analyser->lag = meters_lag_for (config);
  analyser->reads_mix = s->immediate_pitch || r2_measures_read_the_mix (s->measures);
  if ((analyser->engine || make_run (analyser)) && configure_meters (analyser, changes) &&
      analyser->klass->configure (analyser->engine, &old))
    return TRUE;
  release (analyser);
  return r2_out_of_memory (error);
}

/* Forgetting */

void
r2_analyser_forget (R2Analyser *analyser, gboolean keeps_auto_gain)
{
  if (analyser->meters)
    r2_meters_forget (analyser->meters, 0);
  if (!keeps_auto_gain)
    analyser->auto_gain = (R2AutoGain){ 0 };
}

void
r2_analyser_reset (R2Analyser *analyser)
{
  g_queue_push_tail (&analyser->resets, g_memdup2 (&analyser->delay.received, sizeof (guint64)));
}

static guint64
reach_back (const R2EngineClass *klass, const R2Config *config)
{
  if (klass->reach_back)
    return klass->reach_back (config);
  return config->settings.edges == R2_EDGES_INSIDE ? 0 : klass->reach (config);
}

/* Carries out the resets that came before the run's `sample`. */
static void
reset_before (R2Analyser *analyser, guint64 sample)
{
  const R2Config *config = &analyser->config;

  while (analyser->resets.head && *(guint64 *) analyser->resets.head->data < sample) {
    g_autofree guint64 *at = g_queue_pop_head (&analyser->resets);

    if (analyser->meters)
      r2_meters_forget (analyser->meters, analyser->delay.received - *at);
    analyser->clear_of_reset_ns =
        r2_samples_to_ns (*at + reach_back (analyser->klass, config), config->rate);
  }
}

/* Runs */

void
r2_analyser_begin (R2Analyser *analyser, R2Start start, guint64 time_ns, R2Gap gap)
{
  unsigned long mode = r2_denormals_off ();

  if (analyser->meters)
    r2_meters_begin (analyser->meters, start, time_ns, gap);
  r2_denormals_restore (mode);
}

size_t
r2_analyser_feed (R2Analyser *analyser, R2Source *source, size_t offset, size_t count)
{
  unsigned long mode = r2_denormals_off ();
  R2Source *selection = r2_channels_select (&analyser->channels, source);
  R2Engine *engine = analyser->engine;
  size_t done = r2_delay_feed (&analyser->delay, analyser->klass, engine, selection, offset,
      analyser->meters ? MIN (count, R2_METERS_BATCH) : count);

  if (analyser->reads_mix)
    engine->notices |= r2_channels_watch (&analyser->channels, source, offset, done);
  if (analyser->awaits_overload) {
    size_t clear = r2_channels_find_overload (&analyser->channels, source, offset, done);

    analyser->overload = analyser->delay.received - done + clear;
    analyser->awaits_overload = clear == done;
    engine->notices |= clear < done ? R2_NOTICE_OVERLOAD : 0;
  }
  if (analyser->meters)
    engine->notices |= r2_meters_feed (analyser->meters, selection, source, offset, done);
  reset_before (analyser, analyser->delay.received - MIN (analyser->lag, analyser->delay.received));
  if (analyser->meters)
    engine->notices |= r2_meters_follow (analyser->meters);
  r2_denormals_restore (mode);
  return done;
}

void
r2_analyser_finish (R2Analyser *analyser, gboolean audio_goes_on)
{
  unsigned long mode = r2_denormals_off ();

  analyser->finished = TRUE;
  analyser->engine->notices |= r2_channels_end_run (&analyser->channels);
  if (analyser->meters)
    r2_meters_finish (analyser->meters, audio_goes_on);
  r2_delay_drain (&analyser->delay, analyser->klass, analyser->engine);
  r2_denormals_restore (mode);
}

void
r2_analyser_restart (R2Analyser *analyser)
{
  if (!analyser->engine)
    return;
  reset_before (analyser, NEVER);
  if (analyser->clear_of_reset_ns != NEVER)
    analyser->auto_gain = (R2AutoGain){ 0 };
  analyser->clear_of_reset_ns = NEVER;
  analyser->engine->run = (R2Run){ 0 };
  analyser->klass->restart (analyser->engine);
  r2_channels_end_run (&analyser->channels);
  r2_delay_restart (&analyser->delay);
  analyser->awaits_overload = r2_measures_are_sound_levels (analyser->config.settings.measures);
  analyser->smoother.holds = analyser->finished = FALSE;
}

/* Results */

gboolean
r2_analyser_ready (const R2Analyser *analyser)
{
  return analyser->engine && analyser->engine->run.ready;
}

void
r2_analyser_take (R2Analyser *analyser, R2Result *result)
{
  unsigned long mode = r2_denormals_off ();

  analyser->klass->take (analyser->engine, result,
      analyser->meters ? r2_meters_observer (analyser->meters) : NULL);
  analyser->engine->run.ready = FALSE;
  analyser->klass->advance (analyser->engine);
  if (analyser->finished)
    r2_delay_drain (&analyser->delay, analyser->klass, analyser->engine);

  gboolean is_last = analyser->finished && !analyser->engine->run.ready;

  if (analyser->resets.head)
    reset_before (analyser,
        is_last ? analyser->delay.received
                : r2_sample_at (result->start_ns + result->duration_ns, analyser->config.rate));
  if (analyser->meters)
    r2_meters_take (analyser->meters, result, is_last);
  if (analyser->clear_of_reset_ns != NEVER) {
    analyser->auto_gain = (R2AutoGain){ 0 };
    analyser->smoother.holds = FALSE;
    if (result->start_ns >= analyser->clear_of_reset_ns)
      analyser->clear_of_reset_ns = NEVER;
  }
  if (analyser->config.bands > 0 && analyser->config.settings.auto_gain_db > 0)
    result->auto_gain_db = r2_auto_gain_apply (&analyser->auto_gain, &analyser->config,
        result->duration_ns, result->magnitude);
  if (analyser->config.bands > 0)
    r2_smoother_apply (&analyser->smoother, &analyser->config, result->start_ns, result->magnitude);
  r2_denormals_restore (mode);
}

guint
r2_analyser_take_notices (R2Analyser *analyser)
{
  guint notices = analyser->engine->notices | analyser->config.notices;

  analyser->engine->notices = 0;
  return notices;
}

guint64
r2_analyser_overload_ns (const R2Analyser *analyser)
{
  return r2_samples_to_ns (analyser->overload, analyser->config.rate);
}
