/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The path for units=complex: a result is one frame's bins, each times the square root of what its
 * power would be multiplied by. */
#include "path.h"

#include "analysis/kernels/rows.h"
#include "analysis/kernels/waveform.h"

typedef struct {
  R2Path path;
  const R2WaveformKernels *kernels;
  /* For each channel: all of the frame's bins, and whether the frame was attenuated. */
  R2Rows bins;
  gboolean *attenuated;
  /* For each part of each bin in the range: its share of the gain that all bins have. */
  float *weights;
} Complex;

static size_t
row_bytes (const R2Config *config)
{
  return r2_row_stride (2 * config->bins) * r2_sample_bytes (config->settings.precision);
}

static double
footprint (const R2Config *config)
{
  return config->channels * (double) row_bytes (config) +
      3 * (double) config->bins * sizeof (float);
}

static void
clear (R2Path *path)
{
  Complex *self = (Complex *) path;

  r2_free (self->bins.data);
  r2_free (self->attenuated);
  r2_free (self->weights);
}

/* A bin's weight is what the levels make of a power of 1. */
static gboolean
compute_weights (Complex *self)
{
  const R2Config *config = self->path.config;
  g_autofree float *ones = g_try_new0 (float, r2_row_stride (config->bins));

  if (!ones)
    return FALSE;
  for (size_t bin = 0; bin < config->bins; bin++)
    ones[bin] = 1;

  const float *power = r2_levels_form_bands (self->path.levels, ones);

  for (size_t i = 0; i < 2 * (size_t) config->bands; i++)
    self->weights[i] = sqrtf (power[i / 2]);
  return TRUE;
}

static gboolean
configure (R2Path *path, const R2Settings *old)
{
  Complex *self = (Complex *) path;
  const R2Config *config = path->config;
  R2Precision precision = config->settings.precision;

  clear (path);
  self->kernels = r2_waveform_kernels (config->cpu, precision);
  self->bins = (R2Rows){ r2_alloc (config->channels * row_bytes (config)), row_bytes (config),
    config->channels, precision };
  self->attenuated = r2_alloc (config->channels * sizeof (gboolean));
  self->weights = r2_alloc (sizeof (float) * 2 * config->bands);
  return self->bins.data && self->attenuated && self->weights && compute_weights (self);
}

static void
add_frame (R2Path *path, size_t length)
{
  Complex *self = (Complex *) path;

  for (guint channel = 0; channel < self->bins.channels; channel++) {
    R2Frame frame = r2_framing_frame (path->framing, channel, length);

    self->attenuated[channel] = frame.may_be_loud && r2_transform_is_loud (path->transform, frame);
    r2_transform_bins (path->transform, frame, self->attenuated[channel],
        r2_rows_get (&self->bins, channel));
  }
  r2_framing_advance (path->framing, 1);
  path->state = R2_PATH_FULL;
}

static void
take (R2Path *path, R2Result *result, R2Observer *observer)
{
  Complex *self = (Complex *) path;
  const R2Config *config = path->config;
  size_t floats = 2 * (size_t) config->bands;
  size_t skipped_bytes = 2 * config->first_bin * r2_sample_bytes (self->bins.precision);
  double gain = sqrt (r2_levels_gain (path->levels) * config->gain);

  for (guint channel = 0; channel < self->bins.channels; channel++)
    if (self->kernels->scale_to_floats ((char *) r2_rows_get (&self->bins, channel) + skipped_bytes,
            self->weights, floats, self->attenuated[channel] ? gain / R2_ATTENUATION : gain,
            result->magnitude + channel * floats))
      *path->notices |= R2_NOTICE_SATURATED;
  result->phase = NULL;
  path->state = R2_PATH_EMPTY;
}

const R2PathClass r2_path_complex = { .size = sizeof (Complex),
  .footprint = footprint,
  .configure = configure,
  .clear = clear,
  .add_frame = add_frame,
  .take = take };
