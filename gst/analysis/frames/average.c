/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "average.h"

#include "analysis/kernels/rows.h"

#include <string.h>

#define FRAMES_PER_FLOAT_SUM 64

struct R2Average {
  const R2RowKernels *kernels;
  guint channels;
  size_t stride;
  guint64 frames;
  float *sums;
  /* All zero until there are more than FRAMES_PER_FLOAT_SUM frames. */
  double *totals;
};

R2Average *
r2_average_new (guint channels, size_t values, R2Cpu cpu)
{
  R2Average *average = g_new0 (R2Average, 1);

  average->kernels = r2_row_kernels (cpu);
  average->channels = channels;
  average->stride = r2_row_stride (values);
  average->sums = r2_alloc (channels * average->stride * sizeof (float));
  average->totals = r2_alloc (channels * average->stride * sizeof (double));
  if (!average->sums || !average->totals)
    g_clear_pointer (&average, r2_average_free);
  return average;
}

void
r2_average_free (R2Average *average)
{
  r2_free (average->sums);
  r2_free (average->totals);
  g_free (average);
}

size_t
r2_average_footprint (size_t values)
{
  return r2_row_stride (values) * (sizeof (float) + sizeof (double));
}

R2Combine
r2_average_begin_frame (R2Average *average, R2Averaging averaging)
{
  if (average->frames == 0) {
    average->frames = 1;
    return R2_COMBINE_SET;
  }
  if (averaging == R2_AVERAGING_MAX) {
    /* After a change of mode, the mean so far stands as one frame. */
    double factor = r2_average_close (average);

    for (guint channel = 0; factor != 1 && channel < average->channels; channel++)
      r2_average_scale (average, channel, factor);
    average->frames = 1;
    return R2_COMBINE_MAX;
  }
  if (average->frames++ % FRAMES_PER_FLOAT_SUM != 0)
    return R2_COMBINE_ADD;
  average->kernels->accumulate (average->sums, average->channels * average->stride,
      average->totals);
  return R2_COMBINE_SET;
}

float *
r2_average_row (R2Average *average, guint channel)
{
  return average->sums + channel * average->stride;
}

void
r2_average_scale (R2Average *average, guint channel, double factor)
{
  for (size_t i = channel * average->stride; i < (channel + 1) * average->stride; i++) {
    average->sums[i] = (float) (average->sums[i] * factor);
    average->totals[i] *= factor;
  }
}

void
r2_average_mix (R2Average *average)
{
  for (guint channel = 0; channel < average->channels; channel++)
    average->kernels->combine (r2_average_row (average, channel), average->stride,
        1.F / (float) average->channels, channel ? R2_COMBINE_ADD : R2_COMBINE_SET, average->sums);
}

guint64
r2_average_frames (const R2Average *average)
{
  return average->frames;
}

double
r2_average_close (R2Average *average)
{
  size_t count = average->channels * average->stride;
  guint64 frames = average->frames;
  double factor = 1 / (double) MAX (frames, 1);

  average->frames = 0;
  if (frames <= FRAMES_PER_FLOAT_SUM)
    return factor;
  for (size_t i = 0; i < count; i++)
    average->sums[i] = (float) ((average->totals[i] + average->sums[i]) * factor);
  memset (average->totals, 0, count * sizeof (double));
  return 1;
}
