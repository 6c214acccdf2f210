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
} R2Glance;

/* Frames of `length` samples, padded to `size`. FALSE for lack of memory. */
gboolean r2_glance_init (R2Glance *glance, size_t length, size_t size, R2Window window, R2Cpu cpu);
void r2_glance_clear (R2Glance *glance);
double r2_glance_footprint (size_t size);

/* Combines the sum over the meter's inputs into `power`. It reads the `size` samples before `end`.
 */
void r2_glance_take (R2Glance *glance, const R2Meter *meter, gint64 end, R2Combine combine);
