/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the period of a sound, from how well it matches itself a lag later.
 *
 * The match is McLeod and Wyvill's normalised square difference: twice the autocorrelation over the
 * energy of the two parts that overlap, here under a taper. It is 1 at a period and at each
 * multiple of it. Stretches of any number and any channel are summed into one such curve. */
#pragma once

#include "fft.h"

#include <glib.h>

#define R2_MOST_REPEATS 6

typedef struct R2Period R2Period;

typedef struct {
  /* 0 if nothing repeats. */
  double samples;
  double match;
  /* The match, less a penalty if it may be only a multiple of the period. */
  double score;
  /* The best match at any shorter lag, or -1. */
  double rival;
} R2Repeat;

/* For stretches of up to `length` samples, and lags of up to `longest`. NULL for lack of memory. */
R2Period *r2_period_new (size_t length, size_t longest, R2Cpu cpu);
void r2_period_free (R2Period *period);
double r2_period_footprint (size_t length);

/* The stretches of one curve are of one length. */
void r2_period_add (R2Period *period, const float *samples, size_t count);
/* The energy of the stretches that have been added so far. */
double r2_period_energy (const R2Period *period);
/* Writes the likeliest periods, and returns how many. One that is shorter than `lasting_samples`
 * must also match at its first multiple beyond that. `chance` becomes the match that noise of this
 * colour has by chance, as a standard deviation. The stretches are then forgotten. */
guint r2_period_find (R2Period *period, double lasting_samples, R2Repeat *repeats, double *chance);
