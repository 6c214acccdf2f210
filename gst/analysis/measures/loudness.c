/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The loudness of ITU-R BS.1770 and EBU R 128: `lufs-m`, `lufs-s`, `lufs-i` and `lra`.
 *
 * The standard gives its K-weighting as two biquads, which unlike the sound levels' filters need no
 * look ahead. */
#include "gating.h"
#include "meter.h"

#include "analysis/bands/units.h"
#include "analysis/kernels/biquads.h"
#include "analysis/kernels/waveform.h"

#include <math.h>

#define STEPS_PER_SECOND 100
#define MOMENTARY_STEPS 40
#define SHORT_TERM_STEPS 300
#define STEPS_PER_BLOCK 10
/* A step is filtered in pieces of this many samples, so that the rounding does not depend on how
 * they arrive. */
#define PIECE 512
#define SURROUND_WEIGHT 1.41
/* -0.691 dB, which undoes the weighting's gain at 997 Hz. */
#define POWER_SCALE 0.85290
/* The analogue filters whose bilinear transforms at 48 kHz are the standard's coefficients. */
#define SHELF_HZ 1681.974451
#define SHELF_Q 0.707175237
#define SHELF_GAIN 1.584864701
#define SHELF_MIDDLE_GAIN 1.258720930
#define HIGH_PASS_HZ 38.13547088
#define HIGH_PASS_Q 0.500327037
#define HIGH_PASS_GAIN 1.004994899

typedef struct {
  double piece[PIECE], state[R2_BIQUADS_STATES];
  /* The weighted energy of the step under way. */
  double energy;
} Channel;

typedef struct {
  R2Meter meter;
  R2Biquads *weighting;
  Channel *channels;

  gint64 position;

  /* The programme: the samples that have arrived, with any gaps closed up, and their steps. */
  gint64 samples, steps;
  /* A ring of each step's energy, twice over so that any window lies in a row. */
  double energies[2 * SHORT_TERM_STEPS];
  R2Gating momentary, short_term;
  /* Whether a step has ended in the result under way; which gated values a block has outdated; and
   * by constant, the values as powers. */
  gboolean has_step;
  R2MeasureSet outdated;
  double values[R2_LRA + 1];
} Loudness;

static R2Needs
needs (const R2Config *config)
{
  return (R2Needs){ 0, 0, PIECE, sizeof (R2Biquads), sizeof (Channel) };
}

/* (high s^2 + middle s / q + low) / (s^2 + s / q + 1), with s = 1 at `hz`. */
static R2Biquad
design (double rate, double hz, double q, double high, double middle, double low)
{
  double k = tan (G_PI * fmin (hz / rate, 0.45)), a0 = 1 + k / q + k * k;

  return (R2Biquad){ (high + middle * k / q + low * k * k) / a0, 2 * (low * k * k - high) / a0,
    (high - middle * k / q + low * k * k) / a0, 2 * (k * k - 1) / a0, (1 - k / q + k * k) / a0 };
}

static gboolean
init (R2Meter *meter)
{
  Loudness *self = (Loudness *) meter;
  guint rate = meter->config->rate;

  self->weighting = r2_alloc (sizeof (R2Biquads));
  self->channels = r2_alloc (meter->inputs * sizeof (Channel));
  if (!self->weighting || !self->channels)
    return FALSE;
  self->weighting->stages[0] = design (rate, SHELF_HZ, SHELF_Q, SHELF_GAIN, SHELF_MIDDLE_GAIN, 1);
  self->weighting->stages[1] = design (rate, HIGH_PASS_HZ, HIGH_PASS_Q, HIGH_PASS_GAIN, 0, 0);
  r2_biquad_kernels (meter->config->cpu)->prepare (self->weighting);
  return TRUE;
}

static void
clear (R2Meter *meter)
{
  r2_free (((Loudness *) meter)->weighting);
  r2_free (((Loudness *) meter)->channels);
}

static void
restart (R2Meter *meter)
{
  ((Loudness *) meter)->position = 0;
}

static void
forget (R2Meter *meter)
{
  Loudness *self = (Loudness *) meter;

  memset (self->channels, 0, meter->inputs * sizeof (Channel));
  memset (&self->samples, 0, sizeof *self - offsetof (Loudness, samples));
}

static double
weight_of (const R2Settings *s, guint input)
{
  guint64 bit = input < 64 && s->channel < 0 ? (guint64) 1 << input : 0;

  return s->lfe_channels & bit ? 0 : s->surround_channels & bit ? SURROUND_WEIGHT : 1;
}

static gint64
step_start (const Loudness *self, gint64 step)
{
  return step * self->meter.config->rate / STEPS_PER_SECOND;
}

/* Before the programme there is silence. */
static double
power_of_last (const Loudness *self, int steps)
{
  const R2Config *config = self->meter.config;
  const double *end = self->energies + SHORT_TERM_STEPS + (self->steps - 1) % SHORT_TERM_STEPS + 1;

  return POWER_SCALE * STEPS_PER_SECOND / config->rate *
      r2_waveform_kernels (config->cpu, R2_DOUBLE)->mean (end - steps, steps);
}

static void
end_step (Loudness *self)
{
  double *energy = &self->energies[self->steps++ % SHORT_TERM_STEPS];

  *energy = 0;
  for (guint input = 0; input < self->meter.inputs; input++) {
    *energy += weight_of (&self->meter.config->settings, input) * self->channels[input].energy;
    self->channels[input].energy = 0;
  }
  energy[SHORT_TERM_STEPS] = *energy;

  double momentary = power_of_last (self, MOMENTARY_STEPS),
         short_term = power_of_last (self, SHORT_TERM_STEPS);

  self->values[R2_LUFS_M] = fmax (momentary, self->has_step ? self->values[R2_LUFS_M] : 0);
  self->values[R2_LUFS_S] = fmax (short_term, self->has_step ? self->values[R2_LUFS_S] : 0);
  self->has_step = TRUE;
  if (self->steps % STEPS_PER_BLOCK != 0 || self->steps < MOMENTARY_STEPS)
    return;
  self->outdated = R2_MEASURES (R2_LUFS_I, R2_LRA);
  r2_gating_add (&self->momentary, momentary);
  if (self->steps >= SHORT_TERM_STEPS)
    r2_gating_add (&self->short_term, short_term);
}

/* Adds the next samples to a channel's piece, which holds some already. */
static void
gather (Loudness *self, guint input, size_t held, size_t count)
{
  R2Interleaved in = { r2_meter_samples (&self->meter, input, self->position), R2_SAMPLE_F32, 1,
    count };

  r2_sample_kernels (self->meter.config->cpu, R2_DOUBLE)
      ->read (&in, R2_READ_SPLIT, 1,
          &(R2Rows){ self->channels[input].piece + held, 0, 1, R2_DOUBLE });
}

static void
follow (R2Meter *meter, gint64 to)
{
  Loudness *self = (Loudness *) meter;
  const R2BiquadKernels *kernels = r2_biquad_kernels (meter->config->cpu);

  while (self->position < to) {
    gint64 held = (self->samples - step_start (self, self->steps)) % PIECE;
    gint64 step_end = step_start (self, self->steps + 1);
    gint64 lacking = MIN (step_end - self->samples, PIECE - held);
    gint64 count = MIN (to - self->position, lacking);

    for (guint input = 0; input < meter->inputs; input++) {
      Channel *channel = &self->channels[input];

      gather (self, input, held, count);
      if (count == lacking)
        channel->energy +=
            kernels->energy (self->weighting, channel->state, channel->piece, held + count);
    }
    self->position += count;
    self->samples += count;
    if (self->samples == step_end)
      end_step (self);
  }
}

/* A result in which no step ends repeats the last. */
static void
take (R2Meter *meter, gint64 end, double *values)
{
  Loudness *self = (Loudness *) meter;

  follow (meter, end);
  if (r2_meter_wants (meter, R2_LUFS_I) && r2_measures_have (self->outdated, R2_LUFS_I))
    self->values[R2_LUFS_I] = r2_gating_integrate (&self->momentary);
  if (r2_meter_wants (meter, R2_LRA) && r2_measures_have (self->outdated, R2_LRA))
    self->values[R2_LRA] = r2_gating_range (&self->short_term);
  self->outdated = r2_measures_without (self->outdated, meter->wanted);
  self->has_step = FALSE;
  for (int i = R2_LUFS_M; i <= R2_LUFS_I; i++)
    values[i] = r2_digital_decibels_of (meter->config, self->values[i]);
  values[R2_LRA] = self->values[R2_LRA];
}

const R2Family r2_family_loudness = { .size = sizeof (Loudness),
  .needs = needs,
  .init = init,
  .clear = clear,
  .restart = restart,
  .forget = forget,
  .follow = follow,
  .take = take,
  .channel_use = R2_READS_ALL_CHANNELS };
