/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tones in a mean spectrum. */
#pragma once

#include <glib.h>

/* Peaks closer than this, as a share of their frequency, can be one note that wavers. */
#define SAME_NOTE 0.015

typedef struct {
  double hz, power;
} Peak;

typedef struct {
  /* Each bin's share of the power, up to Nyquist. */
  const double *power;
  gsize count;
  double bin_hz;
  /* Peaks outside this range, or weaker than this, are left out. */
  double low_hz, high_hz, least_power;
  /* 1, or if the audio is shorter than a frame, how many times as wide that makes a tone's lobe. */
  double blur;
  /* Close peaks are one note. */
  gboolean joins_notes;
} PeakSearch;

/* The strongest few peaks that stand out of their neighbourhood, strongest first. Their power is
 * without that of the noise under them. */
GArray *peaks_find (const PeakSearch *search);
