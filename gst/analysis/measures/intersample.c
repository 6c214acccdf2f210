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

void
r2_intersample_init (R2Intersample *finder, R2Cpu cpu)
{
  finder->kernels = r2_waveform_kernels (cpu, R2_SINGLE);
  for (int tap = 0; tap < R2_SINC_SIDE; tap++) {
    for (int place = 0; place < R2_PEAK_PLACES / 2; place++) {
      double offset = (double) place / R2_PEAK_PLACES;
      double after = sinc_at (tap + 0.5 - offset), before = sinc_at (tap + 0.5 + offset);

      finder->sinc.even[tap][place] = (float) ((after + before) / 2);
      finder->sinc.odd[tap][place] = (float) ((after - before) / 2);
    }
  }
}
