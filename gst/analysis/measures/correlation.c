/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* `correlation`, as a stereo phase meter shows it. */
#include "meter.h"

#include "analysis/kernels/waveform.h"

#include <math.h>

typedef struct {
  R2Meter meter;
  /* The sums of L R, L L and R R in the result under way. */
  double product, left, right;
  /* The correlation of the last result that had samples. */
  double value;
} Correlation;

static void
restart (R2Meter *meter)
{
  Correlation *self = (Correlation *) meter;

  self->product = self->left = self->right = self->value = 0;
}

static void
step (R2Meter *meter, gint64 from, size_t count)
{
  Correlation *self = (Correlation *) meter;
  const R2WaveformKernels *kernels = r2_waveform_kernels (meter->config->cpu, R2_SINGLE);

  if (meter->inputs < 2)
    return;

  const float *left = r2_meter_samples (meter, 0, from), *right = r2_meter_samples (meter, 1, from);

  self->product += kernels->dot (left, right, count);
  self->left += kernels->dot (left, left, count);
  self->right += kernels->dot (right, right, count);
}

static void
take (R2Meter *meter, gint64 end, double *values)
{
  Correlation *self = (Correlation *) meter;
  double most = sqrt (self->left * self->right);

  if (end > meter->result_start)
    self->value = most > 0 ? CLAMP (self->product / most, -1, 1) : 0;
  self->product = self->left = self->right = 0;
  values[R2_CORRELATION] = meter->inputs < 2 ? 1 : self->value;
}

const R2Family r2_family_correlation = { .size = sizeof (Correlation),
  .needs = r2_step_needs,
  .restart = restart,
  .step = step,
  .take = take,
  .channel_use = R2_READS_ALL_CHANNELS };
