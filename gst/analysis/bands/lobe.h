/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The shape of the window's main lobe, which tells where between two bins a steady tone lies and
 * how much of its level they missed. */
#pragma once

#include "analysis/frames/window.h"

#define R2_LOBE_STEPS 32

typedef struct {
  /* The amplitude that a unit tone gives i / R2_LOBE_STEPS bins away. */
  double amplitude[R2_LOBE_STEPS + 1];
  /* A bin's power plus this share of its larger neighbour's is the same for a tone on the bin and
   * one halfway between, so it ranks peaks fairly before they are refined. */
  float neighbour_share;
} R2Lobe;

typedef struct {
  double bin;
  double power;
} R2Peak;

void r2_lobe_init (R2Lobe *lobe, const R2Taper *taper, size_t fft_samples);

/* The tone that would give the local maximum at power[bin], which has two neighbours. */
R2Peak r2_lobe_refine (const R2Lobe *lobe, const float *power, size_t bin);
/* As r2_lobe_refine(), for a Hann window, from the lobe's sum and centroid. That also holds for
 * frames that hang over a run's end, whose lobes are wider. */
R2Peak r2_lobe_gather (const float *power, size_t bin, size_t bins);
