/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "lobe.h"

#include <glib.h>
#include <math.h>

/* Measured in bins, longer windows all have the same lobe. */
#define LONGEST_MODEL 256
#define GATHERED_BINS 3

void
r2_lobe_init (R2Lobe *lobe, const R2Taper *taper, size_t fft_samples)
{
  size_t length = MIN (taper->length, LONGEST_MODEL);
  double padding = (double) fft_samples / (double) taper->length;
  double window[LONGEST_MODEL];
  double sum = 0;

  r2_window_fill (taper->window, taper->kaiser_beta, window, length);
  for (int i = 0; i <= R2_LOBE_STEPS; i++) {
    double radians_per_sample = 2 * G_PI * i / R2_LOBE_STEPS / padding / (double) length;
    double twice_cosine = 2 * cos (radians_per_sample);
    double last = 0;
    double before = 0;

    /* Goertzel's recurrence. */
    for (size_t n = 0; n < length; n++) {
      double next = window[n] + twice_cosine * last - before;

      before = last;
      last = next;
    }

    double amplitude = hypot (last - before * twice_cosine / 2, before * sin (radians_per_sample));

    sum = i == 0 ? amplitude : sum;
    lobe->amplitude[i] = amplitude / sum;
  }

  double halfway = pow (lobe->amplitude[R2_LOBE_STEPS / 2], 2);
  double next_bin = pow (lobe->amplitude[R2_LOBE_STEPS], 2);

  lobe->neighbour_share =
      halfway - next_bin > 1e-6 ? (float) fmax (0, (1 - halfway) / (halfway - next_bin)) : 0;
}

/* Neighbour over peak, for a tone `step` steps from the peak's bin. It rises to 1 halfway. */
static double
ratio_at (const R2Lobe *lobe, int step)
{
  return lobe->amplitude[R2_LOBE_STEPS - step] / lobe->amplitude[step];
}

R2Peak
r2_lobe_refine (const R2Lobe *lobe, const float *power, size_t bin)
{
  double ratio = sqrt ((double) MAX (power[bin - 1], power[bin + 1]) / power[bin]);
  int step = 0;

  while (step < R2_LOBE_STEPS / 2 - 1 && ratio_at (lobe, step + 1) < ratio)
    step++;

  double below = ratio_at (lobe, step);
  double above = ratio_at (lobe, step + 1);
  double fraction = above > below ? CLAMP ((ratio - below) / (above - below), 0, 1) : 0;
  double offset = (step + fraction) / R2_LOBE_STEPS;
  double seen =
      lobe->amplitude[step] + fraction * (lobe->amplitude[step + 1] - lobe->amplitude[step]);

  return (R2Peak){ (double) bin + (power[bin + 1] > power[bin - 1] ? offset : -offset),
    power[bin] / (seen * seen) };
}

R2Peak
r2_lobe_gather (const float *power, size_t bin, size_t bins)
{
  double sum = 0;
  double moment = 0;

  for (size_t k = bin - MIN (bin, GATHERED_BINS); k <= bin + GATHERED_BINS && k < bins; k++) {
    sum += power[k];
    moment += power[k] * (double) k;
  }
  return (R2Peak){ moment / sum, sum / R2_HANN_BINS };
}
