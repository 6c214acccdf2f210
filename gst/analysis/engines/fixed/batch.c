/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The path for short frames that each make a result. They are analysed several at a time, with one
 * in each vector lane.
 *
 * A frame's values do not depend on its lane or on its neighbours. So a batch need not be full, and
 * no frame waits for the next. */
#include "batch.h"
#include "path.h"

#include "analysis/kernels/rows.h"

/* Without bands to form, only shorter frames than R2_LONGEST_BATCHED gain. */
#define LONGEST_PLAIN 480
#define MOST_BANDS 256

typedef struct {
  R2Path path;
  const R2RowKernels *kernels;
  R2Fft *fft;
  void *work;
  size_t size, bins, bands;
  /* NULL for plain bins. */
  R2LaneFilter *filters;
  float *weights;
  /* For each lane: its frame, padded; its power in lanes; and padded rows of its bins and bands. */
  float *frames, *power, *bin_rows, *band_rows;
  gboolean attenuated[R2_ROW_PADDING];
  /* In lanes: how many the batch takes, how many are filled, and the oldest result's first. */
  guint capacity, filled, oldest;
  gboolean has_run, has_bin_rows;
  /* The frames as they are, where they overlap: where the first starts, and their hop. Otherwise 0
   * and `size`. */
  size_t first, stride;
} Batch;

/* Configuring */

gboolean
r2_batch_is_faster (const R2Config *config)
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
compute_filters (Batch *self, R2Levels *levels)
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

/* A lane's frame, work area, power and bins come to about four frames' worth. */
static double
footprint (const R2Config *config)
{
  return (4. * config->settings.fft_samples + config->settings.bands) * R2_ROW_PADDING *
      sizeof (float);
}

static void
clear (R2Path *path)
{
  Batch *self = (Batch *) path;

  r2_fft_free (self->fft);
  r2_free (self->work);
  r2_free (self->filters);
  g_free (self->weights);
  r2_free (self->frames);
  r2_free (self->power);
  r2_free (self->bin_rows);
  r2_free (self->band_rows);
}

static void
empty (R2Path *path)
{
  Batch *self = (Batch *) path;

  memset (self->attenuated, 0, sizeof self->attenuated);
  self->filled = self->oldest = 0;
  self->has_run = self->has_bin_rows = FALSE;
  self->first = 0;
  self->stride = self->size;
  path->state = R2_PATH_EMPTY;
}

static gboolean
configure (R2Path *path, const R2Settings *old)
{
  Batch *self = (Batch *) path;
  const R2Config *config = path->config;
  size_t size = config->settings.fft_samples, bands = config->settings.bands;
  size_t lanes = r2_fft_lanes (size, config->cpu), bytes = lanes * sizeof (float);
  /* The immediate pitch is of the samples that have come, so none may be read ahead of a result. */
  guint results = config->settings.immediate_pitch ? 1 : (guint) lanes / config->inputs;

  clear (path);
  *self = (Batch){ .path = *path,
    .kernels = r2_row_kernels (config->cpu),
    .fft = r2_fft_new_lanes (size, config->cpu),
    .size = size,
    .capacity = results * config->inputs,
    .bins = config->bins,
    .bands = bands,
    .frames = r2_alloc ((bytes + sizeof (float)) * size),
    .power = r2_alloc (bytes * r2_row_stride (config->bins)),
    .bin_rows = r2_alloc (bytes * r2_row_stride (config->bins)),
    .band_rows = r2_alloc (bytes * r2_row_stride (bands)) };
  self->work = self->fft ? r2_alloc (r2_fft_work_bytes (self->fft)) : NULL;
  empty (path);
  return self->work && self->frames && self->power && self->bin_rows && self->band_rows &&
      (config->plain_bins || compute_filters (self, path->levels));
}

/* Filling */

static void
add_frame (R2Path *path, size_t length)
{
  Batch *self = (Batch *) path;

  for (guint channel = 0; channel < path->config->inputs; channel++) {
    R2Frame frame = r2_framing_frame (path->framing, channel, length);
    guint lane = self->filled++;

    self->attenuated[lane] = frame.may_be_loud && r2_transform_is_loud (path->transform, frame);
    r2_transform_condition (path->transform, frame, self->attenuated[lane],
        self->frames + lane * self->size);
  }
  r2_framing_advance (path->framing, 1);
  path->state = self->filled == self->capacity ? R2_PATH_FULL : R2_PATH_READY;
}

/* Frames that need no work of their own are left where they overlap. They end `first`,
 * `first + hop`, ... samples into the source. */
static size_t
read_frames (R2Path *path, R2Source *source, size_t offset, size_t count)
{
  Batch *self = (Batch *) path;
  const R2Settings *s = &path->config->settings;
  R2Framing *framing = path->framing;
  guint64 first = r2_framing_samples_needed (framing) - framing->run->samples;

  if (path->config->inputs > 1 || s->hop_samples > s->frame_samples || s->remove_dc ||
      s->pre_emphasis != 0 || first > count || (gint64) framing->next_frame <= r2_framing_lead (s))
    return 0;

  size_t frames = MIN ((count - first) / s->hop_samples + 1, self->capacity);
  size_t samples = first + (frames - 1) * s->hop_samples;
  R2Frame held = r2_framer_frame (framing->framer, 0);
  size_t older = s->frame_samples - held.start;
  guint found = source->read (source, offset, samples,
      &(R2Rows){ self->frames + s->frame_samples, 0, 1, R2_SINGLE });

  if (held.may_be_loud || (found & R2_NOTICE_LOUD))
    return 0;
  memcpy (self->frames, (const float *) held.ring + held.start, older * sizeof (float));
  memcpy (self->frames + older, held.ring, held.start * sizeof (float));
  r2_framer_replace (framing->framer, self->frames + samples, samples);
  r2_framing_advance (framing, frames);
  self->filled = (guint) frames;
  self->first = first;
  self->stride = s->hop_samples;
  *path->notices |= found;
  path->state = R2_PATH_FULL;
  return samples;
}

/* Taking */

static void
run (Batch *self)
{
  r2_fft_power_in_lanes (self->fft, self->frames + self->first, self->stride,
      r2_transform_window (self->path.transform), self->power, self->work);
  if (self->filters)
    self->kernels->leave_lanes (self->power, self->bands, self->filters, self->weights,
        self->band_rows, r2_row_stride (self->bands));
  self->has_run = TRUE;
}

/* A lane's power, as r2_transform_power() gives it. */
static float *
bins_of (Batch *self, guint lane)
{
  if (!self->has_bin_rows)
    self->kernels->leave_lanes (self->power, self->bins, NULL, NULL, self->bin_rows,
        r2_row_stride (self->bins));
  self->has_bin_rows = TRUE;
  return self->bin_rows + lane * r2_row_stride (self->bins);
}

/* A lane's bands, as r2_levels_form_bands() gives them. */
static const float *
bands_of (Batch *self, guint lane)
{
  return self->filters ? self->band_rows + lane * r2_row_stride (self->bands)
                       : r2_levels_form_bands (self->path.levels, bins_of (self, lane));
}

static void
take (R2Path *path, R2Result *result, R2Observer *observer)
{
  Batch *self = (Batch *) path;
  const R2Config *config = path->config;
  R2Peak strongest = { 0 };

  if (!self->has_run)
    run (self);
  for (guint channel = 0; channel < config->channels; channel++) {
    guint lane = self->oldest++;
    double factor = self->attenuated[lane] ? 1 / (R2_ATTENUATION * R2_ATTENUATION) : 1;

    if (r2_path_is_inspected (result, observer))
      r2_path_inspect (path, channel, bins_of (self, lane), factor, &strongest, result, observer);
    if (config->bands > 0)
      *path->notices |= r2_levels_convert (path->levels, bands_of (self, lane), factor,
          result->magnitude + (size_t) channel * config->bands);
  }
  result->phase = NULL;
  if (self->oldest == self->filled)
    empty (path);
}

const R2PathClass r2_path_batch = { .size = sizeof (Batch),
  .footprint = footprint,
  .configure = configure,
  .clear = clear,
  .add_frame = add_frame,
  .read = read_frames,
  .take = take,
  .restart = empty };
