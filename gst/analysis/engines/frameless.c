/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The engine for results that need no spectrum. It only counts samples, and cuts them into
 * intervals. */
#include "engine.h"

#include "analysis/settings/clock.h"

typedef struct {
  R2Engine engine;
  /* The first sample of the result under way. */
  guint64 start;
} Frameless;

static double
footprint (const R2Config *config)
{
  return 0;
}

static guint64
reach (const R2Config *config)
{
  return 0;
}

static gint64
least_reach (const R2Config *config)
{
  return 0;
}

/* Every sample is in a result, so it does not matter which result is the last. */
static guint64
until_next (const R2Config *config)
{
  return 0;
}

static gboolean
configure (R2Engine *engine, const R2Settings *old)
{
  return TRUE;
}

static void
clear (R2Engine *engine)
{
}

static guint64
start_ns (const Frameless *self)
{
  guint64 ns = r2_samples_to_ns (self->start, self->engine.config->rate);

  return ns - ns % self->engine.config->settings.interval_ns;
}

static size_t
feed (R2Engine *engine, R2Source *source, size_t offset, size_t count)
{
  const R2Config *config = engine->config;
  guint64 wanted =
      r2_sample_at (start_ns ((Frameless *) engine) + config->settings.interval_ns, config->rate) -
      engine->run.samples;

  count = engine->run.ready ? 0 : MIN (count, wanted);
  engine->run.samples += count;
  engine->run.ready |= count == wanted;
  return count;
}

static void
advance (R2Engine *engine)
{
  engine->run.ready |= engine->run.finished && engine->run.samples > ((Frameless *) engine)->start;
}

static void
take (R2Engine *engine, R2Result *result, R2Observer *observer)
{
  Frameless *self = (Frameless *) engine;

  result->start_ns = start_ns (self);
  result->duration_ns = MIN (engine->config->settings.interval_ns,
      r2_samples_to_ns (engine->run.samples, engine->config->rate) - result->start_ns);
  result->phase = NULL;
  self->start = engine->run.samples;
}

static void
restart (R2Engine *engine)
{
  ((Frameless *) engine)->start = 0;
}

const R2EngineClass r2_engine_frameless = { .size = sizeof (Frameless),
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
