/* Finds the period of a sound, from how well it matches itself a lag later.
 *
 * The match is McLeod and Wyvill's normalised square difference: twice the autocorrelation over the
 * energy of the two parts that overlap. It is 1 at a period and at each multiple of it. Stretches
 * of any number and any channel are summed into one such curve. */
#pragma once

#include "fft.h"

#include <glib.h>

typedef struct R2Period R2Period;

typedef struct {
  /* 0 if nothing repeats. */
  double samples;
  double match;
} R2Repeat;

/* For stretches of up to `length` samples, and lags of up to `longest`, which are tried in `steps`
 * to a sample. NULL for lack of memory. */
R2Period *r2_period_new (size_t length, size_t longest, size_t steps, R2Cpu cpu);
void r2_period_free (R2Period *period);
double r2_period_footprint (size_t length, size_t steps);

void r2_period_add (R2Period *period, const float *samples, size_t count);
gboolean r2_period_is_empty (const R2Period *period);
void r2_period_forget (R2Period *period);
R2Repeat r2_period_find (R2Period *period);
