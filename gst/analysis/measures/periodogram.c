/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "periodogram.h"

#include "analysis/frames/window.h"
#include "analysis/kernels/rows.h"

double
r2_periodogram_footprint (size_t size)
{
  return (double) (r2_fft_real_footprint (size, R2_SINGLE) + 2 * size * sizeof (double));
}

gboolean
r2_periodogram_init (R2Periodogram *periodogram, size_t size, R2Window window, R2Cpu cpu)
{
  g_autofree double *shape = g_new (double, size);

  *periodogram = (R2Periodogram){ size, size / 2 + 1, r2_fft_new_real (size, R2_SINGLE, cpu), NULL,
    r2_alloc (size * sizeof (float)), r2_alloc (r2_row_stride (size / 2 + 1) * sizeof (float)) };
  periodogram->work = periodogram->fft ? r2_alloc (r2_fft_work_bytes (periodogram->fft)) : NULL;
  r2_window_fill (window, 0, shape, size);
  for (size_t i = 0; periodogram->window && i < size; i++)
    periodogram->window[i] = (float) (shape[i] / (double) size);
  return periodogram->work && periodogram->window && periodogram->power;
}

void
r2_periodogram_clear (R2Periodogram *periodogram)
{
  r2_fft_free (periodogram->fft);
  r2_free (periodogram->work);
  r2_free (periodogram->window);
  r2_free (periodogram->power);
}

void
r2_periodogram_take (R2Periodogram *periodogram, const R2Meter *meter, gint64 end,
    R2Combine combine)
{
  for (guint input = 0; input < meter->inputs; input++)
    r2_fft_power (periodogram->fft,
        r2_meter_samples (meter, input, end - (gint64) periodogram->length), periodogram->window,
        input ? R2_COMBINE_ADD : combine, periodogram->power, periodogram->work);
}
