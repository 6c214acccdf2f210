#include "glance.h"

#include "analysis/frames/window.h"
#include "analysis/kernels/rows.h"

double
r2_glance_footprint (size_t size)
{
  return (double) (r2_fft_real_footprint (size, R2_SINGLE) + 2 * size * sizeof (double));
}

gboolean
r2_glance_init (R2Glance *glance, size_t length, size_t size, R2Window window, R2Cpu cpu)
{
  g_autofree double *shape = g_new (double, length);

  *glance = (R2Glance){ length, size / 2 + 1, r2_fft_new_real (size, R2_SINGLE, cpu), NULL,
    r2_alloc (size * sizeof (float)), r2_alloc (r2_row_stride (size / 2 + 1) * sizeof (float)) };
  glance->work = glance->fft ? r2_alloc (r2_fft_work_bytes (glance->fft)) : NULL;
  r2_window_fill (window, 0, shape, length);
  for (size_t i = 0; glance->window && i < length; i++)
    glance->window[size - length + i] = (float) (shape[i] / (double) length);
  return glance->work && glance->window && glance->power;
}

void
r2_glance_clear (R2Glance *glance)
{
  r2_fft_free (glance->fft);
  r2_free (glance->work);
  r2_free (glance->window);
  r2_free (glance->power);
}

/* The padding comes first, where the window has zeros over older samples. */
void
r2_glance_take (R2Glance *glance, const R2Meter *meter, gint64 end, R2Combine combine)
{
  for (guint input = 0; input < meter->inputs; input++)
    r2_fft_power (glance->fft,
        r2_meter_samples (meter, input, end - 2 * ((gint64) glance->bins - 1)), glance->window,
        input ? R2_COMBINE_ADD : combine, glance->power, glance->work);
}
