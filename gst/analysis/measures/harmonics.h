/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Splits the spectrum of a test tone into its fundamental, its harmonics and the rest. */
#pragma once

#include "analysis/settings/config.h"

/* The side lobes of this Kaiser window hold 160 dB less than a tone. Its main lobe is close to a
 * Gaussian. */
#define R2_DISTORTION_BETA 20

/* A mean spectrum under that window. */
typedef struct {
  const double *power;
  size_t bins;
  double bin_hz;
  /* The standard deviation of a steady tone's lobe, in bins. */
  double spread;
  /* How many independent frames the mean is worth. */
  double frames;
  /* Room for `bins` values. */
  double *scratch;
} R2ToneSpectrum;

/* Writes an R2Values with `thd`, `thd-n`, the fundamental and its harmonics, for the
 * configuration's range and weighting. */
void r2_harmonics_measure (const R2ToneSpectrum *spectrum, const R2Config *config, double *values);
