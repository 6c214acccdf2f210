/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "batch.h"

/* Without bands to form, only shorter frames than R2_LONGEST_BATCHED gain. */
#define LONGEST_PLAIN 480
#define MOST_BANDS 256

gboolean
r2_batch_suits (const R2Config *config)
{
  const R2Settings *s = &config->settings;
  size_t lanes = r2_fft_lanes (s->fft_samples, config->cpu);
  gboolean is_short = config->plain_bins
      ? s->fft_samples <= LONGEST_PLAIN
      : s->fft_samples <= R2_LONGEST_BATCHED && s->bands <= MOST_BANDS;

  return is_short && s->interval_ns == 0 && s->hop_samples <= R2_LONGEST_BATCHED &&
      s->precision == R2_SINGLE && !s->phase && s->edges != R2_EDGES_PREDICT &&
      config->inputs == config->channels && config->inputs <= lanes;
}

/* Forming bands is linear, so what each bin alone gives is its weight in each band. */
static gboolean
learn_filters (R2Batch *self, R2Levels *levels)
{
  size_t bins = self->bins, count = 0;
  g_autofree float *matrix = g_try_new0 (float, r2_row_stride (self->bands) * bins);

  self->filters = r2_alloc (r2_row_stride (self->bands) * sizeof (R2LaneFilter));
  if (!matrix || !self->filters)
    return FALSE;
  for (size_t bin = 0; bin < bins; bin++) {
    self->bin_rows[bin] = 1;

    const float *bands = r2_levels_form_bands (levels, self->bin_rows);

    for (size_t band = 0; band < self->bands; band++)
      matrix[band * bins + bin] = bands[band];
    self->bin_rows[bin] = 0;
  }
  for (size_t band = 0; band < r2_row_stride (self->bands); band++) {
    const float *row = matrix + band * bins;
    size_t first = 0, end = bins;

    while (first + 1 < end && row[first] == 0)
      first++;
    while (first + 1 < end && row[end - 1] == 0)
      end--;
    self->filters[band] = (R2LaneFilter){ (guint32) first, (guint32) (end - first) };
    memmove (matrix + count, row + first, (end - first) * sizeof (float));
    count += end - first;
  }
  self->weights = g_realloc (g_steal_pointer (&matrix), count * sizeof (float));
  return TRUE;
}

R2Batch *
r2_batch_new (const R2Config *config, R2Transform *transform, R2Levels *levels)
{
  size_t size = config->settings.fft_samples, bands = config->settings.bands;
  size_t lanes = r2_fft_lanes (size, config->cpu), bytes = lanes * sizeof (float);
  /* The immediate pitch is of the samples that have come, so none may be read ahead of a result. */
  guint results = config->settings.immediate_pitch ? 1 : (guint) lanes / config->inputs;
  R2Batch *self = g_new (R2Batch, 1);

  *self = (R2Batch){ .config = config,
    .kernels = r2_row_kernels (config->cpu),
    .transform = transform,
    .levels = levels,
    .fft = r2_fft_new_lanes (size, config->cpu),
    .size = size,
    .stride = size,
    .capacity = results * config->inputs,
    .bins = config->bins,
    .bands = bands,
    .frames = r2_alloc ((bytes + sizeof (float)) * size),
    .power = r2_alloc (bytes * r2_row_stride (config->bins)),
    .bin_rows = r2_alloc (bytes * r2_row_stride (config->bins)),
    .band_rows = r2_alloc (bytes * r2_row_stride (bands)) };
  self->work = self->fft ? r2_alloc (r2_fft_work_bytes (self->fft)) : NULL;
  if (!self->work || !self->frames || !self->power || !self->bin_rows || !self->band_rows ||
      (!config->plain_bins && !learn_filters (self, levels)))
    g_clear_pointer (&self, r2_batch_free);
  return self;
}

void
r2_batch_free (R2Batch *self)
{
  r2_fft_free (self->fft);
  r2_free (self->work);
  r2_free (self->filters);
  g_free (self->weights);
  r2_free (self->frames);
  r2_free (self->power);
  r2_free (self->bin_rows);
  r2_free (self->band_rows);
  g_free (self);
}

void
r2_batch_empty (R2Batch *self)
{
  memset (self->attenuated, 0, sizeof self->attenuated);
  self->filled = self->oldest = 0;
  self->has_run = self->has_bin_rows = FALSE;
  self->first = 0;
  self->stride = self->size;
}

/* Filling */

gboolean
r2_batch_add (R2Batch *self, R2Frame frame)
{
  guint lane = self->filled++;

  self->attenuated[lane] = frame.may_be_loud && r2_transform_is_loud (self->transform, frame);
  r2_transform_condition (self->transform, frame, self->attenuated[lane],
      self->frames + lane * self->size);
  return self->filled == self->capacity;
}

size_t
r2_batch_read (R2Batch *self, R2Framer *framer, R2Source *source, size_t offset, size_t count,
    size_t first, guint *notices)
{
  const R2Settings *s = &self->config->settings;

  if (self->config->inputs > 1 || s->hop_samples > s->frame_samples || s->remove_dc ||
      s->pre_emphasis != 0 || first > count)
    return 0;

  size_t frames = MIN ((count - first) / s->hop_samples + 1, self->capacity);
  size_t samples = first + (frames - 1) * s->hop_samples;
  R2Frame held = r2_framer_frame (framer, 0);
  size_t older = s->frame_samples - held.start;
  guint found = source->read (source, offset, samples,
      &(R2Rows){ self->frames + s->frame_samples, 0, 1, R2_SINGLE });

  if (held.may_be_loud || (found & R2_NOTICE_LOUD))
    return 0;
  memcpy (self->frames, (const float *) held.ring + held.start, older * sizeof (float));
  memcpy (self->frames + older, held.ring, held.start * sizeof (float));
  r2_framer_replace (framer, self->frames + samples, samples);
  self->filled = (guint) frames;
  self->first = first;
  self->stride = s->hop_samples;
  *notices |= found;
  return frames;
}

void
r2_batch_run (R2Batch *self)
{
  r2_fft_power_in_lanes (self->fft, self->frames + self->first, self->stride,
      r2_transform_window (self->transform), self->power, self->work);
  if (self->filters)
    self->kernels->leave_lanes (self->power, self->bands, self->filters, self->weights,
        self->band_rows, r2_row_stride (self->bands));
  self->has_run = TRUE;
}

/* Taking */

float *
r2_batch_bins (R2Batch *self, guint channel)
{
  if (!self->has_bin_rows)
    self->kernels->leave_lanes (self->power, self->bins, NULL, NULL, self->bin_rows,
        r2_row_stride (self->bins));
  self->has_bin_rows = TRUE;
  return self->bin_rows + (self->oldest + channel) * r2_row_stride (self->bins);
}
