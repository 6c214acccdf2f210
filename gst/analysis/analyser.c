#include "analyser.h"

#include "analysis/bands/smoother.h"
#include "analysis/engines/engine.h"
#include "analysis/frames/channels.h"
#include "analysis/measures/pitch.h"
#include "analysis/settings/budget.h"
#include "analysis/settings/clock.h"
#include "analysis/settings/error.h"

#define LONGEST_AWAITED_NS (60 * R2_NS_PER_SECOND)

struct R2Analyser {
  R2Config config;
  /* Both are NULL until it is configured. */
  const R2EngineClass *klass;
  R2Engine *engine;
  R2Channels channels;
  R2Smoother smoother;
  /* NULL unless it is asked for. */
  R2Pitch *pitch;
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
  g_clear_pointer (&analyser->pitch, r2_pitch_free);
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
  return r2_config_is_multiresolution (config) ? &r2_engine_multi : &r2_engine_fixed;
}

gboolean
r2_analyser_fits (const R2Config *config, size_t bytes_per_value, GError **error)
{
  const R2Settings *s = &config->settings;
  /* Each value has a smoother's state too. */
  double bytes = engine_for (config)->footprint (config) +
      (double) (bytes_per_value + sizeof (double)) * s->bands * config->channels +
      (s->pitch ? r2_pitch_footprint (config, engine_for (config)->reach (config)) : 0);

  return r2_check_memory (bytes, error,
      "frame-size %u, fft-size %u and bands %u on %u channel(s)%s", s->frame_samples,
      s->fft_samples, s->bands, config->inputs,
      s->multi_channel         ? " (multi-channel)"
          : config->inputs > 1 ? " (channel-mix=power)"
                               : "");
}

guint64
r2_analyser_delay_ns (const R2Config *config)
{
  guint64 interval_ns = config->settings.interval_ns;

  return (interval_ns > LONGEST_AWAITED_NS ? 0 : interval_ns) +
      r2_samples_to_ns (engine_for (config)->reach (config), config->rate);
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
    if (!r2_smoother_init (&analyser->smoother, config) ||
        !r2_channels_init (&analyser->channels, config))
      return FALSE;
  }
  if (s->units != old->units || s->normalization != old->normalization ||
      s->gain_db != old->gain_db)
    analyser->smoother.holds = FALSE;
  if (s->pitch && !analyser->pitch) {
    analyser->pitch = r2_pitch_new (config, analyser->klass->reach (config));
    if (!analyser->pitch)
      return FALSE;
    r2_pitch_restart (analyser->pitch, analyser->engine->run.samples);
  }
  return analyser->klass->configure (analyser->engine, old);
}

gboolean
r2_analyser_configure (R2Analyser *analyser, const R2Config *config, GError **error)
{
  R2Settings old = analyser->config.settings;

  if (!r2_config_continues (&analyser->config, config))
    release (analyser);
  if (!config->settings.pitch || config->low_hz != analyser->config.low_hz)
    g_clear_pointer (&analyser->pitch, r2_pitch_free);
  analyser->config = *config;
  if (make_stages (analyser, &old))
    return TRUE;
  release (analyser);
  return r2_out_of_memory (error);
}

/* Runs */

size_t
r2_analyser_feed (R2Analyser *analyser, R2Source *source, size_t offset, size_t count)
{
  unsigned long mode = r2_denormals_off ();
  size_t done = analyser->klass->feed (analyser->engine, source, offset, count);

  analyser->engine->notices |= r2_channels_watch (&analyser->channels, source, offset, done);
  if (analyser->pitch)
    r2_pitch_feed (analyser->pitch, source, offset, done);
  r2_denormals_restore (mode);
  return done;
}

void
r2_analyser_finish (R2Analyser *analyser)
{
  unsigned long mode = r2_denormals_off ();

  analyser->engine->run.finished = TRUE;
  analyser->engine->notices |= r2_channels_end_run (&analyser->channels);
  analyser->klass->advance (analyser->engine);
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
  if (analyser->pitch)
    r2_pitch_restart (analyser->pitch, 0);
  analyser->smoother.holds = FALSE;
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

  analyser->klass->take (analyser->engine, result);
  if (analyser->pitch)
    r2_pitch_take (analyser->pitch, result);
  r2_smoother_apply (&analyser->smoother, &analyser->config, result->start_ns, result->magnitude);
  analyser->engine->run.ready = FALSE;
  analyser->klass->advance (analyser->engine);
  r2_denormals_restore (mode);
}

guint
r2_analyser_take_notices (R2Analyser *analyser)
{
  guint notices = analyser->engine->notices | analyser->config.notices;

  analyser->engine->notices = 0;
  return notices;
}
