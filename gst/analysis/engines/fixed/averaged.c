/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plain path from frames to a result: transform, average, and convert to levels. */
#include "path.h"

#include "analysis/bands/minimum.h"
#include "analysis/frames/average.h"
#include "analysis/kernels/rows.h"

typedef struct {
  R2Path path;
  R2Average *average;
  /* Per channel: whether the average holds a loud frame. */
  gboolean *attenuated;
  /* With edges=predict: the result under way has the frames beyond the run's end. */
  gboolean has_end;
  /* With phase only: the last frame's bins for each channel, if it `has_phase`; and the phase of
   * each value. */
  R2Rows last_bins;
  gboolean has_phase;
  float *phase;
  /* With averaging=min only; and a row for the bins of one frame. */
  R2Minimum minimum;
  float *frame_power;
} Averaged;

/* Configuring */

static double
footprint (const R2Config *config)
{
  const R2Settings *s = &config->settings;
  double phase = 2 * (double) config->bins * (double) r2_sample_bytes (s->precision) +
      (double) sizeof (float) * s->bands;

  return config->inputs * (double) r2_average_footprint (config->bins) +
      (s->phase ? config->channels * phase : 0) + (double) config->bins * sizeof (float) +
      r2_minimum_footprint (config);
}

static void
release_phase (Averaged *self)
{
  g_clear_pointer (&self->last_bins.data, r2_free);
  g_clear_pointer (&self->phase, r2_free);
  self->has_phase = FALSE;
}

static void
clear (R2Path *path)
{
  Averaged *self = (Averaged *) path;

  g_clear_pointer (&self->average, r2_average_free);
  r2_free (self->attenuated);
  r2_minimum_clear (&self->minimum);
  r2_free (self->frame_power);
  release_phase (self);
}

static gboolean
make_average (Averaged *self)
{
  const R2Config *config = self->path.config;

  self->average = r2_average_new (config->inputs, config->bins, config->cpu);
  self->attenuated = r2_alloc (config->inputs * sizeof (gboolean));
  self->frame_power = r2_alloc (r2_row_stride (config->bins) * sizeof (float));
  return self->average && self->attenuated && self->frame_power;
}

static gboolean
make_phase (Averaged *self)
{
  const R2Config *config = self->path.config;
  size_t row_bytes = 2 * config->bins * r2_sample_bytes (config->settings.precision);

  self->last_bins = (R2Rows){ r2_alloc (config->channels * row_bytes), row_bytes, config->channels,
    config->settings.precision };
  self->phase = r2_alloc (sizeof (float) * config->channels * config->settings.bands);
  return self->last_bins.data && self->phase;
}

static gboolean
configure (R2Path *path, const R2Settings *old)
{
  Averaged *self = (Averaged *) path;
  const R2Settings *s = &path->config->settings;

  if (s->precision != old->precision || !s->phase)
    release_phase (self);
  return (self->average || make_average (self)) &&
      (!s->phase || self->phase || make_phase (self)) &&
      r2_minimum_configure (&self->minimum, path->config, old);
}

static void
restart (R2Path *path)
{
  Averaged *self = (Averaged *) path;

  r2_average_close (self->average);
  memset (self->attenuated, 0, path->config->inputs * sizeof (gboolean));
  self->has_end = self->has_phase = FALSE;
  self->minimum.is_empty = TRUE;
}

/* Frames */

static void
attenuate (Averaged *self, guint channel)
{
  if (!self->attenuated[channel])
    r2_average_scale (self->average, channel, R2_ATTENUATION * R2_ATTENUATION);
  self->attenuated[channel] = TRUE;
}

static void
transform_channel (Averaged *self, guint channel, R2Frame frame, R2Combine combine)
{
  if (frame.may_be_loud && r2_transform_is_loud (self->path.transform, frame))
    attenuate (self, channel);
  r2_transform_power (self->path.transform, frame, self->attenuated[channel], combine,
      r2_average_row (self->average, channel));
}

/* The average goes on as a mean, for the peak and the measures. */
static void
add_to_minimum (Averaged *self, size_t length)
{
  R2Path *path = &self->path;
  const R2Config *config = path->config;
  guint mixed = config->inputs / config->channels;

  for (guint channel = 0; channel < config->channels; channel++) {
    gboolean loud = FALSE;

    for (guint i = 0; i < mixed; i++)
      loud |= self->attenuated[channel + i];
    for (guint i = 0; i < mixed; i++)
      r2_transform_power (path->transform, r2_framing_frame (path->framing, channel + i, length),
          loud, i ? R2_COMBINE_ADD : R2_COMBINE_SET, self->frame_power);
    r2_levels_convert (path->levels, r2_levels_form_bands (path->levels, self->frame_power),
        1. / mixed / (loud ? R2_ATTENUATION * R2_ATTENUATION : 1),
        self->minimum.frame + (size_t) channel * config->bands);
  }
  r2_minimum_add_frame (&self->minimum);
}

/* The frames beyond an end of the run, from the one that would be stamped at `from`. */
static void
add_overhang (Averaged *self, gint64 from)
{
  const R2Config *config = self->path.config;
  const R2Settings *s = &config->settings;
  R2Framing *framing = self->path.framing;

  for (gint64 i = 0; i < r2_ends_overhang (config); i++) {
    R2Combine combine = r2_average_begin_frame (self->average, s->averaging);

    for (guint channel = 0; channel < config->inputs; channel++)
      transform_channel (self, channel,
          r2_ends_frame (framing->ends, framing->framer, channel,
              from + i * s->hop_samples - r2_framing_lead (s), (gint64) framing->run->samples),
          combine);
  }
}

static void
add_frame (R2Path *path, size_t length)
{
  Averaged *self = (Averaged *) path;
  const R2Config *config = path->config;
  const R2Settings *s = &config->settings;
  R2Framing *framing = path->framing;

  if (framing->ends && framing->next_frame == 0)
    add_overhang (self, -(gint64) r2_ends_overhang (config) * s->hop_samples);

  R2Combine combine = r2_average_begin_frame (self->average, s->averaging);

  for (guint channel = 0; channel < config->inputs; channel++) {
    R2Frame frame = r2_framing_frame (framing, channel, length);

    transform_channel (self, channel, frame, combine);
    /* The run may end at any time, so any frame may be its result's last. */
    if (self->phase && channel < self->last_bins.channels)
      r2_transform_bins (path->transform, frame, self->attenuated[channel],
          r2_rows_get (&self->last_bins, channel));
  }
  self->has_phase = s->phase;
  if (self->minimum.frame)
    add_to_minimum (self, length);
  r2_framing_advance (framing, 1);
  self->has_end =
      framing->ends && framing->run->finished && !r2_framing_has_centred_frame (framing);
  if (self->has_end)
    add_overhang (self, (gint64) framing->next_frame);
  path->state = s->interval_ns == 0 ||
          r2_framing_result_start_ns (framing, framing->next_frame) != framing->start_ns
      ? R2_PATH_FULL
      : R2_PATH_PARTIAL;
}

/* Results */

/* Makes the mean of a result that holds an end of the run that of the run's own samples. A frame
 * stands for the hop around its middle. */
static void
discount_overhang (Averaged *self, double frames, double mean_factor)
{
  const R2Config *config = self->path.config;
  const R2Framing *framing = self->path.framing;
  double hop = config->settings.hop_samples, size = config->settings.fft_samples;
  double from = fmax ((double) framing->first_frame - hop / 2, 0);
  double to =
      self->has_end ? (double) framing->run->samples : (double) framing->next_frame - hop / 2;

  for (guint channel = 0; channel < config->inputs; channel++) {
    const float *power = r2_average_row (self->average, channel);
    /* Parseval's theorem. */
    double energy = (2 * r2_row_kernels (config->cpu)->sum (power, config->bins, 0) - power[0] -
                        (config->settings.fft_samples % 2 ? 0 : power[config->bins - 1])) *
        mean_factor * frames * hop / (size * r2_transform_taper (self->path.transform)->energy);

    r2_average_scale (self->average, channel,
        r2_ends_own_share (framing->ends, channel, framing->first_frame == 0, self->has_end,
            energy) *
            frames * hop / fmax (to - from, 1));
  }
}

/* Leaves the channels' mean power in the first row. */
static void
mix_channels (Averaged *self)
{
  guint inputs = self->path.config->inputs;
  gboolean loud = FALSE;

  for (guint channel = 0; channel < inputs; channel++)
    loud |= self->attenuated[channel];
  for (guint channel = 0; loud && channel < inputs; channel++)
    attenuate (self, channel);
  r2_average_mix (self->average);
  memset (self->attenuated + 1, 0, (inputs - 1) * sizeof (gboolean));
}

static const float *
compute_phase (Averaged *self)
{
  const R2Config *config = self->path.config;
  float *phase = self->phase;

  for (guint channel = 0; channel < config->channels; channel++)
    for (guint band = 0; band < config->settings.bands; band++)
      *phase++ = r2_transform_phase (self->path.transform, r2_rows_get (&self->last_bins, channel),
          r2_levels_nearest_bin (self->path.levels, band));
  return self->phase;
}

static void
take (R2Path *path, R2Result *result, R2Observer *observer)
{
  Averaged *self = (Averaged *) path;
  const R2Config *config = path->config;
  double frames = (double) r2_average_frames (self->average);
  double mean_factor = r2_average_close (self->average);
  R2Peak strongest = { 0 };

  if (path->framing->ends && config->settings.averaging != R2_AVERAGING_MAX &&
      (path->framing->first_frame == 0 || self->has_end))
    discount_overhang (self, frames, mean_factor);
  if (config->inputs > config->channels)
    mix_channels (self);
  for (guint channel = 0; channel < config->channels; channel++) {
    float *power = r2_average_row (self->average, channel);
    double factor =
        self->attenuated[channel] ? mean_factor / (R2_ATTENUATION * R2_ATTENUATION) : mean_factor;

    self->attenuated[channel] = FALSE;
    if (r2_path_is_inspected (result, observer))
      r2_path_inspect (path, channel, power, factor, &strongest, result, observer);
    if (config->bands > 0)
      *path->notices |= r2_levels_convert (path->levels, r2_levels_form_bands (path->levels, power),
          factor, result->magnitude + (size_t) channel * config->bands);
  }
  r2_minimum_take (&self->minimum, result->magnitude);
  result->phase = self->has_phase ? compute_phase (self) : NULL;
  path->state = R2_PATH_EMPTY;
}

const R2PathClass r2_path_averaged = { .size = sizeof (Averaged),
  .footprint = footprint,
  .configure = configure,
  .clear = clear,
  .add_frame = add_frame,
  .take = take,
  .restart = restart };
