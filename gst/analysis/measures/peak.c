/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `sample-peak`, `rms`, and `true-peak` of ITU-R BS.1770. */
#include "intersample.h"
#include "meter.h"

#include "analysis/bands/units.h"

#include <math.h>

/* The channels take turns of this many samples in the search for the true peak. What one has found
 * spares the next some oversampling. */
#define TURN 256

typedef struct {
  R2Meter meter;
  R2Intersample intersample;
  double sample_peak, true_peak, energy;
  /* The powers of the last result that had samples. */
  double powers[R2_RMS + 1];
} Peak;

static R2Needs
needs (const R2Config *config)
{
  return (R2Needs){ R2_STEP + R2_SINC_SIDE, R2_SINC_SIDE + 1, R2_STEP + 2 * R2_SINC_SIDE, 0, 0 };
}

static gboolean
init (R2Meter *meter)
{
  r2_intersample_init (&((Peak *) meter)->intersample, meter->config->cpu);
  return TRUE;
}

static void
open_result (Peak *self)
{
  self->sample_peak = self->true_peak = self->energy = 0;
}

static void
restart (R2Meter *meter)
{
  Peak *self = (Peak *) meter;

  open_result (self);
  memset (self->powers, 0, sizeof self->powers);
}

/* The cut at a run's end would ring, so the few samples next to it count only as they are. */
static void
seek_true_peak (Peak *self, gint64 from, gint64 to)
{
  const R2Meter *meter = &self->meter;
  gint64 inner_from = MAX (from, R2_SINC_SIDE);
  gint64 inner_to = MIN (to, r2_meter_end (meter) - R2_SINC_SIDE);

  for (guint input = 0; input < meter->inputs; input++) {
    double largest =
        self->intersample.kernels->largest (r2_meter_samples (meter, input, from), to - from);

    self->sample_peak = MAX (self->sample_peak, largest);
    self->true_peak = MAX (self->true_peak, largest);
    if (inner_from < inner_to)
      self->true_peak = r2_intersample_peak (&self->intersample,
          r2_meter_samples (meter, input, inner_from - R2_SINC_SIDE) + R2_SINC_SIDE,
          inner_to - inner_from, 1, self->true_peak);
  }
}

static void
step (R2Meter *meter, gint64 from, size_t count)
{
  Peak *self = (Peak *) meter;
  const R2WaveformKernels *kernels = self->intersample.kernels;
  gint64 to = from + (gint64) count;
  gboolean wants_true_peak = r2_meter_wants (meter, R2_TRUE_PEAK);
  gboolean wants_rms = r2_meter_wants (meter, R2_RMS);

  for (gint64 at = from; wants_true_peak && at < to; at += TURN)
    seek_true_peak (self, at, MIN (at + TURN, to));
  /* The search for the true peak finds the sample peak too. */
  for (guint input = 0; (wants_rms || !wants_true_peak) && input < meter->inputs; input++) {
    const float *samples = r2_meter_samples (meter, input, from);
    double largest = wants_rms ? kernels->largest_and_energy (samples, count, &self->energy)
                               : kernels->largest (samples, count);

    self->sample_peak = MAX (self->sample_peak, largest);
  }
  self->true_peak = MAX (self->true_peak, self->sample_peak);
}

/* A result that has no samples repeats the last. */
static void
take (R2Meter *meter, gint64 end, double *values)
{
  Peak *self = (Peak *) meter;

  if (end > meter->result_start) {
    self->powers[R2_SAMPLE_PEAK] = self->sample_peak * self->sample_peak;
    self->powers[R2_TRUE_PEAK] = self->true_peak * self->true_peak;
    self->powers[R2_RMS] = self->energy / meter->inputs / (double) (end - meter->result_start);
    open_result (self);
  }
  R2_FOR_EACH_COLUMN (measure, meter->wanted)
    values[measure->id] = r2_digital_decibels_of (meter->config, self->powers[measure->id]);
}

/* The true peak reads earlier samples, which a change of the mix drops. */
const R2Family r2_family_sample_peak = { .size = sizeof (Peak),
  .needs = needs,
  .init = init,
  .restart = restart,
  .step = step,
  .take = take,
  .channel_use = R2_READS_EACH_CHANNEL,
  .depends_on = R2_CHANGE_MIX };
