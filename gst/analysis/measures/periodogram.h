/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The power spectrum of a frame of a meter's own, whatever frames the results have. */
#pragma once

#include "meter.h"

typedef struct {
  size_t length, bins;
  R2Fft *fft;
  void *work;
  float *window;
  /* A padded row. */
  float *power;
} R2Periodogram;

/* FALSE for lack of memory. */
gboolean r2_periodogram_init (R2Periodogram *periodogram, size_t size, R2Window window, R2Cpu cpu);
void r2_periodogram_clear (R2Periodogram *periodogram);
double r2_periodogram_footprint (size_t size);

/* Combines the sum over the meter's inputs into `power`. It reads the `size` samples before `end`.
 */
void r2_periodogram_take (R2Periodogram *periodogram, const R2Meter *meter, gint64 end,
    R2Combine combine);
