#include "track.h"
#include "average.h"
#include "rows.h"
#include "transform.h"

#define NO_FRAME G_MININT64

struct R2Track {
  R2Resolution resolution;
  const R2RowKernels *kernels;
  R2Transform *transform;
  R2Average *average;
  size_t stride;
  /* The middle of the span's next frame; NO_FRAME between spans. */
  gint64 next;
  /* A frame that two spans share is kept: a row per input, and the frame's middle. */
  float *shared;
  gint64 shared_middle;
  float *rows;
};

double
r2_track_footprint (const R2Resolution *resolution)
{
  size_t points = resolution->points;

  return (double) r2_transform_footprint (points, points, resolution->config.settings.precision) +
      2. * resolution->config.inputs * (double) r2_average_footprint (points / 2 + 1);
}

R2Track *
r2_track_new (const R2Resolution *resolution)
{
  const R2Config *config = &resolution->config;
  size_t stride = r2_row_stride (resolution->points / 2 + 1);
  R2Track *track = g_new (R2Track, 1);

  *track = (R2Track){
    .resolution = *resolution,
    .kernels = r2_row_kernels (config->cpu),
    .average = r2_average_new (config->inputs, resolution->points / 2 + 1, config->cpu),
    .stride = stride,
    .next = NO_FRAME,
    .shared = r2_alloc (config->inputs * stride * sizeof (float)),
    .shared_middle = NO_FRAME,
    .rows = r2_alloc (config->channels * stride * sizeof (float)),
  };
  if (!track->average || !track->shared || !track->rows)
    g_clear_pointer (&track, r2_track_free);
  return track;
}

void
r2_track_free (R2Track *track)
{
  g_clear_pointer (&track->transform, r2_transform_free);
  g_clear_pointer (&track->average, r2_average_free);
  r2_free (track->shared);
  r2_free (track->rows);
  g_free (track);
}

gboolean
r2_track_set_remove_dc (R2Track *track, gboolean remove_dc)
{
  const R2Resolution *resolution = &track->resolution;
  R2Settings settings = { .frame_samples = (guint) resolution->points,
    .fft_samples = (guint) resolution->points,
    .remove_dc = remove_dc,
    .window = R2_WINDOW_HANN,
    .precision = resolution->config.settings.precision };

  if (track->transform && !r2_transform_suits (track->transform, &settings))
    g_clear_pointer (&track->transform, r2_transform_free);
  if (!track->transform)
    track->transform = r2_transform_new (&settings, resolution->config.cpu);
  return track->transform != NULL;
}

void
r2_track_restart (R2Track *track)
{
  track->next = track->shared_middle = NO_FRAME;
  r2_average_close (track->average);
}

static void
transform (R2Track *track, const R2Cascade *cascade, R2Combine combine, float *rows)
{
  const R2Resolution *resolution = &track->resolution;
  R2Rows samples = r2_cascade_at (cascade, resolution->level,
      (track->next >> resolution->level) - (gint64) resolution->points / 2);

  for (guint channel = 0; channel < samples.channels; channel++)
    r2_transform_power (track->transform,
        (R2Frame){ r2_rows_get (&samples, channel), 0, resolution->points, FALSE }, FALSE, combine,
        rows + channel * track->stride);
}

static void
add_frame (R2Track *track, const R2Cascade *cascade, gint64 share)
{
  const R2Resolution *resolution = &track->resolution;
  R2Combine combine = r2_average_begin_frame (track->average, R2_AVERAGING_MEAN);

  if (share == resolution->hop) {
    transform (track, cascade, combine, r2_average_row (track->average, 0));
    return;
  }
  if (track->shared_middle != track->next)
    transform (track, cascade, R2_COMBINE_SET, track->shared);
  track->shared_middle = track->next;
  for (guint channel = 0; channel < resolution->config.inputs; channel++)
    track->kernels->combine (track->shared + channel * track->stride, resolution->config.bins,
        (float) share / (float) resolution->hop, combine, r2_average_row (track->average, channel));
}

void
r2_track_follow (R2Track *track, const R2Cascade *cascade, const R2Span *span, gint64 samples)
{
  gint64 hop = track->resolution.hop;
  gint64 radius = track->resolution.radius;
  gint64 last = span->to - 1 + hop / 2;

  /* Near an end of the run, frames beyond it fold into the span. A hop is a power of two. */
  if (track->next == NO_FRAME)
    track->next = span->from < radius + hop ? -(radius & -hop) : (span->from + hop / 2) & -hop;
  if (span->run_samples == 0)
    last = MIN (last, samples - radius);
  else if (span->to > samples - radius - hop)
    last = samples + radius;

  for (; track->next <= last; track->next += hop) {
    gint64 share = r2_span_share (span, track->next, hop);

    if (share > 0)
      add_frame (track, cascade, share);
  }
}

void
r2_track_close (R2Track *track, const R2Span *span, R2Combine combine)
{
  const R2Config *config = &track->resolution.config;
  double frames = (double) r2_average_frames (track->average);
  double factor = frames * r2_average_close (track->average) * (double) track->resolution.hop /
      (double) (span->to - span->from);

  if (config->inputs > config->channels)
    r2_average_mix (track->average);
  for (guint channel = 0; channel < config->channels; channel++)
    track->kernels->combine (r2_average_row (track->average, channel), config->bins, (float) factor,
        combine, r2_track_row (track, channel));
  track->next = NO_FRAME;
}

float *
r2_track_row (R2Track *track, guint channel)
{
  return track->rows + channel * track->stride;
}
