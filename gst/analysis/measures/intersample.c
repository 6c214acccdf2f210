/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "intersample.h"

#include <glib.h>
#include <math.h>

/* Under a Hann window. The distance is in samples, and is not 0. */
static double
sinc_at (double distance)
{
  double x = G_PI * distance;

  return sin (x) / x * (0.5 + 0.5 * cos (x / R2_SINC_SIDE));
}

/* The taps h[j] give the waveform at a place between x[0] and x[1]. Each other sample is the line
 * through those two, plus second differences d[m] = x[m - 1] - 2 x[m] + x[m + 1]: for j > 1,
 * x[j] = j x[1] - (j - 1) x[0] + the sum of (j - m) d[m] over 0 < m < j, and likewise for j < 0. So
 * the waveform is a x[0] + b x[1] + the sum of g[m] d[m], which |a| + |b| and the sum of |g[m]|
 * bound. */
static void
widen_bound (R2Sinc *sinc, double place)
{
  double a = 0, b = 0, bends = 0;

  for (int m = 1 - R2_SINC_SIDE; m <= R2_SINC_SIDE; m++) {
    int outwards = m > 0 ? 1 : -1;
    double g = 0;

    a += (1 - m) * sinc_at (m - place);
    b += m * sinc_at (m - place);
    for (int j = m + outwards; j > -R2_SINC_SIDE && j <= R2_SINC_SIDE; j += outwards)
      g += ABS (j - m) * sinc_at (j - place);
    bends += fabs (g);
  }
  sinc->gain = fmaxf (sinc->gain, (float) (fabs (a) + fabs (b)));
  sinc->bend_gain = fmaxf (sinc->bend_gain, (float) bends);
}

void
r2_intersample_init (R2Intersample *finder, R2Cpu cpu)
{
  finder->kernels = r2_waveform_kernels (cpu, R2_SINGLE);
  finder->sinc.gain = 1;
  finder->sinc.bend_gain = 0;
  for (int place = 1; place < R2_PEAK_PLACES; place++)
    widen_bound (&finder->sinc, (double) place / R2_PEAK_PLACES);
  for (int tap = 0; tap < R2_SINC_SIDE; tap++) {
    for (int place = 0; place < R2_PEAK_PLACES / 2; place++) {
      double offset = (double) place / R2_PEAK_PLACES;
      double after = sinc_at (tap + 0.5 - offset), before = sinc_at (tap + 0.5 + offset);

      finder->sinc.even[tap][place] = (float) ((after + before) / 2);
      finder->sinc.odd[tap][place] = (float) ((after - before) / 2);
    }
  }
}
