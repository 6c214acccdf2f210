/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the peak of the waveform between its samples, by oversampling with a windowed sinc. */
#pragma once

#include "analysis/kernels/waveform.h"

typedef struct {
  const R2WaveformKernels *kernels;
  R2Sinc sinc;
} R2Intersample;

void r2_intersample_init (R2Intersample *finder, R2Cpu cpu);

/* The peak between samples, with the arguments of the kernel `largest_between`. */
static inline double
r2_intersample_peak (const R2Intersample *finder, const float *samples, size_t count, size_t stride,
    double least)
{
  return finder->kernels->largest_between (samples, count, stride, &finder->sinc, least);
}
