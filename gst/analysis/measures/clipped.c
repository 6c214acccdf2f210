/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `clipped`: how many samples are at full scale. */
#include "meter.h"

#include "analysis/kernels/waveform.h"

#include <math.h>

/* Wider integers mostly hold audio of this many bits, whose top value must count. Nor would a float
 * tell much finer steps apart. */
#define MOST_BITS 24

typedef struct {
  R2Meter meter;
  guint64 count;
} Clipped;

static void
restart (R2Meter *meter)
{
  ((Clipped *) meter)->count = 0;
}

/* An integer's top value is one step short of 1. Its negative counts too, since many clippers are
 * symmetric. */
static float
full_scale (guint integer_bits)
{
  return integer_bits ? 1 - 2 / (float) (1 << MIN (integer_bits, MOST_BITS)) : 1;
}

static void
step (R2Meter *meter, gint64 from, size_t count)
{
  const R2WaveformKernels *kernels = r2_waveform_kernels (meter->config->cpu, R2_SINGLE);
  float limit = full_scale (meter->config->settings.integer_bits);
  guint64 found = 0;

  for (guint input = 0; input < meter->inputs; input++) {
    const float *samples = r2_meter_samples (meter, input, from);

    if (kernels->largest (samples, count) >= limit)
      for (size_t i = 0; i < count; i++)
        found += fabsf (samples[i]) >= limit;
  }
  ((Clipped *) meter)->count += found;
}

static void
take (R2Meter *meter, gint64 end, double *values)
{
  values[R2_CLIPPED] = (double) ((Clipped *) meter)->count;
  restart (meter);
}

const R2Family r2_family_clipped = { .size = sizeof (Clipped),
  .needs = r2_step_needs,
  .restart = restart,
  .step = step,
  .take = take,
  .channel_use = R2_READS_EACH_CHANNEL };
