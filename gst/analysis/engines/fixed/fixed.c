/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The engine for frames of one length. It gathers samples until the framing has a frame, and hands
 * that to the path that the settings choose. */
#include "batch.h"
#include "path.h"

#include "analysis/bands/filterbank.h"

typedef struct {
  R2Engine engine;
  R2Framing framing;
  R2Transform *transform;
  R2Levels *levels;
  const R2PathClass *klass;
  R2Path *path;
} Fixed;

/* Configuring */

static const R2PathClass *
path_for (const R2Config *config)
{
  if (config->settings.units == R2_UNITS_COMPLEX)
    return &r2_path_complex;
  return r2_batch_is_faster (config) ? &r2_path_batch : &r2_path_averaged;
}

static double
footprint (const R2Config *config)
{
  const R2Settings *s = &config->settings;
  double levels = 2 * (double) config->bins * sizeof (float) +
      (config->plain_bins ? 0 : r2_filterbank_footprint (s->bands, config->bins));

  return r2_framing_footprint (config) +
      (double) r2_transform_footprint (s->frame_samples, s->fft_samples, s->precision) + levels +
      path_for (config)->footprint (config);
}

static void
release_path (Fixed *self)
{
  if (self->path)
    self->klass->clear (self->path);
  g_clear_pointer (&self->path, g_free);
}

static void
clear (R2Engine *engine)
{
  Fixed *self = (Fixed *) engine;

  release_path (self);
  g_clear_pointer (&self->levels, r2_levels_free);
  g_clear_pointer (&self->transform, r2_transform_free);
  r2_framing_clear (&self->framing);
}

static gboolean
configure (R2Engine *engine, const R2Settings *old)
{
  Fixed *self = (Fixed *) engine;
  const R2Config *config = engine->config;

  if (self->transform && !r2_transform_matches (self->transform, &config->settings))
    g_clear_pointer (&self->transform, r2_transform_free);
  if (!self->transform)
    self->transform = r2_transform_new (&config->settings, config->cpu);
  g_clear_pointer (&self->levels, r2_levels_free);
  if (self->transform)
    self->levels = r2_levels_new (config, r2_transform_taper (self->transform));
  if (!self->levels || !r2_framing_configure (&self->framing, engine, old))
    return FALSE;

  if (self->klass != path_for (config)) {
    release_path (self);
    self->klass = path_for (config);
    self->path = g_malloc0 (self->klass->size);
  }
  *self->path = (R2Path){ config, &self->framing, self->transform, self->levels, &engine->notices,
    self->path->state };
  return self->klass->configure (self->path, old);
}

/* Frames */

static size_t
feed (R2Engine *engine, R2Source *source, size_t offset, size_t count)
{
  Fixed *self = (Fixed *) engine;
  R2Path *path = self->path;
  R2Run *run = &engine->run;

  if (run->ready)
    return 0;

  size_t done = self->klass->read ? self->klass->read (path, source, offset, count) : 0;

  run->samples += done;
  while (done < count && path->state != R2_PATH_FULL) {
    guint64 wanted = r2_framing_samples_needed (&self->framing) - run->samples;
    size_t step = MIN (wanted, count - done);

    engine->notices |= r2_framer_append (self->framing.framer, source, offset + done, step);
    run->samples += step;
    done += step;
    if (step == wanted)
      self->klass->add_frame (path, engine->config->settings.frame_samples);
  }
  /* No result waits for the path to fill. */
  run->ready = path->state >= R2_PATH_READY;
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
    self->klass->add_frame (self->path, samples - self->framing.next_frame);
  } else {
    fit_window (self, MIN (samples, s->frame_samples));
    self->klass->add_frame (self->path, MIN (samples, s->frame_samples));
  }
}

static void
analyse_end (Fixed *self)
{
  const R2Settings *s = &self->engine.config->settings;
  const R2Framing *framing = &self->framing;
  guint64 samples = self->engine.run.samples;

  if (s->edges != R2_EDGES_INSIDE) {
    while (self->path->state != R2_PATH_FULL && r2_framing_has_centred_frame (framing))
      self->klass->add_frame (self->path, s->frame_samples);
  } else if (s->pad_tail && samples > MAX (framing->covered, framing->next_frame)) {
    analyse_tail (self);
  }
  if (samples > 0 && framing->covered == 0 && s->edges == R2_EDGES_INSIDE)
    self->engine.notices |= R2_NOTICE_TOO_SHORT;
}

static void
advance (R2Engine *engine)
{
  Fixed *self = (Fixed *) engine;
  R2Path *path = self->path;
  R2Run *run = &engine->run;

  if (run->finished && path->state < R2_PATH_READY)
    analyse_end (self);
  /* A mirrored or predicted start can complete several frames at once. */
  while (path->state < R2_PATH_READY && !run->finished &&
      run->samples == r2_framing_samples_needed (&self->framing))
    self->klass->add_frame (path, engine->config->settings.frame_samples);
  run->ready = path->state >= (run->finished ? R2_PATH_PARTIAL : R2_PATH_READY);
}

static void
take (R2Engine *engine, R2Result *result, R2Observer *observer)
{
  Fixed *self = (Fixed *) engine;

  self->klass->take (self->path, result, observer);
  r2_framing_stamp (&self->framing, result);
}

static void
restart (R2Engine *engine)
{
  Fixed *self = (Fixed *) engine;

  r2_framing_restart (&self->framing);
  fit_window (self, engine->config->settings.frame_samples);
  if (self->klass->restart)
    self->klass->restart (self->path);
  self->path->state = R2_PATH_EMPTY;
}

const R2EngineClass r2_engine_fixed = { .size = sizeof (Fixed),
  .footprint = footprint,
  .reach = r2_framing_reach,
  .least_reach = r2_framing_least_reach,
  .until_next = r2_framing_until_next,
  .configure = configure,
  .clear = clear,
  .feed = feed,
  .advance = advance,
  .take = take,
  .restart = restart };
