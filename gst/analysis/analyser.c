#include "analyser.h"

#include "analysis/bands/autogain.h"
#include "analysis/bands/smoother.h"
#include "analysis/engines/batch.h"
#include "analysis/engines/delay.h"
#include "analysis/frames/channels.h"
#include "analysis/measures/meters.h"
#include "analysis/settings/budget.h"
#include "analysis/settings/clock.h"
#include "analysis/settings/error.h"

struct R2Analyser {
  R2Config config;
  /* Both are NULL until it is configured. */
  const R2EngineClass *klass;
  R2Engine *engine;
  R2Channels channels;
  R2AutoGain auto_gain;
  R2Smoother smoother;
  R2Delay delay;
  /* Each is NULL unless it has measures. */
  R2Meters *meters, *immediate;
  gboolean hears_mix, finished;
  /* The run's first sample at full scale is still being looked for; and where it was. */
  gboolean awaits_overload;
  guint64 overload;
};

R2Analyser *
r2_analyser_new (void)
{
  return g_new0 (R2Analyser, 1);
}

static void
release (R2Analyser *analyser)
{
  if (analyser->engine)
    analyser->klass->clear (analyser->engine);
  g_free (analyser->engine);
  r2_channels_clear (&analyser->channels);
  r2_smoother_clear (&analyser->smoother);
  r2_delay_clear (&analyser->delay);
  g_clear_pointer (&analyser->meters, r2_meters_free);
  g_clear_pointer (&analyser->immediate, r2_meters_free);
  *analyser = (R2Analyser){ 0 };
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
  R2Needs needs = r2_meters_needs (config, config->settings.measures);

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

/* The same beyond its end. What an engine counts past that limit is only the result's own hop. With
 * a result for each frame, it may have read a batch ahead. */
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
      r2_meters_footprint (config, s->measures, FALSE, meters_lag_for (config)) +
      r2_meters_footprint (config, s->immediate_measures, TRUE, meters_lag_for (config));

  return r2_check_memory (bytes, error,
      "frame-size %u, fft-size %u and bands %u on %u channel(s)%s%s", s->frame_samples,
      s->fft_samples, s->bands, config->inputs,
      s->multi_channel         ? " (multi-channel)"
          : config->inputs > 1 ? " (channel-mix=power)"
                               : "",
      config->measures ? ", with these measures and hop-size," : "");
}

guint64
r2_analyser_delay_ns (const R2Config *config)
{
  guint64 interval_ns = config->settings.interval_ns;

  return (interval_ns > R2_LONGEST_AWAITED_NS ? 0 : interval_ns) +
      r2_samples_to_ns (lag_for (config), config->rate);
}

static gboolean
make_meters (R2Analyser *analyser, R2Meters **meters, guint measures)
{
  if (*meters || !(measures & ~R2_SPECTRUM))
    return TRUE;
  *meters = r2_meters_new (&analyser->config, measures, meters == &analyser->immediate,
      meters_lag_for (&analyser->config));
  if (*meters)
    r2_meters_restart (*meters, analyser->delay.received);
  return *meters != NULL;
}

static gboolean
make_stages (R2Analyser *analyser, const R2Settings *old)
{
  const R2Config *config = &analyser->config;
  const R2Settings *s = &config->settings;

  if (!analyser->engine) {
    analyser->klass = engine_for (config);
    analyser->engine = g_malloc0 (analyser->klass->size);
    analyser->engine->config = config;
    analyser->awaits_overload = r2_measures_are_sound_levels (s->measures);
    if (!r2_smoother_init (&analyser->smoother, config) ||
        !r2_channels_init (&analyser->channels, config,
            r2_measures_are_sound_levels (s->measures)) ||
        !r2_delay_init (&analyser->delay, config, delay_for (config)))
      return FALSE;
  }
  analyser->hears_mix = r2_measures_hear_the_mix (s->measures | s->immediate_measures);
  if (s->units != old->units || s->normalization != old->normalization ||
      s->gain_db != old->gain_db)
    analyser->smoother.holds = FALSE;
  if (s->auto_gain_db == 0 || s->normalization != old->normalization || s->gain_db != old->gain_db)
    analyser->auto_gain = (R2AutoGain){ 0 };
  return make_meters (analyser, &analyser->meters, s->measures) &&
      make_meters (analyser, &analyser->immediate, s->immediate_measures) &&
      analyser->klass->configure (analyser->engine, old);
}

gboolean
r2_analyser_configure (R2Analyser *analyser, const R2Config *config, GError **error)
{
  R2Settings old = analyser->config.settings;

  if (!r2_config_continues (&analyser->config, config))
    release (analyser);
  if (config->settings.immediate_measures != old.immediate_measures ||
      config->low_hz != analyser->config.low_hz || config->high_hz != analyser->config.high_hz)
    g_clear_pointer (&analyser->immediate, r2_meters_free);
  analyser->config = *config;
  if (make_stages (analyser, &old))
    return TRUE;
  release (analyser);
  return r2_out_of_memory (error);
}

/* Runs */

void
r2_analyser_set_start (R2Analyser *analyser, R2Start start)
{
  if (start == R2_START_FIRST)
    analyser->auto_gain = (R2AutoGain){ 0 };
  if (analyser->meters)
    r2_meters_set_start (analyser->meters, start);
}

size_t
r2_analyser_feed (R2Analyser *analyser, R2Source *source, size_t offset, size_t count)
{
  unsigned long mode = r2_denormals_off ();
  R2Source *selection = r2_channels_select (&analyser->channels, source);
  R2Engine *engine = analyser->engine;
  size_t done = r2_delay_feed (&analyser->delay, analyser->klass, engine, selection, offset,
      analyser->meters || analyser->immediate ? MIN (count, R2_METERS_BATCH) : count);

  if (analyser->hears_mix)
    engine->notices |= r2_channels_watch (&analyser->channels, source, offset, done);
  if (analyser->awaits_overload) {
    size_t clear = r2_channels_find_overload (&analyser->channels, source, offset, done);

    analyser->overload = analyser->delay.received - done + clear;
    analyser->awaits_overload = clear == done;
    engine->notices |= clear < done ? R2_NOTICE_OVERLOAD : 0;
  }
  if (analyser->meters)
    engine->notices |= r2_meters_feed (analyser->meters, selection, source, offset, done);
  if (analyser->immediate)
    r2_meters_feed (analyser->immediate, selection, source, offset, done);
  r2_denormals_restore (mode);
  return done;
}

void
r2_analyser_finish (R2Analyser *analyser)
{
  unsigned long mode = r2_denormals_off ();

  analyser->finished = TRUE;
  analyser->engine->notices |= r2_channels_end_run (&analyser->channels);
  if (analyser->meters)
    r2_meters_finish (analyser->meters);
  if (analyser->immediate)
    r2_meters_finish (analyser->immediate);
  r2_delay_drain (&analyser->delay, analyser->klass, analyser->engine);
  r2_denormals_restore (mode);
}

void
r2_analyser_restart (R2Analyser *analyser)
{
  if (!analyser->engine)
    return;
  analyser->engine->run = (R2Run){ 0 };
  analyser->klass->restart (analyser->engine);
  r2_channels_end_run (&analyser->channels);
  if (analyser->meters)
    r2_meters_restart (analyser->meters, 0);
  if (analyser->immediate)
    r2_meters_restart (analyser->immediate, 0);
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

  result->measures = analyser->meters ? r2_meters_take (analyser->meters, result, is_last) : NULL;
  result->immediate =
      analyser->immediate ? r2_meters_take (analyser->immediate, result, FALSE) : NULL;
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
