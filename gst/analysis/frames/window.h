/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Periodic window functions. */
#pragma once

#include "analysis/settings/settings.h"

/* The Hann window's noise bandwidth: a tone's bins sum to this many times its peak. */
#define R2_HANN_BINS 1.5

/* A window as it is applied. */
typedef struct {
  R2Window window;
  double kaiser_beta;
  size_t length;
  /* The window's sum; and the sum of its squares, once it is scaled to sum to 1. */
  double sum, energy;
} R2Taper;

void r2_window_fill (R2Window window, double kaiser_beta, double *values, size_t length);
