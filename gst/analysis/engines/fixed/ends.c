/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ends.h"

#include "analysis/frames/extrapolation.h"

#include <math.h>

/* A frame has this many samples for each tap of the predictor: 11 ms of 680, which tells a tone of
 * 20 Hz from an offset. */
#define FRAME_PER_TAP 64
#define FEWEST_TAPS 32
/* A result of a single frame may hold only a part of the continuation. */
#define LEAST_OWN_SHARE 0.5

typedef struct {
  gboolean is_known;
  /* The predicted samples, counted away from the run. The offset is added to them, and goes on for
   * ever. */
  double *samples;
  size_t count;
  double offset, energy;
} Continuation;

struct R2Ends {
  const R2Config *config;
  /* For each input, the start's and then the end's. */
  Continuation *continuations;
  double *storage, *scratch;
};

static size_t
longest (const R2Config *config)
{
  return config->settings.frame_samples / R2_EXTRAPOLATED_PART;
}

double
r2_ends_footprint (const R2Config *config)
{
  return sizeof (double) *
      (config->settings.frame_samples + (2. * config->inputs + 1) * (double) longest (config));
}

R2Ends *
r2_ends_new (const R2Config *config)
{
  R2Ends *self = g_new (R2Ends, 1);

  *self = (R2Ends){ config, g_new0 (Continuation, 2 * (size_t) config->inputs),
    r2_alloc (2 * longest (config) * config->inputs * sizeof (double)),
    r2_alloc ((config->settings.frame_samples + longest (config)) * sizeof (double)) };
  if (!self->storage || !self->scratch)
    g_clear_pointer (&self, r2_ends_free);
  return self;
}

void
r2_ends_free (R2Ends *self)
{
  g_free (self->continuations);
  r2_free (self->storage);
  r2_free (self->scratch);
  g_free (self);
}

void
r2_ends_restart (R2Ends *self)
{
  memset (self->continuations, 0, 2 * sizeof (Continuation) * self->config->inputs);
}

guint
r2_ends_overhang (const R2Config *config)
{
  const R2Settings *s = &config->settings;

  return (guint) ((s->frame_samples / 2 + longest (config)) / s->hop_samples + 1);
}

/* The samples' mean, taken under a taper so that a tone has next to none. */
static double
offset_of (const double *samples, size_t count)
{
  double sum = 0, weights = DBL_MIN;

  for (size_t i = 0; i < count; i++) {
    double parabola = ((double) i + 0.5) * ((double) (count - i) - 0.5);

    sum += parabola * parabola * samples[i];
    weights += parabola * parabola;
  }
  return sum / weights;
}

/* Predicts from the framer's latest samples, which for the start are read backwards. */
static const Continuation *
continuation_of (R2Ends *self, R2Framer *framer, guint channel, gboolean is_end, gint64 samples)
{
  const R2Settings *s = &self->config->settings;
  size_t index = 2 * (size_t) channel + is_end, count = (size_t) MIN (samples, s->frame_samples);
  Continuation *it = &self->continuations[index];

  if (it->is_known)
    return it;

  R2Frame known = r2_framer_tail (framer, channel, count);

  *it =
      (Continuation){ .is_known = TRUE, .samples = self->storage + index * longest (self->config) };
  /* The continuation of loud samples could overflow a float. */
  if (known.may_be_loud)
    return it;
  for (size_t i = 0; i < count; i++)
    self->scratch[i] = r2_sample_get (known.ring, is_end ? i : count - 1 - i, s->precision);
  /* An offset that faded out would be a sound, which remove-dc could not remove. */
  it->offset = s->remove_dc ? offset_of (self->scratch, count) : 0;
  for (size_t i = 0; i < count; i++)
    self->scratch[i] -= it->offset;
  it->energy = r2_extrapolate (self->scratch, count,
      CLAMP (s->frame_samples / FRAME_PER_TAP, FEWEST_TAPS, R2_MOST_PREDICTOR_TAPS),
      self->config->cpu);
  it->count = count / R2_EXTRAPOLATED_PART;
  memcpy (it->samples, self->scratch + count, it->count * sizeof (double));
  return it;
}

static double
sample_of (const Continuation *it, gint64 distance)
{
  return it->offset + (distance < (gint64) it->count ? it->samples[distance] : 0);
}

R2Frame
r2_ends_frame (R2Ends *self, R2Framer *framer, guint channel, gint64 first, gint64 samples)
{
  const R2Settings *s = &self->config->settings;
  gint64 beyond = first + s->frame_samples;
  const Continuation *start =
      first < 0 ? continuation_of (self, framer, channel, FALSE, samples) : NULL;
  const Continuation *end =
      beyond > samples ? continuation_of (self, framer, channel, TRUE, samples) : NULL;
  R2Frame frame = r2_framer_extended (framer, channel, first, samples, R2_EDGES_ZERO);

  for (gint64 at = first; start && at < MIN (beyond, 0); at++)
    r2_sample_set ((void *) frame.ring, (size_t) (at - first), s->precision,
        sample_of (start, -at - 1));
  for (gint64 at = MAX (first, samples); end && at < beyond; at++)
    r2_sample_set ((void *) frame.ring, (size_t) (at - first), s->precision,
        sample_of (end, at - samples));
  return frame;
}

double
r2_ends_own_share (const R2Ends *self, guint channel, gboolean has_start, gboolean has_end,
    double energy)
{
  const Continuation *both = &self->continuations[2 * (size_t) channel];
  double added = (has_start ? both[0].energy : 0) + (has_end ? both[1].energy : 0);

  return energy > 0 ? fmax (1 - added / energy, LEAST_OWN_SHARE) : 1;
}
