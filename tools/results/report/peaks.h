/* The tones in a mean spectrum. */
#pragma once

#include <glib.h>

/* A tone's bins under a Hann window sum to this many times its power. */
#define HANN_BINS 1.5

typedef struct {
  double hz, power;
} Peak;

/* Both spectra are the power of `count` bins, `bin_hz` apart. `whole` is under a Hann window, and
 * counts every sample. `inner` may be NULL: it is for audio about as short as a frame, whose ends
 * would widen the peaks, and is under a Blackman-Harris window that lies inside the audio. */
typedef struct {
  const double *whole, *inner;
  gsize count;
  double bin_hz;
  /* Peaks outside this range, or weaker than this, are left out. */
  double low_hz, high_hz, least_power;
} PeakSearch;

/* The strongest few, in that order. */
GArray *peaks_find (const PeakSearch *search);
