#include "transform.h"

#include <math.h>
#include <string.h>

struct R2Transform {
  R2Settings settings;
  R2Fft *fft;
  void *work;
  /* The window twice over, so that any rotation of it is contiguous; or if frames are padded, the
   * window and zeros. */
  void *window;
  /* A frame in order, and zeros. */
  void *padded;
  double window_sum;
  double window_energy;
};

static gboolean
fill_window (R2Transform *transform)
{
  const R2Settings *s = &transform->settings;
  g_autofree double *values = g_try_new (double, s->frame_samples);

  if (!values)
    return FALSE;
  r2_window_fill (s->window, s->kaiser_beta, values, s->frame_samples);
  for (size_t i = 0; i < s->frame_samples; i++)
    transform->window_sum += values[i];
  for (size_t i = 0; i < s->frame_samples; i++) {
    double scaled = values[i] / transform->window_sum;

    r2_sample_set (transform->window, i, s->precision, scaled);
    if (s->fft_samples == s->frame_samples)
      r2_sample_set (transform->window, s->frame_samples + i, s->precision, scaled);
    transform->window_energy += scaled * scaled;
  }
  return TRUE;
}

R2Transform *
r2_transform_new (const R2Settings *settings, R2Cpu cpu)
{
  R2Transform *transform = g_new0 (R2Transform, 1);
  size_t bytes = settings->fft_samples * r2_sample_bytes (settings->precision);

  transform->settings = *settings;
  transform->fft = r2_fft_new_real (settings->fft_samples, settings->precision, cpu);
  transform->work = transform->fft ? r2_alloc (r2_fft_work_bytes (transform->fft)) : NULL;
  transform->window =
      r2_alloc (settings->fft_samples == settings->frame_samples ? 2 * bytes : bytes);
  transform->padded = r2_alloc (bytes);
  if (!transform->work || !transform->window || !transform->padded || !fill_window (transform))
    g_clear_pointer (&transform, r2_transform_free);
  return transform;
}

void
r2_transform_free (R2Transform *transform)
{
  r2_fft_free (transform->fft);
  r2_free (transform->work);
  r2_free (transform->window);
  r2_free (transform->padded);
  g_free (transform);
}

size_t
r2_transform_footprint (size_t fft_samples, R2Precision precision)
{
  return r2_fft_real_footprint (fft_samples, precision) +
      3 * fft_samples * r2_sample_bytes (precision);
}

gboolean
r2_transform_suits (const R2Transform *transform, const R2Settings *settings)
{
  const R2Settings *own = &transform->settings;

  return own->frame_samples == settings->frame_samples &&
      own->fft_samples == settings->fft_samples && own->window == settings->window &&
      own->kaiser_beta == settings->kaiser_beta && own->precision == settings->precision;
}

double
r2_transform_window_sum (const R2Transform *transform)
{
  return transform->window_sum;
}

double
r2_transform_window_energy (const R2Transform *transform)
{
  return transform->window_energy;
}

gboolean
r2_transform_is_loud (const R2Transform *transform, R2Frame frame)
{
  const R2Settings *s = &transform->settings;
  double largest_bin = 0;

  for (size_t i = 0; frame.may_be_loud && i < s->frame_samples; i++)
    largest_bin +=
        fabs (r2_sample_get (frame.ring, (frame.start + i) % s->frame_samples, s->precision) *
            r2_sample_get (transform->window, i, s->precision));
  /* No frame without a loud sample reaches this, even where the window has negative lobes. */
  return largest_bin > 4 * R2_LOUD_SAMPLE;
}

static const void *
put_in_order (R2Transform *transform, R2Frame frame, gboolean attenuated)
{
  const R2Settings *s = &transform->settings;
  size_t older_bytes = (s->frame_samples - frame.start) * r2_sample_bytes (s->precision);
  size_t newer_bytes = frame.start * r2_sample_bytes (s->precision);
  char *padded = transform->padded;

  memcpy (padded, (const char *) frame.ring + newer_bytes, older_bytes);
  memcpy (padded + older_bytes, frame.ring, newer_bytes);
  for (size_t i = 0; attenuated && i < s->frame_samples; i++)
    r2_sample_set (padded, i, s->precision,
        r2_sample_get (padded, i, s->precision) * R2_ATTENUATION);
  return padded;
}

/* Rotating a transform's input changes only its phase. So for power, the ring is transformed as it
 * lies, under a window rotated to match. */
void
r2_transform_power (R2Transform *transform, R2Frame frame, gboolean attenuated, R2Combine combine,
    float *power)
{
  const R2Settings *s = &transform->settings;
  const char *window = transform->window;

  if (attenuated || s->fft_samples > s->frame_samples)
    frame.ring = put_in_order (transform, frame, attenuated);
  else if (frame.start > 0)
    window += (s->frame_samples - frame.start) * r2_sample_bytes (s->precision);
  r2_fft_power (transform->fft, frame.ring, window, combine, power, transform->work);
}

void
r2_transform_bins (R2Transform *transform, R2Frame frame, gboolean attenuated, void *bins)
{
  r2_fft_real (transform->fft, put_in_order (transform, frame, attenuated), transform->window, bins,
      transform->work);
}

float
r2_transform_phase (const R2Transform *transform, const void *bins, size_t bin)
{
  R2Precision precision = transform->settings.precision;

  /* Adding 0 turns -0 into +0, so that silence has phase 0 and a negative real bin +pi. */
  return atan2f ((float) r2_sample_get (bins, 2 * bin + 1, precision) + 0.F,
      (float) r2_sample_get (bins, 2 * bin, precision) + 0.F);
}
