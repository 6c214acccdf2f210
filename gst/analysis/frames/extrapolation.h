/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Continues audio beyond its last sample by linear prediction, and fades that out. */
#pragma once

#include "fft.h"

#include <glib.h>

/* Samples are continued for at most this share of their count. */
#define R2_EXTRAPOLATED_PART 5
#define R2_MOST_PREDICTOR_TAPS 1024

/* Writes count / R2_EXTRAPOLATED_PART more samples after the `count` that are given, and returns
 * their energy. It is at most about a tenth of the given samples'. */
double r2_extrapolate (double *samples, size_t count, size_t taps, R2Cpu cpu);
