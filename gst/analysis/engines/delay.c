#include "delay.h"

#define SPAN 2048

static guint
read_held (R2Source *source, size_t offset, size_t count, const R2Rows *rows)
{
  R2Rows held = r2_history_at (&((R2Delay *) source)->history, (gint64) offset);

  for (guint channel = 0; channel < rows->channels; channel++)
    memcpy (r2_rows_get (rows, channel), r2_rows_get (&held, channel),
        count * r2_sample_bytes (rows->precision));
  return 0;
}

static gboolean
holds_samples (const R2Config *config, guint64 samples)
{
  return samples > 0 && !r2_config_is_frameless (config);
}

double
r2_delay_footprint (const R2Config *config, guint64 samples)
{
  return holds_samples (config, samples) ? 2. * config->inputs * ((double) samples + 3 * SPAN) *
          (double) r2_sample_bytes (config->settings.precision)
                                         : 0;
}

gboolean
r2_delay_init (R2Delay *delay, const R2Config *config, guint64 samples)
{
  *delay = (R2Delay){ .source = { read_held }, .samples = samples };
  return !holds_samples (config, samples) ||
      r2_history_init (&delay->history, config->inputs, samples + SPAN, SPAN,
          config->settings.precision);
}

void
r2_delay_clear (R2Delay *delay)
{
  r2_history_clear (&delay->history);
}

static size_t
hand_on (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine, size_t count)
{
  guint64 at = engine->run.samples;

  return klass->feed (engine, &delay->source, (size_t) at,
      MIN (MIN (count, SPAN), delay->received - at));
}

size_t
r2_delay_feed (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine, R2Source *source,
    size_t offset, size_t count)
{
  if (delay->samples == 0)
    count = klass->feed (engine, source, offset, count);
  else if (delay->received < delay->samples)
    count = MIN (count, delay->samples - delay->received);
  else
    count = hand_on (delay, klass, engine, count);
  if (delay->history.rings.data) {
    guint notices =
        r2_history_read (&delay->history, (gint64) delay->received, source, offset, count);

    engine->notices |= notices & R2_NOTICE_LOUD ? notices | R2_NOTICE_CLIPPED : notices;
  }
  delay->received += count;
  return count;
}

void
r2_delay_drain (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine)
{
  while (!engine->run.ready && engine->run.samples < delay->received)
    hand_on (delay, klass, engine, SPAN);
  if (!engine->run.ready && !engine->run.finished) {
    engine->run.finished = TRUE;
    klass->advance (engine);
  }
}
