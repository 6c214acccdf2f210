/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "framing.h"

/* An interval's last frame may be stamped at its very end. */
guint64
r2_framing_reach (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return s->edges == R2_EDGES_PREDICT
      ? r2_framing_first_needs (s)
      : s->frame_samples - r2_framing_lead (s) + (s->edges == R2_EDGES_REFLECT);
}

gint64
r2_framing_least_reach (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return (gint64) s->frame_samples - r2_framing_lead (s) - s->hop_samples;
}

/* A centred frame is made if the run has this many samples from its timestamp on. */
static guint
least_of_centred_frame (const R2Settings *s)
{
  return s->edges == R2_EDGES_KALDI ? (s->hop_samples + 1) / 2 : s->frame_samples % 2;
}

gboolean
r2_framing_has_centred_frame (const R2Framing *self)
{
  return self->next_frame + least_of_centred_frame (&self->config->settings) <= self->run->samples;
}

/* The conditions of analyse_end() in fixed.c, from where the last frame ended. */
guint64
r2_framing_until_next (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  if (s->edges != R2_EDGES_INSIDE)
    return MAX (least_of_centred_frame (s) - r2_framing_least_reach (config), 0);
  return s->pad_tail ? MAX (-r2_framing_least_reach (config), 0) + 1 : s->hop_samples;
}

double
r2_framing_footprint (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return (config->inputs + 1.) * (double) r2_framer_footprint (s->frame_samples, s->precision) +
      (s->edges == R2_EDGES_PREDICT ? r2_ends_footprint (config) : 0);
}

gboolean
r2_framing_configure (R2Framing *self, const R2Engine *engine, const R2Settings *old)
{
  const R2Config *config = self->config = engine->config;
  const R2Settings *s = &config->settings;
  R2Framer *previous = self->framer;

  self->run = &engine->run;
  if (s->edges == R2_EDGES_PREDICT && !self->ends && !(self->ends = r2_ends_new (config)))
    return FALSE;
  if (previous && s->precision == old->precision)
    return TRUE;
  self->framer = r2_framer_new (config->inputs, s->frame_samples, s->precision);
  if (previous && self->framer)
    r2_framer_adopt (self->framer, previous);
  g_clear_pointer (&previous, r2_framer_free);
  return self->framer != NULL;
}

void
r2_framing_clear (R2Framing *self)
{
  g_clear_pointer (&self->framer, r2_framer_free);
  g_clear_pointer (&self->ends, r2_ends_free);
}

void
r2_framing_restart (R2Framing *self)
{
  self->next_frame = self->covered = self->start_ns = self->first_frame = 0;
  r2_framer_rewind (self->framer);
  if (self->ends)
    r2_ends_restart (self->ends);
}
