#include "intersample.h"

#include <glib.h>
#include <math.h>

void
r2_intersample_init (R2Intersample *finder, R2Cpu cpu)
{
  float *tap = finder->sinc;

  finder->kernels = r2_waveform_kernels (cpu, R2_SINGLE);
  for (int place = 0; place < R2_PEAK_PLACES; place++) {
    for (int i = 1 - R2_SINC_SIDE; i <= R2_SINC_SIDE; i++) {
      double x = G_PI * (i - (double) place / R2_PEAK_PLACES);

      *tap++ = (float) (x == 0 ? 1 : sin (x) / x * (0.5 + 0.5 * cos (x / R2_SINC_SIDE)));
    }
  }
}
