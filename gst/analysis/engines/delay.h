/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Feeds an engine some samples late, so that by the time it has a result, the measures have seen
 * what follows it. */
#pragma once

#include "engine.h"

#include "analysis/frames/history.h"

typedef struct {
  /* What the engine reads: the samples that are held, and then those of `live`. */
  R2Source source, *live;
  size_t live_offset;
  /* The history has no rings if the engine reads no samples. */
  R2History history;
  /* How late the engine is fed, which may be 0; and how many samples the run has had. */
  guint64 samples, received;
  /* The first sample that is held, and the first after any that are above R2_LOUD_SAMPLE. */
  guint64 first_held, loud_end;
} R2Delay;

/* FALSE for lack of memory. */
gboolean r2_delay_init (R2Delay *delay, const R2Config *config, guint64 samples);
void r2_delay_clear (R2Delay *delay);
double r2_delay_footprint (const R2Config *config, guint64 samples);
void r2_delay_restart (R2Delay *delay);

/* As the engine's own `feed`. */
size_t r2_delay_feed (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine,
    R2Source *source, size_t offset, size_t count);
/* Once the run has ended: hands on the rest, and then the end, until a result is ready. */
void r2_delay_drain (R2Delay *delay, const R2EngineClass *klass, R2Engine *engine);
