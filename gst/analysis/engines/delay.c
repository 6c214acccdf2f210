/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "delay.h"

#define SPAN 2048

static guint
read_late (R2Source *source, size_t offset, size_t count, const R2Rows *rows)
{
  const R2Delay *delay = (R2Delay *) source;
  guint64 at = delay->first_held + offset;
  size_t held = at < delay->received ? MIN (count, delay->received - at) : 0;
  guint notices = held > 0 && at < delay->loud_end ? R2_NOTICE_LOUD : 0;
  R2Rows rest = *rows;

  r2_history_get (&delay->history, (gint64) at, held, rows);
  if (held == count)
    return notices;
  rest.data = (char *) rest.data + held * r2_sample_bytes (rest.precision);
  return notices |
      delay->live->read (delay->live, delay->live_offset + (at + held - delay->received),
          count - held, &rest);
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
  *delay = (R2Delay){ .source = { read_late }, .samples = samples };
  return !holds_samples (config, samples) ||
      r2_history_init (&delay->history, config->inputs, samples, SPAN, config->settings.precision);
}

void
r2_delay_clear (R2Delay *delay)
{
  r2_history_clear (&delay->history);
}

void
r2_delay_restart (R2Delay *delay)
{
  delay->received = delay->loud_end = 0;
}

static size_t
feed_engine (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine, size_t count)
{
  delay->first_held = engine->run.samples;
  return klass->feed (engine, &delay->source, 0, count);
}

size_t
r2_delay_feed (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine, R2Source *source,
    size_t offset, size_t count)
{
  delay->live = source;
  delay->live_offset = offset;
  if (delay->samples == 0)
    count = klass->feed (engine, source, offset, count);
  else if (delay->received < delay->samples)
    count = MIN (count, delay->samples - delay->received);
  else
    count = feed_engine (delay, klass, engine, count);
  delay->received += count;
  if (delay->history.rings.data) {
    size_t held = MIN (count, delay->samples);
    guint notices = r2_history_read (&delay->history, (gint64) (delay->received - held), source,
        offset + count - held, held, FALSE);

    delay->loud_end = notices & R2_NOTICE_LOUD ? delay->received : delay->loud_end;
  }
  return count;
}

void
r2_delay_drain (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine)
{
  while (!engine->run.ready && engine->run.samples < delay->received)
    feed_engine (delay, klass, engine, MIN (delay->received - engine->run.samples, SPAN));
  if (!engine->run.ready && !engine->run.finished) {
    engine->run.finished = TRUE;
    klass->advance (engine);
  }
}
