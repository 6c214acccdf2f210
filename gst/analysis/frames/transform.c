/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "transform.h"

#include "analysis/kernels/waveform.h"

#include <math.h>
#include <string.h>

/* Tapering fewer samples would leave little of them. */
#define SHORTEST_TAPER 8

struct R2Transform {
  R2Settings settings;
  const R2WaveformKernels *kernels;
  R2Fft *fft;
  void *work;
  /* The window twice over, so that any rotation of it is contiguous; or if frames are padded, the
   * window and zeros. */
  void *window;
  /* A frame in order, and zeros. */
  void *padded;
  /* Scratch for the window before it is scaled. */
  double *shape;
  R2Taper taper;
};

void
r2_transform_fit (R2Transform *transform, size_t length)
{
  const R2Settings *s = &transform->settings;
  double *shape = transform->shape;
  gboolean too_short = length < MIN (SHORTEST_TAPER, s->frame_samples);

  transform->taper =
      (R2Taper){ too_short ? R2_WINDOW_RECTANGULAR : s->window, s->kaiser_beta, length, 0, 0 };
  r2_window_fill (transform->taper.window, s->kaiser_beta, shape, length);
  for (size_t i = 0; i < length; i++)
    transform->taper.sum += shape[i];
  for (size_t i = 0; i < s->frame_samples; i++) {
    double scaled = i < length ? shape[i] / transform->taper.sum : 0;

    r2_sample_set (transform->window, i, s->precision, scaled);
    if (s->fft_samples == s->frame_samples)
      r2_sample_set (transform->window, s->frame_samples + i, s->precision, scaled);
    transform->taper.energy += scaled * scaled;
  }
}

R2Transform *
r2_transform_new (const R2Settings *settings, R2Cpu cpu)
{
  R2Transform *transform = g_new0 (R2Transform, 1);
  size_t bytes = settings->fft_samples * r2_sample_bytes (settings->precision);

  transform->settings = *settings;
  transform->kernels = r2_waveform_kernels (cpu, settings->precision);
  transform->fft = r2_fft_new_real (settings->fft_samples, settings->precision, cpu);
  transform->work = transform->fft ? r2_alloc (r2_fft_work_bytes (transform->fft)) : NULL;
  transform->window =
      r2_alloc (settings->fft_samples == settings->frame_samples ? 2 * bytes : bytes);
  transform->padded = r2_alloc (bytes);
  transform->shape = r2_alloc (settings->frame_samples * sizeof (double));
  if (transform->work && transform->window && transform->padded && transform->shape)
    r2_transform_fit (transform, settings->frame_samples);
  else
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
  r2_free (transform->shape);
  g_free (transform);
}

size_t
r2_transform_footprint (size_t frame_samples, size_t fft_samples, R2Precision precision)
{
  return r2_fft_real_footprint (fft_samples, precision) +
      3 * fft_samples * r2_sample_bytes (precision) + frame_samples * sizeof (double);
}

gboolean
r2_transform_matches (const R2Transform *transform, const R2Settings *settings)
{
  const R2Settings *own = &transform->settings;

  return own->frame_samples == settings->frame_samples &&
      own->fft_samples == settings->fft_samples && own->window == settings->window &&
      own->kaiser_beta == settings->kaiser_beta && own->precision == settings->precision &&
      own->remove_dc == settings->remove_dc && own->null_dc == settings->null_dc &&
      own->pre_emphasis == settings->pre_emphasis;
}

const R2Taper *
r2_transform_taper (const R2Transform *transform)
{
  return &transform->taper;
}

const void *
r2_transform_window (const R2Transform *transform)
{
  return transform->window;
}

/* Whether samples are changed ahead of the window. */
static gboolean
is_conditioned (const R2Settings *s)
{
  return s->remove_dc || s->null_dc || s->pre_emphasis != 0;
}

gboolean
r2_transform_is_loud (const R2Transform *transform, R2Frame frame)
{
  const R2Settings *s = &transform->settings;
  double largest_bin = 0;

  for (size_t i = 0; frame.may_be_loud && i < s->frame_samples; i++) {
    double size =
        fabs (r2_sample_get (frame.ring, (frame.start + i) % s->frame_samples, s->precision));

    /* Conditioning can move a sample out from under the window's taper. */
    if (is_conditioned (s) && size > R2_LOUD_SAMPLE)
      return TRUE;
    largest_bin += size * fabs (r2_sample_get (transform->window, i, s->precision));
  }
  /* No frame without a loud sample reaches this, even where the window has negative lobes. */
  return largest_bin > 4 * R2_LOUD_SAMPLE;
}

const void *
r2_transform_condition (const R2Transform *transform, R2Frame frame, gboolean attenuated, void *out)
{
  const R2Settings *s = &transform->settings;
  size_t older_bytes = (s->frame_samples - frame.start) * r2_sample_bytes (s->precision);
  size_t newer_bytes = frame.start * r2_sample_bytes (s->precision);
  char *padded = out;

  memcpy (padded, (const char *) frame.ring + newer_bytes, older_bytes);
  memcpy (padded + older_bytes, frame.ring, newer_bytes);
  for (size_t i = 0; attenuated && i < s->frame_samples; i++)
    r2_sample_set (padded, i, s->precision,
        r2_sample_get (padded, i, s->precision) * R2_ATTENUATION);
  /* The window sums to 1. */
  if (s->null_dc)
    transform->kernels->subtract (padded, frame.length,
        transform->kernels->dot (padded, transform->window, frame.length));
  else if (s->remove_dc)
    transform->kernels->subtract (padded, frame.length,
        transform->kernels->mean (padded, frame.length));
  if (s->pre_emphasis != 0)
    transform->kernels->emphasise (padded, frame.length, s->pre_emphasis);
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

  if (attenuated || is_conditioned (s) || s->fft_samples > s->frame_samples)
    frame.ring = r2_transform_condition (transform, frame, attenuated, transform->padded);
  else if (frame.start > 0)
    window += (s->frame_samples - frame.start) * r2_sample_bytes (s->precision);
  r2_fft_power (transform->fft, frame.ring, window, combine, power, transform->work);
}

void
r2_transform_bins (R2Transform *transform, R2Frame frame, gboolean attenuated, void *bins)
{
  r2_fft_real (transform->fft,
      r2_transform_condition (transform, frame, attenuated, transform->padded), transform->window,
      bins, transform->work);
}

float
r2_transform_phase (const R2Transform *transform, const void *bins, size_t bin)
{
  R2Precision precision = transform->settings.precision;

  /* Adding 0 turns -0 into +0, so that silence has phase 0 and a negative real bin +pi. */
  return atan2f ((float) r2_sample_get (bins, 2 * bin + 1, precision) + 0.F,
      (float) r2_sample_get (bins, 2 * bin, precision) + 0.F);
}
