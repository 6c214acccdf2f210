/* Vector kernels on rows of samples, in either precision. */
#pragma once

#include "fft.h"

typedef struct {
  double (*mean) (const void *samples, size_t count);
  void (*subtract) (void *samples, size_t count, double offset);
} R2WaveKernels;

const R2WaveKernels *r2_wave_kernels (R2Cpu cpu, R2Precision precision);
