/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `thd` and `thd-n`: the frames that they are measured on. These are the meter's own, and in double
 * precision, as no everyday frame is long or clean enough. */
#include "meter.h"
#include "harmonics.h"

#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"

#include <math.h>

/* A frame of 2/3 s holds enough periods of 20 Hz, and five of them fill a second. A range that
 * begins lower, or a very low rate, gets a longer one. */
#define HOPS_PER_FRAME 8
#define HOPS_PER_SECOND 12
#define SHORTEST_HOP 64
/* Frames overlap, so a further one is worth this much of an independent one. */
#define WORTH_OF_HOP 0.45
/* Until there is a whole frame, it is halved up to this many times. */
#define MOST_HALVINGS 4

typedef struct {
  R2Meter meter;
  gint64 hop, frame;
  R2Transform *transform;
  R2ToneSpectrum spectrum;
  double *samples, *totals;
  float *power;
  /* Where the next frame ends, where the last one did, and how many the result has had. */
  gint64 next, last, frames;
  R2Values values;
} Distortion;

static gint64
hop_for (const R2Config *config)
{
  double lowest_hz =
      config->low_hz > 0 ? fmin (config->low_hz, R2_AUDIBLE_MIN_HZ) : R2_AUDIBLE_MIN_HZ;
  double hop = config->rate * (R2_AUDIBLE_MIN_HZ / lowest_hz) / HOPS_PER_SECOND;

  return (gint64) CLAMP (hop, SHORTEST_HOP, R2_MAX_FRAME_SIZE / (double) HOPS_PER_FRAME);
}

static R2Needs
needs (const R2Config *config)
{
  gint64 frame = HOPS_PER_FRAME * hop_for (config);
  size_t size = r2_next_power_of_two ((size_t) frame);

  return (R2Needs){ frame, 0, frame,
    (double) (r2_transform_footprint ((size_t) frame, size, R2_DOUBLE) +
        3 * size * sizeof (double)),
    0 };
}

static gboolean
init (R2Meter *meter)
{
  Distortion *self = (Distortion *) meter;

  self->hop = hop_for (meter->config);
  self->frame = HOPS_PER_FRAME * self->hop;

  size_t size = r2_next_power_of_two ((size_t) self->frame), stride = r2_row_stride (size / 2 + 1);
  R2Settings settings = { .frame_samples = (guint) self->frame,
    .fft_samples = (guint) size,
    .null_dc = TRUE,
    .window = R2_WINDOW_KAISER,
    .kaiser_beta = R2_DISTORTION_BETA,
    .precision = R2_DOUBLE };

  self->transform = r2_transform_new (&settings, meter->config->cpu);
  self->samples = r2_alloc (size * sizeof (double));
  self->totals = r2_alloc (stride * sizeof (double));
  self->power = r2_alloc (stride * sizeof (float));
  self->spectrum = (R2ToneSpectrum){ self->totals, size / 2 + 1,
    meter->config->rate / (double) size, .scratch = self->samples };
  return self->transform && self->samples && self->totals && self->power;
}

static void
clear (R2Meter *meter)
{
  Distortion *self = (Distortion *) meter;

  g_clear_pointer (&self->transform, r2_transform_free);
  r2_free (self->samples);
  r2_free (self->totals);
  r2_free (self->power);
}

/* A result's frames lie within its span. */
static void
open_result (Distortion *self, gint64 start)
{
  self->frames = 0;
  self->next = start + self->frame;
}

static void
restart (R2Meter *meter)
{
  Distortion *self = (Distortion *) meter;

  open_result (self, 0);
  self->last = 0;
  memset (self->values, 0, sizeof self->values);
}

/* The variance of a lobe is that of the window's slope, by Parseval's theorem. */
static void
fit_window (Distortion *self, size_t length)
{
  const R2Taper *taper = r2_transform_taper (self->transform);
  const double *window = r2_transform_window (self->transform);
  double slopes = 0;

  if (taper->length != length)
    r2_transform_fit (self->transform, length);
  for (size_t i = 1; i < length; i++)
    slopes += (window[i] - window[i - 1]) * (window[i] - window[i - 1]);
  self->spectrum.spread = sqrt (slopes / taper->energy) * (double) (self->spectrum.bins - 1) / G_PI;
}

static void
add_frame (Distortion *self, gint64 end, gint64 length)
{
  if (self->frames++ == 0) {
    fit_window (self, (size_t) length);
    memset (self->totals, 0, self->spectrum.bins * sizeof (double));
  }
  for (guint input = 0; input < self->meter.inputs; input++) {
    const float *samples = r2_meter_samples (&self->meter, input, end - length);

    for (gint64 i = 0; i < self->frame; i++)
      self->samples[i] = i < length ? samples[i] : 0;
    r2_transform_power (self->transform, (R2Frame){ self->samples, 0, (guint32) length, FALSE },
        FALSE, input ? R2_COMBINE_ADD : R2_COMBINE_SET, self->power);
  }
  r2_row_kernels (self->meter.config->cpu)
      ->accumulate (self->power, self->spectrum.bins, self->totals);
  self->last = end;
}

static void
follow (R2Meter *meter, gint64 to)
{
  Distortion *self = (Distortion *) meter;

  for (; self->next <= to; self->next += self->hop)
    add_frame (self, self->next, self->frame);
}

/* The longest that fits before `end`; 0 if none does. */
static gint64
length_before (const Distortion *self, gint64 end)
{
  for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++)
    if (self->frame >> halvings <= end)
      return self->frame >> halvings;
  return 0;
}

/* A result that is shorter than a frame has the frame that ends with it, or shares the last one's
 * values if that is less than a hop old. */
static void
take (R2Meter *meter, gint64 end, double *values)
{
  Distortion *self = (Distortion *) meter;
  gint64 length = length_before (self, end);

  follow (meter, end);
  if (self->frames == 0 &&
      (end >= self->last + self->hop || length > length_before (self, self->last)))
    add_frame (self, end, length);
  if (self->frames > 0) {
    self->spectrum.frames = 1 + WORTH_OF_HOP * (double) (self->frames - 1);
    r2_harmonics_measure (&self->spectrum, meter->config, self->values);
  }
  open_result (self, MAX (end, 0));
  values[R2_THD] = self->values[R2_THD];
  values[R2_THD_N] = self->values[R2_THD_N];
  memcpy (values + R2_FUNDAMENTAL, self->values + R2_FUNDAMENTAL,
      R2_LAST_HARMONIC * sizeof (double));
}

const R2Family r2_family_distortion = { .size = sizeof (Distortion),
  .needs = needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .follow = follow,
  .take = take,
  .depends_on = R2_CHANGE_RANGE };
